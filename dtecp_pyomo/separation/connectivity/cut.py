"""Cut inequalities x(δ(W)) ≥ 2, separated exactly. Other link failures are left to `demand_cut`."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Mask
from ...graph.algorithms import bridgeless_components
from ...instance import Instance
from ..f_partitions.tight_sets import cuts_of_last_level
from ..protocol import MIN_VIOLATION, Inequality, Point, Separator
from .demand_cut import DemandCutSeparator
from .reductions import shrinking_levels, support_graph

_TOO_LIGHT = 2 - MIN_VIOLATION


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    requirement = instance.requirement
    return CutSeparator() if requirement.paths == 2 and requirement.holds_everywhere else DemandCutSeparator()


class CutSeparator:
    name = "cut"
    lazy = True

    def separate(self, point: Point) -> Iterator[Inequality]:
        seen = set()
        for side in _integer_sides(point) if point.is_integer else _fractional_sides(point):
            inside = 2 * np.count_nonzero(side)
            smaller = side if inside < len(side) or (inside == len(side) and side[0]) else ~side
            members = smaller.nonzero()[0]
            if len(members) and members.tobytes() not in seen:
                seen.add(members.tobytes())
                yield Inequality(point.instance, ">=", 2, members=members, family=self.name)


def _integer_sides(point: Point) -> Iterator[Mask]:
    """The components, and the bridgeless pieces that hang on one bridge."""
    graph = point.derived(support_graph)
    pieces = graph.contract(bridgeless_components(graph.size, graph.tails, graph.heads))
    if pieces.size == 1:
        return
    for minor in (pieces, pieces.contract_edges(np.ones(len(pieces.tails), dtype=bool))):
        for node in np.flatnonzero(minor.degrees < 1.5):
            yield minor.node_of == node


def _fractional_sides(point: Point) -> Iterator[Mask]:
    levels = point.derived(shrinking_levels)
    for minor in levels:
        for node in (minor.degrees < _TOO_LIGHT).nonzero()[0]:
            yield minor.node_of == node
    for side, weight in point.derived(cuts_of_last_level):
        if weight < _TOO_LIGHT:
            yield side[levels[-1].node_of]
