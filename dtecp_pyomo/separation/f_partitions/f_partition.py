"""Disjunctive F-partition inequalities, over nested sets.

Add up the cut rows of some sets V₁, …, V_p. The links that leave the *handle*, the sites in an odd number of
the sets, get odd coefficients. Make those even with bounds: x ≤ 1 for an odd number of *teeth*, and x ≥ 0 for
the others. Then halve and round up. The row is violated if all that was added has less than 1 of slack.

Take two triangles at ½, joined by three links at 1. Let the sets be the three sites of one triangle, and the
teeth the three joining links. Nothing has slack, and the row says that the triangle needs 2, where it has 1½.

So the task is to find a light cut with an odd number of teeth (odd_cuts.py), in a graph that holds both the
point and a tree of its tight sets (tight_sets.py). This file turns such a cut into sets, and teeth.py chooses
the teeth. See "Nested F-partitions" in docs/inequalities.md.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import Ints, Mask
from ...instance import Instance
from ..protocol import Inequality, Point, Separator
from .odd_cuts import odd_cuts
from .paper_handles import PaperFPartitionSeparator
from .teeth import f_partition_row
from .tight_sets import SetTree, tight_set_tree

_NO_SET = -1


@dataclass(frozen=True)
class RowsPerRound:
    """These rows are dense, so more of them at once only slow the LP."""

    least: int = 5
    sites_for_each_more: int = 14


ROWS = RowsPerRound()


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    if instance.requirement.paths != 2 or not instance.requirement.holds_everywhere:
        return None  # the proof adds up cut rows whose right-hand side is 2
    return PaperFPartitionSeparator() if formulation == "paper" else FPartitionSeparator()


class FPartitionSeparator:
    name = "f_partition"
    lazy = False
    special_case_of = "zero_half"
    frequency = 3

    def separate(self, point: Point) -> Iterator[Inequality]:
        if point.is_integer:
            return
        tree, size = tight_set_tree(point), point.instance.node_count
        ranked = sorted(odd_cuts(point, tree), key=lambda cut: cut.rank)
        for cut in ranked[: ROWS.least + size // ROWS.sites_for_each_more]:
            if row := f_partition_row(point, *_nested_sets(tree, cut.side, size)):
                yield row


def _nested_sets(tree: SetTree, side: Ints, size: int) -> tuple[Ints, Ints]:
    """The sets that a cut parts from their parents, as `Inequality` takes them: `members` and `parts`."""
    if side[-1] < size:  # single sites only, so nothing is nested
        return side, np.arange(1, len(side) + 1)[None]
    inside = np.zeros(len(tree.parent), dtype=bool)
    inside[side] = True
    members, layers = _layers(tree, inside != inside[tree.parent], size)
    return members, np.array([_numbered_from_one(layer) for layer in layers if layer.max() != _NO_SET])


def _layers(tree: SetTree, used: Mask, size: int) -> tuple[Ints, Ints]:
    """The sites that lie in a used set, and a row for each depth: each such site's set there, if any."""
    holder = tree.parent[:size]  # the smallest set around each site
    holders = np.unique(holder).tolist()
    chains = _used_sets_around(tree, used, holders)
    set_at = np.full((max(map(len, chains)) + 1, len(used)), _NO_SET)
    depth = np.zeros(len(used), dtype=np.intp)
    for item, sets in zip(holders, chains, strict=True):
        set_at[: len(sets), item], depth[item] = sets, len(sets)
    members = np.flatnonzero(used[:size] | (depth[holder] > 0))
    layers = set_at[:, holder[members]]
    alone = np.flatnonzero(used[members])  # a site that is a set itself lies one deeper than its holder
    layers[depth[holder[members[alone]]], alone] = members[alone]
    return members, layers


def _used_sets_around(tree: SetTree, used: Mask, items: list[int]) -> list[tuple[int, ...]]:
    """For each of some sets, the used ones among itself and those that hold it, outermost first."""
    parents = tree.parent.tolist()
    around: dict[int, tuple[int, ...]] = {tree.root: ()}
    for item in items:
        unknown = []
        while item not in around:
            unknown.append(item)
            item = parents[item]
        for item in reversed(unknown):
            around[item] = (*around[parents[item]], item) if used[item] else around[parents[item]]
    return [around[item] for item in items]


def _numbered_from_one(layer: Ints) -> Ints:
    """The layer's sets as 1, 2, …, and 0 for a site in none."""
    return np.unique(np.append(layer, _NO_SET), return_inverse=True)[1][:-1]
