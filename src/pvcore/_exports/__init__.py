"""Devices as files for other simulators."""
