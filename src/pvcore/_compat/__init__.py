"""Functions with the arguments and return types of their pvlib namesakes."""
