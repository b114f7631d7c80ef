"""Reduced-cost fixing: a network that uses an edge costs at least the bound plus its reduced cost.

The edges that survive are the *core*.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..instance import Instance
from ..search.state import State
from .pricing import Prices
from .root import Root


@dataclass(frozen=True)
class CoreSizes:
    guessed_per_site: int = 4  # edges in the first guessed core
    affordable_per_site: int = 15  # with more survivors, a guessed core looks for a better network first
    always_affordable: int = 2500
    growth: int = 3  # of both, after each guess
    guess_nodes: int = 200  # a tree on a guessed core only looks for a better network
    sample_size: int = 20_011  # a prime, so that it falls in step with no table's rows


SIZES = CoreSizes()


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
    if state.ledger.proven:
        return
    state.clock.checkpoint()
    instance = state.problem.instance
    if root.prices is None or root.point is None:
        yield Core.of_all_edges(instance)
        return
    guess, affordable = SIZES.guessed_per_site * instance.node_count, _affordable(instance)
    while True:
        edges, limit = survivors(state, root.prices, affordable if state.best.incumbent else 2 * guess)
        final = limit >= state.ledger.cutoff - root.prices.bound
        if not final:
            edges, limit = most_promising(instance, root.prices, guess, limit)
        known = state.best.known_networks()
        kept = np.unique(np.concatenate([edges, root.point.support.edges, instance.built, *known]))
        if not len(kept):  # with no whole number left, CPLEX would refuse to run a tree
            kept = np.flatnonzero(instance.usable)[:1]
        yield Core(kept, root.prices.bound + max(limit, 0), None if final else SIZES.guess_nodes)
        if final or state.ledger.proven:
            return
        guess, affordable = SIZES.growth * guess, SIZES.growth * affordable


def affordable_cutoff(instance: Instance, root: Root) -> float:
    """With a cutoff up to this, so few edges survive that no core needs to be guessed."""
    if root.prices is None:
        return math.inf
    return root.prices.bound + most_promising(instance, root.prices, _affordable(instance))[1]


def _affordable(instance: Instance) -> int:
    return max(SIZES.affordable_per_site * instance.node_count, SIZES.always_affordable)


def survivors(state: State, prices: Prices, most: int) -> tuple[Ints, float]:
    """The edges that a better network could use, or the `most` likeliest of them."""
    return most_promising(state.problem.instance, prices, most, state.ledger.cutoff - prices.bound)


def most_promising(
    instance: Instance, prices: Prices, most: int, limit: float = math.inf
) -> tuple[Ints, float]:
    """At most so many edges of least reduced cost up to `limit`, and the least reduced cost of the rest."""
    stride = max(1, instance.edge_count // SIZES.sample_size)
    sample = np.flatnonzero(instance.usable[::stride]) * stride
    rank = 2 * most // stride + 10
    if stride > 10 and rank < len(sample):  # a sample tells how far to look, which spares exact pricing
        limit = min(limit, max(float(np.partition(prices.of(sample), rank)[rank]), 0.0))
    edges, reduced = prices.up_to(limit)
    if len(edges) > most:
        order = np.argsort(reduced, kind="stable")
        return edges[np.sort(order[:most])], float(reduced[order[most]])
    return edges, math.inf if len(edges) == np.count_nonzero(instance.usable) else limit
