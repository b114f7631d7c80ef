"""Disjunctive F-partition inequalities: finding the handles."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints, bucket, locate
from ..instance import Instance
from .conflict_support import support_conflicts
from .graphs import components, light_cuts, make_graph
from .protocol import MIN_VIOLATION, ZERO, Inequality, Point, Separator
from .reductions import Minor, reduced_graph
from .teeth import f_partition_row
from .tight_sets import SetTree, tight_set_tree

_LARGEST_TREE = 300  # nodes; a larger fractional component is split at its lightest edges


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    if instance.requirement.paths != 2 or not instance.requirement.holds_everywhere:
        return None  # the proof adds up cut rows whose right-hand side is 2
    return PaperFPartitionSeparator() if formulation == "paper" else FPartitionSeparator()


class FPartitionSeparator:
    """Minimum odd cuts, in the support graph joined to a tree of tight sets.

    A cut of that graph pays min(x, 1 − x) for each edge that leaves the handle, and the slack of each set
    that it parts from its parent. Those sets are the V_i. A cut below 1 with an odd number of teeth is a
    violated row.
    """

    name = "f_partition"
    lazy = False
    special_case_of = "zero_half"
    frequency = 3

    def separate(self, point: Point) -> Iterator[Inequality]:
        if point.is_integer:
            return
        tree, size = tight_set_tree(point), point.instance.node_count
        handles = sorted(_odd_cuts(point, tree), key=lambda found: found[0])
        for _, side in handles[: 5 + size // 14]:  # more rows a round only slow the LP
            if row := f_partition_row(point, *_nested_sets(tree, side, size)):
                yield row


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


def _odd_cuts(point: Point, tree: SetTree) -> Iterator[tuple[float, Ints]]:
    """Sides of light odd cuts, as items of the tree, ranked so that sparse, much violated rows lead."""
    support, items = point.support, len(tree.parent)
    heavy = point.weights > 0.5
    odd = np.bincount(np.concatenate([support.tails[heavy], support.heads[heavy]]), minlength=items) % 2
    fractional = (point.weights < 1 - ZERO).nonzero()[0]
    loose = (tree.slack > ZERO).nonzero()[0]
    tails = np.concatenate([support.tails[fractional], loose])
    heads = np.concatenate([support.heads[fractional], tree.parent[loose]])
    values = point.weights[fractional]
    capacity = np.concatenate([np.minimum(values, 1 - values), np.minimum(tree.slack[loose], 1)])
    flip = np.concatenate([np.abs(1 - 2 * values), np.ones(len(loose))])  # to move an edge into or out of F
    rivals, savings = _merged_teeth(point, fractional)

    off_root = heads != items - 1
    for piece in _pieces(items, tails[off_root], heads[off_root], capacity[off_root]):
        place = np.zeros(items, dtype=np.intp)  # node 0 of the small graph stands for all else, with the root
        place[piece] = np.arange(1, len(piece) + 1)
        touching = (place[tails] != place[heads]).nonzero()[0]
        ends = place[tails[touching]], place[heads[touching]]
        here, present = locate(touching, rivals)
        both = present[:, 0] & present[:, 1]
        sides, totals = light_cuts(
            len(piece) + 1, *ends, capacity[touching], 1 + savings[both].max(initial=0)
        )
        crossing = sides[:, ends[0]] != sides[:, ends[1]]
        flips = np.where(crossing, flip[touching], 1).min(axis=1, initial=1)
        # Merging two teeth changes their parity too, so such a cut is judged when its teeth are chosen.
        saved = (crossing[:, here[both]].all(axis=2) * savings[both]).max(axis=1, initial=0)
        totals += np.where(saved > 0, -saved, np.where(sides[:, 1:] @ odd[piece] % 2, 0, flips))
        for index in (totals < 1 - 2 * MIN_VIOLATION).nonzero()[0].tolist():
            side = piece[sides[index, 1:]]
            yield len(side) ** 0.5 / (1 - totals[index]), side


def _nested_sets(tree: SetTree, side: Ints, size: int) -> tuple[Ints, Ints]:
    """The sets that a cut parts from their parents, as members and a row of parts for each depth."""
    inside = np.zeros(len(tree.parent), dtype=bool)
    inside[side] = True
    used = inside != inside[tree.parent]
    if side[-1] < size:  # single nodes only
        return side, np.arange(1, len(side) + 1)[None]
    above: dict[int, tuple[int, ...]] = {
        len(used) - 1: ()
    }  # for each set, the used sets that hold it, outermost first

    def chain(item: int) -> tuple[int, ...]:
        path = []
        while item not in above:
            path.append(item)
            item = parents[item]
        for item in reversed(path):
            above[item] = (*above[parents[item]], item) if used[item] else above[parents[item]]
        return above[item]

    parents = tree.parent.tolist()
    holders = np.unique(tree.parent[:size]).tolist()
    chains = [chain(item) for item in holders]
    table = np.full((max(map(len, chains)) + 1, len(used)), -1)
    depth = np.zeros(len(used), dtype=np.intp)
    for item, sets in zip(holders, chains, strict=True):
        table[: len(sets), item], depth[item] = sets, len(sets)
    members = (used[:size] | (depth[tree.parent[:size]] > 0)).nonzero()[0]
    layers = table[:, tree.parent[members]]
    single = used[members].nonzero()[0]
    layers[depth[tree.parent[members[single]]], single] = members[single]
    numbered = [
        np.unique(np.append(layer, -1), return_inverse=True)[1][:-1] for layer in layers if layer.max() >= 0
    ]
    return members, np.array(numbered)


def _merged_teeth(point: Point, places: Ints) -> tuple[Ints, Floats]:
    """The rivals among some ascending places of the support, and what each pair saves as one tooth."""
    pairs = point.derived(support_conflicts)
    found, present = locate(places, pairs)
    values = point.weights[pairs]
    savings = np.minimum(values, 1 - values).sum(axis=1) - np.abs(1 - values.sum(axis=1))
    useful = present.all(axis=1) & (savings > ZERO)
    return found[useful], savings[useful]


def _pieces(size: int, tails: Ints, heads: Ints, capacity: Floats) -> Iterator[Ints]:
    """The components of the fractional edges: no handle gains by spanning two."""
    label = components(size, tails, heads)
    for floor in (0.1, 0.2, 0.3, 0.4, 0.49):
        large = np.bincount(label)[label[tails]] > _LARGEST_TREE
        if not large.any():
            break
        keep = (label[tails] == label[heads]) & (~large | (capacity > floor))
        label = components(size, tails[keep], heads[keep])
    starts, order = bucket(label, size)
    for piece in (np.diff(starts) > 1).nonzero()[0].tolist():
        yield order[starts[piece] : starts[piece + 1]]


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
