"""Choosing a core by reduced cost: a network that uses an edge costs at least the bound plus that."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..instance import Instance
from ..search.state import State
from .pricing import Prices
from .root import Root

_SAMPLE = 20_011
_GUESS_NODES = 200  # a tree on a guessed core only looks for a better network


@dataclass(frozen=True)
class Core:
    edges: Ints  # ascending
    outside: float = math.inf  # any network that uses another edge costs at least this
    node_limit: int | None = None

    @classmethod
    def of_all_edges(cls, instance: Instance) -> "Core":
        return cls(np.flatnonzero(instance.usable))


def cores(state: State, root: Root) -> Iterator[Core]:
    """Guessed cores while too many edges survive elimination, and at last the core of all that do."""
    state.checkpoint()
    instance = state.problem.instance
    if root.prices is None or root.point is None:
        yield Core.of_all_edges(instance)
        return
    guess, affordable = 4 * instance.node_count, max(15 * instance.node_count, 2500)
    while True:
        edges, limit = survivors(state, root.prices, affordable if state.incumbent else 2 * guess)
        final = limit >= state.cutoff - root.prices.bound
        if not final:
            edges, limit = most_promising(instance, root.prices, guess, limit)
        known = [
            network
            for network in (state.hint, state.incumbent and state.incumbent.edges)
            if network is not None
        ]
        kept = np.unique(np.concatenate([edges, root.point.support.edges, instance.built, *known]))
        yield Core(kept, root.prices.bound + max(limit, 0), None if final else _GUESS_NODES)
        if final or state.proven:
            return
        guess, affordable = 3 * guess, 3 * affordable


def survivors(state: State, prices: Prices, most: int) -> tuple[Ints, float]:
    """The edges that a better network could use, or the `most` likeliest of them."""
    return most_promising(state.problem.instance, prices, most, state.cutoff - prices.bound)


def most_promising(
    instance: Instance, prices: Prices, most: int, limit: float = math.inf
) -> tuple[Ints, float]:
    """At most so many edges of least reduced cost up to `limit`, and the least reduced cost of the rest."""
    stride = max(1, instance.edge_count // _SAMPLE)
    sample = np.flatnonzero(instance.usable[::stride]) * stride
    rank = 2 * most // stride + 10
    if stride > 10 and rank < len(sample):  # a sample tells how far to look, which spares exact pricing
        limit = min(limit, max(float(np.partition(prices.of(sample), rank)[rank]), 0.0))
    edges, reduced = prices.up_to(limit)
    if len(edges) > most:
        order = np.argsort(reduced, kind="stable")
        return edges[np.sort(order[:most])], float(reduced[order[most]])
    return edges, math.inf if len(edges) == np.count_nonzero(instance.usable) else limit
