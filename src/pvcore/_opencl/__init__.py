"""The errors of a whole swarm of diode circuits, computed through OpenCL."""
