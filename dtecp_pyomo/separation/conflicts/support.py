"""The conflict graph as the clique and odd-cycle separators see it."""

from collections.abc import Iterator, Sequence, Set

import numpy as np

from ...arrays import Ints, locate
from ...conflicts import Conflicts
from ...instance import Instance
from ..protocol import MIN_VIOLATION, Inequality, Point


def support_conflicts(point: Point) -> Ints:
    """The conflicting pairs of edges with positive values, as places in the support."""
    return point.instance.conflicts.among(point.support.edges)


def extend_clique(conflicts: Conflicts, clique: Sequence[int], candidates: Set[int]) -> list[int]:
    """Grow a clique until none of the candidates fits."""
    grown, common = list(clique), candidates
    for member in clique:
        common = conflicts.rivals_in(member, common)
    while common:
        grown.append(min(common))
        common = conflicts.rivals_in(grown[-1], common)
    return grown


def packing_row(instance: Instance, edges: Sequence[int] | Ints, most: int, family: str) -> Inequality:
    """At most so many of these edges."""
    return Inequality(instance, "<=", most, np.sort(edges), np.ones(len(edges)), family=family)


class DisjunctionSeparator:
    """The model's own conflict rows, for an LP that starts without them."""

    name = "disjunction"
    lazy = True

    def separate(self, point: Point) -> Iterator[Inequality]:
        pairs = point.derived(support_conflicts)
        for pair in pairs[point.weights[pairs].sum(axis=1) > 1 + MIN_VIOLATION]:
            yield packing_row(point.instance, point.support.edges[pair], 1, self.name)
        for members in point.instance.conflicts.groups.values():
            places, present = locate(point.support.edges, members)
            if point.weights[places[present]].sum() > 1 + MIN_VIOLATION:
                yield packing_row(point.instance, members, 1, self.name)
