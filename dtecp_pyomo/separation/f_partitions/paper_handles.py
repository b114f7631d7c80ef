"""The paper's own routine for F-partition inequalities, which the baseline `paper` uses."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Ints
from ...graph.algorithms import components, make_graph
from ..connectivity.reductions import Minor, reduced_graph
from ..protocol import MIN_VIOLATION, ZERO, Inequality, Point
from .teeth import f_partition_row


class PaperFPartitionSeparator:
    """The paper's heuristic: odd cycles of fractional edges through tight nodes of the reduced graph."""

    name = "f_partition"
    lazy = False

    def separate(self, point: Point) -> Iterator[Inequality]:
        minor = point.derived(reduced_graph)
        for handle in _odd_cycle_handles(minor):
            part = np.zeros(minor.size, dtype=np.int32)
            part[handle] = np.arange(1, len(handle) + 1)
            part = part[minor.node_of]
            members = part.nonzero()[0]
            if len(handle) < minor.size and (row := f_partition_row(point, members, part[None, members])):
                yield row


def _odd_cycle_handles(minor: Minor) -> Iterator[Ints]:
    """Label a search forest by depth: an edge within one level closes an odd cycle."""
    tight = np.abs(minor.degrees - 2) < MIN_VIOLATION
    usable = (minor.weights < 1 - ZERO) & tight[minor.tails] & tight[minor.heads]
    tails, heads = minor.tails[usable], minor.heads[usable]
    roots = np.unique(components(minor.size, tails, heads), return_index=True)[1]
    top = np.full(len(roots), minor.size)  # one extra node above all roots makes the forest one search
    graph = make_graph(minor.size + 1, np.concatenate([tails, top]), np.concatenate([heads, roots]))
    order, _, parents = graph.bfs(minor.size)
    depth = [0] * len(order)
    for node in order[1:]:
        depth[node] = depth[parents[node]] + 1
    for left, right in zip(tails.tolist(), heads.tolist(), strict=True):
        if depth[left] == depth[right]:
            cycle = []
            while left != right:
                cycle += [left, right]
                left, right = parents[left], parents[right]
            yield np.array([*cycle, left])
