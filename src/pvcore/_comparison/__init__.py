"""Several optimizers on one fit, many times each, on an equal budget."""
