"""Light cuts, by Padberg–Rinaldi shrinking and then a Gomory–Hu tree of what is left.

An edge that alone weighs enough is in no light cut. And a node may join the neighbour that holds half its
degree, since moving it to that neighbour's side makes no cut heavier (Padberg and Rinaldi, 1990). That can
hide a cut only if the node holds a terminal, and the side without that node parts no terminal set any more.
If all sites are one terminal set, that side is the node alone, which is looked at before it goes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...graph.algorithms import bridgeless_components, component_cuts, components, degrees
from ...graph.demands import NO_TERMINAL, Demands, parted_sets
from ...graph.subgraph import Subgraph
from ..protocol import MIN_VIOLATION, ZERO, Point

_LARGE = 500  # nodes; the cut tree of more waits until the shrinking finds nothing


@dataclass(eq=False)
class Minor:
    """The support graph with some node sets contracted, each into one node."""

    size: int
    node_of: Ints  # for each node of the instance
    tails: Ints
    heads: Ints
    weights: Floats

    @classmethod
    def of_support(cls, point: Point, kept: Mask | Ints) -> Minor:
        size, support = point.instance.node_count, point.support
        return cls(size, np.arange(size), support.tails[kept], support.heads[kept], point.weights[kept])

    @cached_property
    def degrees(self) -> Floats:
        return degrees(self.size, self.tails, self.heads, self.weights)

    def contract(self, labels: Ints) -> Minor:
        """Join the nodes that have the same label."""
        tails, heads = labels[self.tails], labels[self.heads]
        size, keep = int(labels.max()) + 1, tails != heads
        return Minor(size, labels[self.node_of], tails[keep], heads[keep], self.weights[keep])

    def contract_edges(self, chosen: Mask | Ints) -> Minor:
        return self.contract(components(self.size, self.tails[chosen], self.heads[chosen]))

    def merge_parallel(self) -> Minor:
        codes = np.minimum(self.tails, self.heads) * self.size + np.maximum(self.tails, self.heads)
        distinct, places = np.unique(codes, return_inverse=True)
        tails, heads = np.divmod(distinct, self.size)
        return Minor(self.size, self.node_of, tails, heads, np.bincount(places, self.weights).astype(float))

    def contract_whole_cycles(self) -> Minor:
        """The paper's reduction O3: a two-edge-connected set of edges at 1 becomes one node."""
        whole = self.weights > 1 - ZERO
        return self.contract(bridgeless_components(self.size, self.tails[whole], self.heads[whole]))

    def nodes_in(self, smaller: Minor) -> Ints:
        """The node of a smaller minor that each node of this one lies in."""
        above = np.empty(self.size, dtype=np.intp)
        above[self.node_of] = smaller.node_of
        return above


class Shrinking:
    """Ever smaller minors. If a cut is lighter than `need`, so is a node of a level, or a cut of the last.

    A node that holds one of the `anchors`, which are sites, follows no neighbour.
    """

    def __init__(self, graph: Minor, need: int, anchors: Mask | None = None) -> None:
        self._need, self.levels = need, [graph.merge_parallel()]
        while self.levels[-1].size > 1 and (chosen := _safe_edges(self.levels[-1], need, anchors)).any():
            self.levels.append(self.levels[-1].contract_edges(chosen).merge_parallel())

    @cached_property
    def last_cuts(self) -> list[tuple[Mask, float]]:
        """Nested sides of the last level whose cuts have less than 1 of slack, and their weights."""
        last = self.levels[-1]
        if last.size < 4:  # every cut is a node
            return []
        return list(component_cuts(last.size, last.tails, last.heads, last.weights, self._need + 1))

    def light_sides(self, terminal_sets: Ints) -> Iterator[Mask]:
        """The smaller sides of cuts that are lighter than `need`, and part a terminal set."""
        too_light, terminals = self._need - MIN_VIOLATION, terminal_sets != NO_TERMINAL
        any_side_parts, last = not terminal_sets.any(), self.levels[-1]
        seen: set[bytes] = set()

        def candidates() -> Iterator[Mask]:
            for minor in self.levels:
                if minor.size > 1 and (light := minor.degrees < too_light).any():
                    light &= np.bincount(minor.node_of, terminals, minor.size) > 0
                    yield from (minor.node_of == node for node in light.nonzero()[0])
            if not seen or last.size <= _LARGE:
                yield from (side[last.node_of] for side, weight in self.last_cuts if weight < too_light)

        for side in candidates():
            if 2 * np.count_nonzero(side) - side[0] >= len(side):  # of two halves, the one with site 0
                side = ~side
            key = np.packbits(side).tobytes()
            if key not in seen and (any_side_parts or parted_sets(terminal_sets, side)):
                seen.add(key)
                yield side


def support_graph(point: Point) -> Minor:
    """The paper's reduction O1: the graph of the edges with a positive value."""
    return Minor.of_support(point, (point.support.tails != point.support.heads).nonzero()[0])


def shrunk_support(point: Point) -> Shrinking:
    """The shrinking in which every node may move. Several families draw their node sets from it."""
    return Shrinking(point.derived(support_graph), point.instance.requirement.paths)


def short_sides(graph: Minor, demands: Demands, *, is_integer: bool) -> Iterator[Mask]:
    """Sides that part a terminal set, and that fewer than `paths` links leave. Exact on whole links."""
    all_may_move = demands.is_everywhere or (not is_integer and demands.served.all())
    if demands.paths == 2:
        graph = graph.contract_whole_cycles()
        if len(demands.forced):  # these are bridges, which no light cut need cross
            graph = graph.contract(components(graph.size, *graph.node_of[demands.forced_ends]))
    if graph.size > 1:
        anchors = None if all_may_move else demands.terminal_sets != NO_TERMINAL
        yield from Shrinking(graph, demands.paths, anchors).light_sides(demands.terminal_sets)


def network_sides(network: Subgraph, demands: Demands) -> Iterator[Mask]:
    sites, ends = np.arange(network.size), (network.tails.astype(np.intp), network.heads.astype(np.intp))
    graph = Minor(network.size, sites, *ends, np.ones(len(network.edges)))
    return short_sides(graph, demands, is_integer=True)


def _safe_edges(graph: Minor, need: int, anchors: Mask | None) -> Mask:
    """The edges that can all be contracted at once: the heavy ones, and one for each node to follow."""
    half = graph.degrees / 2 - 1e-9
    if anchors is not None:
        half[graph.node_of[anchors]] = np.inf
    tail_follows, head_follows = graph.weights >= half[graph.tails], graph.weights >= half[graph.heads]
    mutual = tail_follows & head_follows  # these form paths and cycles, which can be followed one way
    followed = np.full(graph.size, -1)
    for ends, follows in ((graph.tails, tail_follows), (graph.heads, head_follows)):
        followed[ends[follows]] = follows.nonzero()[0]
    followed[graph.tails[mutual]] = followed[graph.heads[mutual]] = -1
    chosen = mutual | (graph.weights > need - ZERO)
    chosen[followed[followed >= 0]] = True
    return chosen
