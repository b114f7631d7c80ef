"""Odd-cycle inequalities x(C) ≤ (|C| − 1) / 2 of the conflict graph, as for the stable set polytope.

Shortest paths in the bipartite double cover separate them exactly, at points that keep the conflicts.
"""

from collections.abc import Iterator

import numpy as np

from ...graph.algorithms import make_graph
from ...instance import Instance
from ..protocol import MIN_VIOLATION, Inequality, Point, Separator
from .support import packing_row, support_conflicts

_MOST_ROWS = 30
_STEP = 1e-9  # among equally violated cycles, prefer a short one


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return OddCycleSeparator()


class OddCycleSeparator:
    name = "odd_cycle"
    lazy = False
    special_case_of = "zero_half"
    frequency = 20  # these rows move the bound least

    def separate(self, point: Point) -> Iterator[Inequality]:
        pairs = point.derived(support_conflicts)
        if len(pairs) < 3:
            return
        slack = np.maximum(1 - point.weights[pairs].sum(axis=1), 0) + _STEP
        size = len(point.weights)
        first, second = pairs.T
        # In the bipartite double, a path from a vertex to its twin is a closed odd walk.
        double = make_graph(2 * size, np.concatenate([first, second]), np.concatenate([second, first]) + size)
        lengths = np.tile(slack, 2).tolist()
        side = np.array(double.connected_components())
        starts = np.flatnonzero(side[:size] == side[size:]).tolist()
        if not starts:
            return
        shortest = np.diagonal(double.distances(starts, [start + size for start in starts], lengths))
        covered: set[int] = set()
        seen: set[frozenset[int]] = set()
        for index in np.argsort(shortest, kind="stable").tolist():
            if shortest[index] >= 1 - 2 * MIN_VIOLATION or len(seen) == _MOST_ROWS:
                return
            if starts[index] in covered:
                continue
            walk = double.get_shortest_path(starts[index], starts[index] + size, lengths)
            cycle = simple_odd_cycle([vertex % size for vertex in walk])
            covered.update(cycle)
            violated = point.weights[cycle].sum() > len(cycle) // 2 + MIN_VIOLATION
            if violated and frozenset(cycle) not in seen:
                seen.add(frozenset(cycle))
                yield packing_row(point.instance, point.support.edges[cycle], len(cycle) // 2, self.name)


def simple_odd_cycle(walk: list[int]) -> list[int]:
    """A simple odd cycle within a closed odd walk, which ends on its first vertex."""
    path: list[int] = []
    for vertex in walk:
        if vertex in path:
            start = path.index(vertex)
            if (len(path) - start) % 2:
                return path[start:]
            del path[start:]
        path.append(vertex)
    raise ValueError("the walk is not closed and odd")
