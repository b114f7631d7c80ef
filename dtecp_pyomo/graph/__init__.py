"""Graph routines on arrays, and what a requirement asks of a graph."""
