"""A model with values for its parameters."""
