"""Vector maths and solvers, compiled into the library."""
