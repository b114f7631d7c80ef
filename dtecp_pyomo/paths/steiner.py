"""A quick Steiner tree in each piece of the streets, by Mehlhorn's method (1988)."""

import numpy as np
from igraph import Graph

from ..arrays import Floats, Ints
from .town import Town


def steiner_forest(town: Town, weights: Floats, terminals: Ints) -> Ints:
    """The streets of a cheapest tree of the ways between the terminals' Voronoi regions."""
    streets, router = town.streets, town.router
    distances, before, region = router.nearest(np.tile(weights, 2), terminals)
    lengths = distances[streets.tails] + weights + distances[streets.heads]
    borders = np.flatnonzero((region[streets.tails] != region[streets.heads]) & (lengths < np.inf))
    ends = np.column_stack([streets.tails[borders], streets.heads[borders]])
    regions = Graph(streets.junction_count, region[ends].tolist())
    chosen = regions.spanning_tree(lengths[borders].tolist(), return_tree=False)
    inner = np.setdiff1d(ends[chosen], terminals).tolist()
    return np.unique(
        np.concatenate([borders[chosen], *(router.streets_along(router.trace(before, end)) for end in inner)])
    )
