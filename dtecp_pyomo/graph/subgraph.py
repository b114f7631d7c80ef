"""A graph of some of the links, and the pieces that failures leave of it.

Its k-edge-connected classes come from forest decompositions (Nagamochi and Ibaraki, 1992) and a Gomory–Hu
tree, its articulation points' pieces from a depth-first search, and a quick test for cuts from a random
member of its cycle space.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from igraph import Graph
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, depth_first_order

from ..arrays import Ints
from ..instance import Instance
from .algorithms import components, cut_tree, make_graph
from .failures import Failure, Failures


class Subgraph:
    """All sites, with some ascending links."""

    def __init__(self, instance: Instance, edges: Ints) -> None:
        self.size, self.edges = instance.node_count, edges
        self.tails, self.heads = instance.tails[edges], instance.heads[edges]
        self._graph = make_graph(self.size, self.tails, self.heads)

    def pieces(self, failed: list[int] | None = None) -> Ints:
        """The component of each site, without the links at these places."""
        graph = self._graph.copy()
        graph.delete_edges(failed or [])
        return np.array(graph.connected_components())

    def bridges(self) -> list[int]:
        return self._graph.bridges()

    def paths_between(self, first: int, second: int) -> int:
        return round(self._graph.maxflow_value(first, second))

    def classes(self, paths: int) -> Ints:
        """A label for each site, which two sites share if so many link-disjoint paths join them."""
        if paths <= 2:
            return self.pieces(self.bridges() if paths == 2 else None)
        labels, tails, heads = np.arange(self.size), self.tails, self.heads
        # A link that is left after paths − 1 spanning forests has that many ways round it, so shrink it.
        while len(left := _beyond_forests(self.size, tails, heads, paths - 1)):
            joined = components(int(labels.max()) + 1, tails[left], heads[left])
            apart = joined[tails] != joined[heads]
            labels, tails, heads = joined[labels], joined[tails[apart]], joined[heads[apart]]
        tree, flows = cut_tree(make_graph(int(labels.max()) + 1, tails, heads), [1.0] * len(tails))
        tree.delete_edges([branch for branch, flow in enumerate(flows) if flow < paths - 0.5])
        return np.array(tree.connected_components())[labels]

    def site_splits(self) -> Iterator[tuple[Failure, Ints]]:
        """Each site whose failure splits a component, and the pieces that it leaves."""
        if cut_sites := self._graph.articulation_points():
            whole, branches = self.pieces(), self._branches()
            for site in cut_sites:
                pieces = whole.copy()
                for label, sites in enumerate([site, *branches[site]], int(whole.max()) + 1):
                    pieces[sites] = label
                yield Failure(site=site), pieces

    def risk_splits(self, failures: Failures, least: int = 1) -> Iterator[tuple[Failure, Ints]]:
        """Each risk with at least `least` of these links that may split a component, and the pieces."""
        for failure, places in failures.heavy_risks(self.edges, np.ones(len(self.edges)), least - 0.5):
            if self.may_split(places):
                yield failure, self.pieces(places)

    def may_split(self, places: list[int]) -> bool:
        """False only if these links hold no cut: the fingerprints of a cut's links always cancel."""
        independent: list[int] = []
        for place in places:
            rest = self._fingerprints[place]
            for other in independent:
                rest = min(rest, rest ^ other)
            if not rest:
                return True
            independent.append(rest)
        return False

    @cached_property
    def _fingerprints(self) -> list[int]:
        """Numbers whose exclusive or is 0 around each site: random off a forest, and forced on it."""
        order, parents, uplinks = self._forest()
        prints = np.random.default_rng(0).integers(1, 2**62, len(self.edges))
        prints[uplinks[uplinks >= 0]] = 0
        at_sites = np.zeros(self.size + 1, dtype=np.int64)
        np.bitwise_xor.at(at_sites, np.append(self.tails, self.heads), np.tile(prints, 2))
        below = at_sites.tolist()
        for site in order[:0:-1]:
            below[parents[site]] ^= below[site]
        prints[uplinks[uplinks >= 0]] = np.array(below[:-1])[uplinks >= 0]
        return prints.tolist()

    def _branches(self) -> dict[int, list[Ints]]:
        """For each site, its subtrees in a depth-first search from which no link climbs past it."""
        order, parents = depth_first_order(self._with_top(), self.size, directed=False)
        number = np.argsort(order)
        highest = np.arange(len(order))  # by number: the earliest that a link from the subtree reaches
        np.minimum.at(highest, number[self.tails], number[self.heads])
        np.minimum.at(highest, number[self.heads], number[self.tails])
        reach, above, sizes = highest.tolist(), [0, *number[parents[order[1:]]].tolist()], [1] * len(order)
        branches = defaultdict(list)
        for child in range(len(order) - 1, 0, -1):
            parent = above[child]
            if reach[child] >= parent:
                branches[int(order[parent])].append(order[child : child + sizes[child]])
            reach[parent], sizes[parent] = min(reach[parent], reach[child]), sizes[parent] + sizes[child]
        return branches

    def _forest(self) -> tuple[list[int], list[int], Ints]:
        """A breadth-first search, and the link from each site to its parent."""
        order, parents = breadth_first_order(self._with_top(), self.size, directed=False)
        uplinks = np.full(self.size, -1)
        for lower, upper in ((self.tails, self.heads), (self.heads, self.tails)):
            upward = np.flatnonzero(parents[lower] == upper)
            uplinks[lower[upward]] = upward
        return order.tolist(), parents.tolist(), uplinks

    def _with_top(self) -> sparse.csr_array:
        """One extra node above all components makes the whole graph one search."""
        roots = np.unique(self.pieces(), return_index=True)[1]
        ends = np.append(self.tails, roots), np.append(self.heads, np.full(len(roots), self.size))
        return sparse.csr_array((np.ones(len(ends[0])), np.array(ends, np.int32)), (self.size + 1,) * 2)


def _beyond_forests(size: int, tails: Ints, heads: Ints, forests: int) -> Ints:
    """The places of the edges that are left when a spanning forest is taken away, so many times."""
    left = np.arange(len(tails))
    for _ in range(min(forests, len(left))):
        graph = Graph(size, np.column_stack([tails[left], heads[left]]).tolist())
        left = np.delete(left, graph.spanning_tree(return_tree=False))
    return left
