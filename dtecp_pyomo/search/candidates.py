"""Picking the few promising edges out of very many."""

import numpy as np

from ..arrays import Floats, Ints, bucket, chunks
from ..instance import Instance
from ..separation.graphs import bridgeless_components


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


def skeleton(instance: Instance, costs: Floats, count: int = 6) -> Ints:
    """The cheapest edges of each node, and enough others to be two-edge-connected if the instance is."""
    edges, labels = instance.built, np.arange(instance.node_count)
    while labels.any():
        edges = np.union1d(edges, _cheapest_between(instance, costs, labels, count))
        joined = bridgeless_components(instance.node_count, instance.tails[edges], instance.heads[edges])
        if joined.max() == labels.max():  # so some piece has fewer than two edges at all
            break
        labels = joined
    return edges


def degree_bound(instance: Instance, costs: Floats, skeleton: Ints) -> float:
    """A bound that needs no LP: every edge that pays, and half of each node's two cheapest."""
    ends = np.append(instance.tails[skeleton], instance.heads[skeleton])
    paid = np.tile(costs[skeleton].clip(0), 2)
    order = np.lexsort((paid, ends))
    cheapest = np.searchsorted(ends[order], np.arange(instance.node_count))
    return float(costs[costs < 0].sum() + (paid[order[cheapest]] + paid[order[cheapest + 1]]).sum() / 2)


def _cheapest_between(instance: Instance, costs: Floats, labels: Ints, count: int) -> Ints:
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
