"""Contractions of a point's support graph that keep its violated inequalities in sight."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...graph.algorithms import bridgeless_components, components, degrees
from ..protocol import ZERO, Point


@dataclass(eq=False)
class Minor:
    """The support graph with some node sets contracted, each into one node."""

    size: int
    node_of: Ints  # for each node of the instance
    tails: Ints
    heads: Ints
    weights: Floats

    @cached_property
    def degrees(self) -> Floats:
        return degrees(self.size, self.tails, self.heads, self.weights)

    def contract(self, labels: Ints) -> Minor:
        """Join the nodes that have the same label."""
        tails, heads = labels[self.tails], labels[self.heads]
        keep = tails != heads
        return Minor(
            int(labels.max()) + 1, labels[self.node_of], tails[keep], heads[keep], self.weights[keep]
        )

    def contract_edges(self, chosen: Mask | Ints) -> Minor:
        return self.contract(components(self.size, self.tails[chosen], self.heads[chosen]))

    def merge_parallel(self) -> Minor:
        codes = np.minimum(self.tails, self.heads) * self.size + np.maximum(self.tails, self.heads)
        distinct, places = np.unique(codes, return_inverse=True)
        tails, heads = np.divmod(distinct, self.size)
        return Minor(self.size, self.node_of, tails, heads, np.bincount(places, self.weights).astype(float))


def support_graph(point: Point) -> Minor:
    """Reduction O1: the graph of the edges with a positive value."""
    size = point.instance.node_count
    proper = (point.support.tails != point.support.heads).nonzero()[0]
    return Minor(
        size, np.arange(size), point.support.tails[proper], point.support.heads[proper], point.weights[proper]
    )


def reduced_graph(point: Point) -> Minor:
    """Reductions O1, O2 and O3, until none applies."""
    graph = point.derived(support_graph)
    while True:
        smaller = _contract_cycles(_contract_paths(graph))
        if smaller.size == graph.size:
            return graph
        graph = smaller


def shrinking_levels(point: Point) -> list[Minor]:
    """Ever smaller minors. If a cut weighs less than 2, so does a node of some level or a cut of the last.

    A node may join the neighbour that holds half its degree, since moving it to that neighbour's side makes
    no cut heavier. All nodes may do so at once, as long as each follows one neighbour.
    """
    levels = [point.derived(support_graph).merge_parallel()]
    while True:
        graph = levels[-1]
        half = graph.degrees / 2 - 1e-9
        tail_follows, head_follows = graph.weights >= half[graph.tails], graph.weights >= half[graph.heads]
        mutual = tail_follows & head_follows  # these form paths and cycles, which can be followed one way
        followed = np.full(graph.size, -1)
        for ends, follows in ((graph.tails, tail_follows), (graph.heads, head_follows)):
            followed[ends[follows]] = follows.nonzero()[0]
        followed[graph.tails[mutual]] = followed[graph.heads[mutual]] = -1
        chosen = mutual | (graph.weights >= 2)
        chosen[followed[followed >= 0]] = True
        if not chosen.any():
            return levels
        levels.append(graph.contract_edges(chosen).merge_parallel())


def _contract_paths(graph: Minor) -> Minor:
    """O2: a path through nodes with two edges becomes one edge."""
    inner = np.bincount(np.concatenate([graph.tails, graph.heads]), minlength=graph.size) == 2
    if not inner.any():
        return graph
    tail_inner, head_inner = inner[graph.tails], inner[graph.heads]
    chosen = tail_inner & head_inner
    path = components(graph.size, graph.tails[chosen], graph.heads[chosen])
    exits = (tail_inner ^ head_inner).nonzero()[0]
    exit_of = np.full(graph.size, -1)
    exit_of[path[np.where(tail_inner, graph.tails, graph.heads)[exits]]] = exits
    chosen[exit_of[exit_of >= 0]] = True
    return graph.contract_edges(chosen)


def _contract_cycles(graph: Minor) -> Minor:
    """O3: a two-edge-connected set of edges at 1 becomes one node."""
    whole = graph.weights > 1 - ZERO
    return graph.contract(bridgeless_components(graph.size, graph.tails[whole], graph.heads[whole]))
