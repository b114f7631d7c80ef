"""Shortest paths along the streets, by SciPy's Dijkstra. An infinite weight closes a street."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints, bucket
from .streets import Streets


class Router:
    def __init__(self, streets: Streets) -> None:
        self._size = streets.junction_count
        tails, heads = np.append(streets.tails, streets.heads), np.append(streets.heads, streets.tails)
        starts, order = bucket(tails, self._size)
        self._starts, self._tails = starts.astype(np.int32), tails[order]
        self._heads, self._street = heads[order].astype(np.int32), order % max(len(streets), 1)
        self._order = order
        self._reverse = np.argsort(order)[(order + len(streets)) % max(len(order), 1)]
        self._arc = {
            ends: arc for arc, ends in enumerate(zip(self._tails.tolist(), self._heads.tolist(), strict=True))
        }

    def distances(self, weights: Floats, sources: Ints | int) -> Floats:
        """A row for each source."""
        return dijkstra(self._graph(weights[self._street]), indices=sources)

    def nearest(self, arc_weights: Floats, sources: Ints) -> tuple[Floats, Ints, Ints]:
        """Each junction's distance, predecessor and nearest source. The arcs run forwards, and then back."""
        graph = self._graph(arc_weights[self._order])
        return dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)

    def search(self, weights: Floats, sources: Ints, reaches: Floats, targets: Ints) -> tuple[Floats, Ints]:
        """The distances to the targets and the predecessors, from each source as far as its reach."""
        # SciPy takes one limit for all, so each search starts at a new node, some way before its source.
        count, limit = len(sources), reaches.max()
        starts = np.append(self._starts, self._starts[-1] + np.arange(1, count + 1, dtype=np.int32))
        arcs = (
            np.append(weights[self._street], limit - reaches),
            np.append(self._heads, sources.astype(np.int32)),
        )
        graph = sparse.csr_array((*arcs, starts), (self._size + count,) * 2)
        distances, before = dijkstra(
            graph, indices=self._size + np.arange(count), limit=limit, return_predecessors=True
        )
        return distances[:, targets] - (limit - reaches)[:, None], before

    def trace(self, before: Ints, target: int) -> list[int]:
        """The junctions from a target back to the source of a search."""
        junctions, previous = [], before.item
        while 0 <= target < self._size:
            junctions.append(target)
            target = previous(target)
        return junctions

    def streets_along(self, junctions: Sequence[int]) -> Ints:
        return self._street[[self._arc[ends] for ends in pairwise(junctions)]]

    def disjoint_paths(
        self, weights: Floats, source: int, target: int, count: int, limit: float
    ) -> Ints | None:
        """The streets of so many disjoint paths of least total weight, if that is within the limit.

        This is Suurballe's method: a later path may undo parts of the earlier ones.
        """
        arc_weights = weights[self._street]
        used, potentials = np.zeros(len(arc_weights), dtype=bool), np.zeros(self._size)
        for _ in range(count):
            residual = np.where(used[self._reverse], -arc_weights, np.where(used, np.inf, arc_weights))
            reduced = (residual + potentials[self._tails] - potentials[self._heads]).clip(0)
            reach = max(limit - potentials[target], 0)
            distances, before = dijkstra(
                self._graph(reduced), indices=source, limit=reach, return_predecessors=True
            )
            if distances[target] == np.inf:
                return None
            potentials += distances.clip(max=distances[target])
            limit -= potentials[target]
            backwards = np.array([self._arc[ends] for ends in pairwise(self.trace(before, target))])
            used[self._reverse[backwards]] = ~used[backwards]
            used[backwards] = False
        return self._street[used]

    def _graph(self, arc_weights: Floats) -> sparse.csr_array:
        return sparse.csr_array((arc_weights, self._heads, self._starts), (self._size,) * 2)
