"""Iterated local search with simulated annealing. `iterated` runs it, and `kernel/` is the compiled part."""
