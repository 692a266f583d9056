"""How the Cython sources become extension modules and C libraries."""
