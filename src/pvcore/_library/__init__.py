"""The Python-free library behind the C API."""
