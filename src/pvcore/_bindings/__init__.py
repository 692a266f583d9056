"""Cython modules that hand Python objects to the library."""
