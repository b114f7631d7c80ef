"""Cut inequalities: x(δ(W)) ≥ `paths` where W parts a terminal set, and the forced links."""

from collections.abc import Iterator

import numpy as np

from ...arrays import locate
from ...graph.demands import demands_of
from ...graph.failures import Failure
from ..protocol import MIN_VIOLATION, ZERO, Inequality, Point
from .reductions import support_graph
from .shrinking import short_sides
from .survival import cut_rows, network_of, partition_rows, rows_of_pieces, survival_row

_MOST_GREEDY_WORK = 10_000_000  # links times sites: each of the n rows has most links


class DemandCutSeparator:
    name = "cut"
    lazy = True

    def separate(self, point: Point) -> Iterator[Inequality]:
        instance, demands = point.instance, demands_of(point.instance)
        whole = point.support.edges[point.weights > 1 - ZERO]
        for link in demands.forced[~locate(whole, demands.forced)[1]]:
            yield Inequality(instance, ">=", 1, np.array([link]), np.ones(1), family=self.name)
        if demands.paths > 1:
            graph = point.derived(support_graph)
            for side in short_sides(graph, demands, is_integer=point.is_integer):
                yield Inequality(instance, ">=", demands.paths, members=side.nonzero()[0], family=self.name)
        elif point.is_integer:
            yield from rows_of_pieces(instance, Failure(), point.derived(network_of).pieces())
        else:  # a tree needs the partitions too: its cuts alone allow half a ring
            yield from cut_rows(point, Failure())
            yield from partition_rows(point, Failure())
        if demands.paths == 1 and demands.is_everywhere:
            yield from _greedy_partitions(point)


def _greedy_partitions(point: Point) -> Iterator[Inequality]:
    """The violated stages of Kruskal's method. Together, they prove a cheapest tree at once."""
    instance, columns, support = point.instance, point.columns, point.support
    pieces, stages = np.arange(instance.node_count), []
    if len(columns) * instance.node_count > _MOST_GREEDY_WORK:
        return
    for place in np.argsort(instance.costs[columns.edges], kind="stable").tolist():
        first, second = pieces[columns.tails[place]], pieces[columns.heads[place]]
        if first != second:
            pieces = np.where(pieces == first, second, pieces)
            stages.append(pieces)
    for needed, pieces in zip(range(instance.node_count - 2, 0, -1), stages, strict=False):
        if point.weights @ (pieces[support.tails] != pieces[support.heads]) < needed - MIN_VIOLATION:
            yield survival_row(instance, Failure(), pieces)
