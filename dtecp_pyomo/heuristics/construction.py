"""A first network, greedily: a spanning tree, and then edges that close cycles over its bridges."""

import numpy as np

from ..arrays import Ints
from ..instance import Instance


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
    """A two-edge-connected network of the built edges and the earliest `preferred` ones, or None."""
    edges = list(dict.fromkeys([*instance.built.tolist(), *preferred.tolist()]))
    ends = dict(
        zip(
            edges,
            zip(instance.tails[edges].tolist(), instance.heads[edges].tolist(), strict=True),
            strict=True,
        )
    )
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
