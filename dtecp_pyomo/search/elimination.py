"""Choosing a core by reduced cost: a network that uses an edge costs at least the bound plus that."""

import math

import numpy as np

from ..arrays import Floats, Ints
from .pricing import Prices
from .state import State
from .tree import Core


def most_promising(state: State, prices: Prices, size: int, limit: float = math.inf) -> tuple[Ints, Floats, float]:
    """Up to `size` edges of least reduced cost up to `limit`, those costs, and the least that the rest have."""
    instance = state.problem.instance
    sample = np.flatnonzero(instance.usable[:: max(1, instance.edge_count // 20_011)]) * max(1, instance.edge_count // 20_011)
    rank = 2 * size * len(sample) // instance.edge_count + 10
    if rank < len(sample):  # a sample tells how far to look, so that not all edges are priced exactly
        limit = min(limit, max(float(np.partition(prices.of(sample), rank)[rank]), 0.0))
    edges, reduced = prices.up_to(limit)
    if len(edges) > size:
        order = np.argsort(reduced, kind="stable")
        limit, kept = float(reduced[order[size]]), np.sort(order[:size])
        edges, reduced = edges[kept], reduced[kept]
    elif len(edges) == np.count_nonzero(instance.usable):
        limit = math.inf
    return edges, reduced, limit


def choose_core(state: State, prices: Prices, size: int, keep: Ints) -> Core:
    """The edges that a better network could use or, if there are more than `size`, the likeliest of them."""
    edges, _, limit = most_promising(state, prices, size, state.cutoff - prices.bound)
    kept = [edges, keep, state.problem.instance.built, *([state.incumbent.edges] if state.incumbent else [])]
    return Core(np.unique(np.concatenate(kept)), prices.bound + max(limit, 0))
