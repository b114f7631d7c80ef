"""The paper's own routine for F-partition inequalities, which the baseline `paper` uses.

Its reductions O1 to O3 generalise those of Fonlupt and Mahjoub (2006).
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Ints
from ...graph.algorithms import components, make_graph
from ..connectivity.shrinking import Minor, support_graph
from ..protocol import MIN_VIOLATION, ZERO, Inequality, Point
from .teeth import f_partition_row


class PaperFPartitionSeparator:
    """The paper's heuristic: odd cycles of fractional edges through tight nodes of the reduced graph."""

    name = "f_partition"
    lazy = False

    def separate(self, point: Point) -> Iterator[Inequality]:
        minor = _reduced(point.derived(support_graph))
        for handle in _odd_cycle_handles(minor):
            part = np.zeros(minor.size, dtype=np.int32)
            part[handle] = np.arange(1, len(handle) + 1)
            part = part[minor.node_of]
            members, is_proper = part.nonzero()[0], len(handle) < minor.size
            if is_proper and (row := f_partition_row(point, members, part[None, members], 2 * len(handle))):
                yield row


def _reduced(graph: Minor) -> Minor:
    """Reductions O2 and O3, until neither applies."""
    while (smaller := _contract_paths(graph).contract_whole_cycles()).size < graph.size:
        graph = smaller
    return graph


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
