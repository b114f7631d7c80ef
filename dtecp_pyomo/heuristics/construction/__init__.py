"""Construction heuristics: a first network from nothing, or from links that nearly are one."""
