"""A template for pvcore plugins."""
