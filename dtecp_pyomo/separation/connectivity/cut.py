"""Cut inequalities: x(δ(W)) ≥ `paths` wherever W parts a terminal set, and x ≥ 1 on the forced links.

By Menger's theorem, they are the cut formulation of survivable network design against link failures.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import locate
from ...graph.demands import demands_of
from ...graph.failures import Failure
from ...instance import Instance
from ..protocol import ZERO, Inequality, Point, Separator
from .partitions import cut_rows, kruskal_rows, network_of, partition_rows, rows_of_pieces
from .shrinking import short_sides, shrunk_support, support_graph


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return CutSeparator()


class CutSeparator:
    name = "cut"
    lazy = True

    def separate(self, point: Point) -> Iterator[Inequality]:
        instance, demands = point.instance, demands_of(point.instance)
        if len(demands.forced):
            whole = point.support.edges[point.weights > 1 - ZERO]
            for link in demands.forced[~locate(whole, demands.forced)[1]]:
                yield Inequality(instance, ">=", 1, np.array([link]), np.ones(1), family=self.name)
        if demands.paths == 1:
            yield from _tree_rows(point)
            return
        if demands.is_everywhere and not point.is_integer:
            sides = point.derived(shrunk_support).light_sides(demands.terminal_sets)
        else:
            sides = short_sides(point.derived(support_graph), demands, is_integer=point.is_integer)
        for side in sides:
            yield Inequality(instance, ">=", demands.paths, members=side.nonzero()[0], family=self.name)


def _tree_rows(point: Point) -> Iterator[Inequality]:
    """One path needs the partition inequalities too: its cuts alone allow half a ring."""
    if point.is_integer:
        yield from rows_of_pieces(point.instance, Failure(), point.derived(network_of).pieces())
    else:
        yield from cut_rows(point, Failure())
        yield from partition_rows(point, Failure())
    if demands_of(point.instance).is_everywhere:
        yield from kruskal_rows(point)
