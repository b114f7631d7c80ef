"""Rows from the conflict graph: cliques, odd cycles and implications."""
