"""Complete graphs, built a row at a time so that nothing but the result takes n² memory."""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from ..text.limits import NEAREST_HINT, check_limit

Metric = Callable[[Floats, Floats], Floats]  # the distances between points, which hold one axis per row
RowCosts = Callable[[int], Floats]  # the costs from node i to the nodes after it


def all_links(size: int, row_costs: RowCosts) -> tuple[Ints, Ints, Floats]:
    """The tails, heads and costs in row order: (1,2), (1,3), …, (1,n), (2,3), …."""
    count = size * (size - 1) // 2
    check_limit("links", count, hint=NEAREST_HINT)
    tails, heads, costs = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
    places, start = np.arange(size, dtype=np.int32), 0
    with np.errstate(over="ignore", invalid="ignore"):  # Instance names a cost that is not finite
        for node in range(size - 1):
            row = slice(start, start + size - 1 - node)
            tails[row], heads[row], costs[row] = node, places[node + 1 :], row_costs(node)
            start = row.stop
    return tails, heads, costs


def distances(points: Floats, metric: Metric) -> RowCosts:
    axes = np.ascontiguousarray(points.T)
    return lambda node: metric(axes[:, node : node + 1], axes[:, node + 1 :])
