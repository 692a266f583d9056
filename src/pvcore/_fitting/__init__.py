"""Fits of curves, batches and datasheets."""
