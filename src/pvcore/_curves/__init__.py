"""Measured curves, and what their points alone can tell."""
