"""Complete graphs, built a row at a time so that nothing but the result takes n² memory."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ...arrays import Floats
from ...instance import Instance
from ..text.limits import check_limit

EARTH_RADIUS_KM = 6371.0088  # the mean radius

# The distances from one point to others. Both hold one axis per row, which keeps the sums contiguous.
Metric = Callable[[Floats, Floats], Floats]
RowCosts = Callable[[int], Floats]  # the costs from node i to the nodes after it


def complete_instance(nodes: Sequence[Hashable], row_costs: RowCosts, name: str) -> Instance:
    """All links in row order: (1,2), (1,3), …, (1,n), (2,3), …."""
    size = len(nodes)
    count = size * (size - 1) // 2
    check_limit("links", count)
    tails, heads, costs = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
    places, start = np.arange(size, dtype=np.int32), 0
    with np.errstate(over="ignore", invalid="ignore"):  # Instance names a cost that is not finite
        for node in range(size - 1):
            row = slice(start, start + size - 1 - node)
            tails[row], heads[row], costs[row] = node, places[node + 1 :], row_costs(node)
            start = row.stop
    return Instance(
        nodes=tuple(nodes), edge_ids=range(count), tails=tails, heads=heads, costs=costs, name=name
    )


def distances(points: Floats, metric: Metric) -> RowCosts:
    axes = np.ascontiguousarray(points.T)
    return lambda node: metric(axes[:, node : node + 1], axes[:, node + 1 :])


def euclidean(here: Floats, there: Floats) -> Floats:
    return np.sqrt(np.square(here - there).sum(axis=0))


def great_circle(here: Floats, there: Floats) -> Floats:
    """Kilometres between (longitude, latitude) points, by the haversine formula."""
    (lon1, lat1), (lon2, lat2) = np.radians(here), np.radians(there)
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
