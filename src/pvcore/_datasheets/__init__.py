"""Models from datasheets, and from tables of key points."""
