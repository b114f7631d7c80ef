"""Shared-risk inequalities: without the links R of one risk, x(δ(W) ∖ R) ≥ 1."""

from collections.abc import Iterator

import numpy as np
from igraph import GraphBase

from ..arrays import Mask
from ..instance import Instance
from .demands import demands_of, parted_groups
from .graphs import flow_between, make_graph, source_side
from .protocol import MIN_VIOLATION, Inequality, Point, Separator
from .survival import fractional_rows, network_of, rows_of_pieces, survival_row


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return RiskSeparator() if instance.requirement.risks else None


class RiskSeparator:
    """A risk that takes no more than `paths` − 1 links is left to the cut rows."""

    name = "risk"
    lazy = True

    def separate(self, point: Point) -> Iterator[Inequality]:
        demands = demands_of(point.instance)
        if point.is_integer:
            for failure, pieces in point.derived(network_of).risk_splits(demands.failures, demands.paths):
                yield from rows_of_pieces(point.instance, failure, pieces)
            return
        harmless = demands.paths - 1 + MIN_VIOLATION
        graph = make_graph(point.instance.node_count, point.support.tails, point.support.heads)
        for failure, places in demands.failures.heavy_risks(point.support.edges, point.weights, harmless):
            if len(point.instance.requirement.optional):  # the ends of a link need not stay joined then
                yield from fractional_rows(point, failure, partitions=False)
                continue
            for side in _sides_across(point, graph, places, harmless):
                if parted_groups(demands.groups_after(failure), side):
                    yield survival_row(point.instance, failure, side.astype(np.intp))


def _sides_across(point: Point, graph: GraphBase, failed: list[int], harmless: float) -> Iterator[Mask]:
    """A light cut holds more than a harmless weight of failed links, so one of the heaviest crosses it."""
    capacities, left = point.weights.copy(), point.weights[failed].sum()
    capacities[failed] = 0
    for place in sorted(failed, key=point.weights.__getitem__, reverse=True):
        if left <= harmless:
            return
        left -= point.weights[place]
        ends = int(point.support.tails[place]), int(point.support.heads[place])
        if ends[0] != ends[1] and flow_between(graph, capacities, *ends) < 1 - MIN_VIOLATION:
            yield source_side(graph, capacities, *ends)
