"""Greedy constructions: a network from a spanning tree, and the paths that a cheap network is made of."""

import numpy as np

from ...arrays import NO_INTS, Floats, Ints, Mask, chunks
from ...graph.nearby import best_per_node
from ...instance import Instance

_JOINS_PER_END = 5  # enough for a chain to find another way to join the paths
_MOST_ENDS_LEFT = 0.5  # if a pass leaves more, the paths are done, or the costs favour hubs and not paths


class _Sets:
    """Union-find in which the caller says which root stays."""

    def __init__(self, size: int) -> None:
        self.parent = list(range(size))

    def find(self, item: int) -> int:
        parent = self.parent
        while parent[item] != item:
            parent[item] = item = parent[parent[item]]
        return item


def greedy_network(instance: Instance, preferred: Ints, *, keep_conflicts: bool = True) -> Ints | None:
    """A two-edge-connected network of the built edges and the earliest `preferred` ones, or None.

    It is a spanning tree, and then the edges that close cycles over its bridges.
    """
    edges = list(dict.fromkeys([*instance.built.tolist(), *preferred.tolist()]))
    pairs = zip(instance.tails[edges].tolist(), instance.heads[edges].tolist(), strict=True)
    ends = dict(zip(edges, pairs, strict=True))
    chosen: set[int] = set()
    blocked: set[int] = set()

    def take(edge: int) -> None:
        chosen.add(edge)
        if keep_conflicts:
            blocked.update(instance.conflicts.rivals(edge).tolist())

    for edge in instance.built.tolist():
        take(edge)

    size = instance.node_count
    forest, tree = _Sets(size), set()
    around: list[list[int]] = [[] for _ in range(size)]
    for edge, (tail, head) in ends.items():
        if edge not in blocked and forest.find(tail) != forest.find(head):
            forest.parent[forest.find(tail)] = head
            around[tail].append(head)
            around[head].append(tail)
            tree.add(edge)
            take(edge)
    if len(tree) < size - 1:
        return None

    parent, depth, reached = [0] * size, [0] * size, [0]
    for node in reached:
        for child in around[node]:
            if child != parent[node]:
                parent[child], depth[child] = node, depth[node] + 1
                reached.append(child)

    blocks, bridges = _Sets(size), size - 1  # each block is named by its topmost node
    for edge, (tail, head) in ends.items():
        if edge in tree or edge in blocked:
            continue
        low, high = blocks.find(tail), blocks.find(head)
        if low != high:
            take(edge)
        while low != high:
            if depth[low] < depth[high]:
                low, high = high, low
            blocks.parent[low] = low = blocks.find(parent[low])
            bridges -= 1
    return np.array(sorted(chosen), dtype=np.int64) if bridges == 0 else None


class Paths:
    """Disjoint paths that grow edge by edge. Each site begins as a path of its own."""

    def __init__(self, size: int) -> None:
        self.degree = [0] * size
        self._far_end = list(range(size))

    def join(self, tail: int, head: int) -> bool:
        """Add the edge if it joins the ends of two paths, and say whether it did."""
        one, other = self._far_end[tail], self._far_end[head]
        if self.degree[tail] == 2 or self.degree[head] == 2 or one == head:
            return False
        self._far_end[one], self._far_end[other] = other, one
        self.degree[tail] += 1
        self.degree[head] += 1
        return True


def with_path_joins(instance: Instance, costs: Floats, nearby: Ints) -> Ints:
    """The nearby edges, and the longer ones that join the ends of greedy paths.

    Where sites lie in rows or clusters, the way on from one to the next is among no site's cheapest edges.
    """
    paths, batches, pool = Paths(instance.node_count), [nearby], None
    is_end = np.ones(instance.node_count, dtype=bool)
    while True:
        edges = batches[-1][np.argsort(costs[batches[-1]], kind="stable")]
        for tail, head in zip(instance.tails[edges].tolist(), instance.heads[edges].tolist(), strict=True):
            paths.join(tail, head)
        was_end, is_end = is_end, np.array(paths.degree) < 2
        if is_end.sum() > _MOST_ENDS_LEFT * was_end.sum():
            return np.unique(np.concatenate(batches))
        if pool is None:
            pool = _usable_among(instance, is_end)
        pool = pool[is_end[instance.tails[pool]] & is_end[instance.heads[pool]]]
        ends = instance.tails[pool], instance.heads[pool]
        batches.append(pool[best_per_node(*ends, costs[pool], instance.node_count, _JOINS_PER_END)])


def _usable_among(instance: Instance, sites: Mask) -> Ints:
    found = [NO_INTS]
    for chunk in chunks(instance.edge_count):
        edges = np.flatnonzero(sites.take(instance.tails[chunk])) + chunk.start
        found.append(edges[sites.take(instance.heads[edges]) & instance.usable[edges]])
    return np.concatenate(found)
