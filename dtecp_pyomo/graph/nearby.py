"""Nearest-neighbour candidate lists: the cheapest few links at each site, or out of each set of sites."""

import numpy as np

from ..arrays import Floats, Ints, bucket, chunks
from ..instance import Instance


def best_per_node(
    tails: Ints, heads: Ints, merits: Floats, size: int, count: float, worth: Floats | None = None
) -> Ints:
    """The ascending places of each node's `count` edges of lowest merit. Each counts for its `worth`."""
    order = np.argsort(merits, kind="stable")
    ends = np.column_stack([tails[order], heads[order]]).ravel()
    starts, by_node = bucket(ends, size)
    places = order[by_node // 2]
    before = np.arange(len(places)) if worth is None else np.cumsum(worth[places]) - worth[places]
    return np.unique(places[before - before[starts[ends[by_node]]] < count])


def cheapest_between(instance: Instance, costs: Floats, labels: Ints, count: int) -> Ints:
    """The `count` cheapest usable edges that leave each labelled node set, without sorting all edges."""
    size = int(labels.max()) + 1

    def crossing(chunk: slice) -> tuple[Ints, Ints, Floats]:
        tails, heads = labels[instance.tails[chunk]], labels[instance.heads[chunk]]
        return tails, heads, np.where((tails != heads) & instance.usable[chunk], costs[chunk], np.inf)

    # Deal the edges into `count` hands. A set's best edges are no dearer than its worst hand's cheapest.
    cheapest = np.full((count, size), np.inf)
    for chunk in chunks(instance.edge_count):
        tails, heads, cost = crossing(chunk)
        for hand in range(count):
            np.minimum.at(cheapest[hand], tails[hand::count], cost[hand::count])
            np.minimum.at(cheapest[hand], heads[hand::count], cost[hand::count])
    limit = np.minimum(cheapest.max(axis=0), np.finfo(float).max)

    kept = np.empty(0, dtype=np.int64)
    for chunk in chunks(instance.edge_count):
        tails, heads, cost = crossing(chunk)
        kept = np.append(kept, (cost <= np.maximum(limit[tails], limit[heads])).nonzero()[0] + chunk.start)
        if len(kept) > 20 * count * size or chunk.stop >= instance.edge_count:
            ends = labels[instance.tails[kept]], labels[instance.heads[kept]]
            kept = kept[best_per_node(*ends, costs[kept], size, count)]
    return kept
