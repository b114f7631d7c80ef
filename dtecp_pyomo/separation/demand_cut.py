"""Cut inequalities for any link failures: x(δ(W)) ≥ `paths` where W parts a group, and the forced links."""

from collections.abc import Iterator

import numpy as np

from ..arrays import locate
from .demands import demands_of
from .failures import Failure
from .light_sets import short_sides
from .protocol import ZERO, Inequality, Point
from .reductions import support_graph
from .survival import fractional_rows, network_of, rows_of_pieces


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
            yield from fractional_rows(point, Failure(), partitions=True)
