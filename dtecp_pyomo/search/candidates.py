"""Picking the few promising edges out of very many."""

import numpy as np

from ..arrays import Floats, Ints
from ..graph.algorithms import bridgeless_components
from ..graph.certificate import certificate
from ..graph.demands import site_demands
from ..graph.nearby import cheapest_between
from ..instance import Instance


def skeleton(instance: Instance, costs: Floats, count: int = 6) -> Ints:
    """The cheapest edges of each node, and enough others to meet the requirement if the instance can."""
    if not instance.requirement.is_default:
        return certificate(instance, costs, count)
    edges, labels = instance.built, np.arange(instance.node_count)
    while labels.any():
        edges = np.union1d(edges, cheapest_between(instance, costs, labels, count))
        joined = bridgeless_components(instance.node_count, instance.tails[edges], instance.heads[edges])
        if joined.max() == labels.max():  # so some piece has fewer than two edges at all
            break
        labels = joined
    return edges


def degree_bound(instance: Instance, costs: Floats, skeleton: Ints) -> float:
    """A bound with no LP: each edge that pays or is built, and half of the cheapest that a node must have."""
    certain = costs < 0
    certain[instance.built] = True
    ends = np.append(instance.tails[skeleton], instance.heads[skeleton])
    paid = np.tile(np.where(certain[skeleton], 0, costs[skeleton]), 2)
    order = np.lexsort((paid, ends))
    ends, paid = ends[order], paid[order]
    rank = np.arange(len(ends)) - np.searchsorted(ends, ends)
    # Beyond the number of paths, the skeleton may lack a node's next cheapest edge.
    needed = np.minimum(site_demands(instance), instance.requirement.paths)
    return float(costs[certain].sum() + paid[rank < needed[ends]].sum() / 2)
