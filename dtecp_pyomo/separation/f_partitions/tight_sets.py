"""A tree of nested sets of sites whose cut rows are tight, or nearly so, at a point.

An F-partition row pays the slack x(δ(S)) − 2 of each set that it uses, and may spend less than 1 in all. So a
site with x(δ(v)) = 3 is of no use alone. But a tight set that holds it costs nothing:

    a ─── v ═══ w ─── b     Each line is a link at 1. The sites v and w have a slack of 1 each,
                            but the set {v, w} has none. It joins the tree, as their parent.

The candidates are the sets that cut separation has met anyway: those that it shrank, level by level, and
then the light cuts of what was left. See "Nested F-partitions" in docs/inequalities.md.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...graph.algorithms import components, light_cuts
from ..connectivity.reductions import Minor, shrinking_levels
from ..protocol import Point

_LEAST_GAIN = 1e-3  # of slack, for a set to be worth a place
_USELESS_CUT = 3  # its slack alone is all that a row can spend


@dataclass(frozen=True)
class SetTree:
    """The first n items are the single nodes. The last item is the root, which stands for all nodes."""

    parent: Ints
    slack: Floats  # x(δ(S)) − 2, of the cut between an item and its parent

    @property
    def root(self) -> int:
        return len(self.parent) - 1


def cuts_of_last_level(point: Point) -> list[tuple[Mask, float]]:
    """Nested sides of the smallest minor, with cuts lighter than 3: its components, and their cut trees."""
    last = point.derived(shrinking_levels)[-1]
    if last.size < 4:  # every cut is a node
        return []
    cuts: list[tuple[Mask, float]] = []
    component = components(last.size, last.tails, last.heads)
    for label in np.flatnonzero(np.bincount(component) > 1):
        inside = component == label
        place, edges = np.cumsum(inside) - 1, inside[last.tails]
        small = int(place[-1]) + 1, place[last.tails[edges]], place[last.heads[edges]]
        sides, weights = light_cuts(*small, last.weights[edges], _USELESS_CUT - _LEAST_GAIN)
        proper = (sides.sum(axis=1) > 1).nonzero()[0]
        cuts += zip(sides[proper][:, place] & inside, weights[proper].tolist(), strict=True)
        if not inside.all():
            cuts.append((inside, 0.0))
    return cuts


def tight_set_tree(point: Point) -> SetTree:
    """The sets that have less slack than their largest subsets have together. No other set adds anything."""
    levels = point.derived(shrinking_levels)
    forest = _Forest(levels[0])
    if forest.slack.any():
        for lower, upper in pairwise(levels):
            forest.add_shrunk_sets(lower, upper)
        for side, weight in sorted(point.derived(cuts_of_last_level), key=lambda cut: cut[0].sum()):
            forest.add_cut(side, weight)
    return forest.under_one_root()


class _Forest:
    """The tree while it grows from the sites upwards. A set is numbered after all its subsets."""

    def __init__(self, sites: Minor) -> None:
        self._sites = self._count = sites.size
        most = 2 * sites.size + 1
        self.parent, self.slack, self.size = np.full(most, -1), np.zeros(most), np.ones(most)
        self.slack[: sites.size] = np.maximum(sites.degrees - 2, 0)
        self._tops = np.arange(sites.size)  # the items that have no parent yet,
        self._homes = np.arange(sites.size)  # and the node of the present level in which each lies

    def add_shrunk_sets(self, lower: Minor, upper: Minor) -> None:
        """Go up one level. Each of its nodes becomes a set if that saves slack."""
        above = np.empty(lower.size, dtype=np.intp)
        above[lower.node_of] = upper.node_of
        self._homes = above[self._homes]
        own_slack = np.maximum(upper.degrees - 2, 0)
        slack_of_parts = np.minimum(np.bincount(self._homes, self.slack[self._tops]), 1)
        saves = own_slack < slack_of_parts - _LEAST_GAIN
        if upper.size > 1 and saves.any():
            nodes, adopted = np.flatnonzero(saves), saves[self._homes]
            new_parents = (np.cumsum(saves) - 1)[self._homes[adopted]]
            self._add(adopted, new_parents, nodes, own_slack[nodes], np.bincount(upper.node_of)[nodes])

    def add_cut(self, side: Mask, weight: float) -> None:
        """Make a set of some nodes of the last level, if that saves slack."""
        adopted, slack = side[self._homes], max(weight - 2, 0)
        parts = self._tops[adopted]
        if len(parts) > 1 and slack < self.slack[parts].sum() - _LEAST_GAIN:
            self._add(adopted, 0, self._homes[adopted][:1], slack, self.size[parts].sum())

    def under_one_root(self) -> SetTree:
        root = self._count
        self.parent[self._tops] = self.parent[root] = root
        is_large = self.size[:root] > self._sites / 2
        return _rooted_at_centre(self.parent[: root + 1], self.slack[: root + 1], is_large)

    def _add(
        self, adopted: Mask, parents: Ints | int, homes: Ints, slacks: Floats | float, sizes: Ints | float
    ) -> None:
        """Add one set for each home. `parents` says, counting from 0, which of them adopts each top."""
        new = np.arange(self._count, self._count + len(homes))
        self.parent[self._tops[adopted]] = self._count + parents
        self.slack[new], self.size[new] = slacks, sizes
        self._tops, self._homes = (
            np.append(self._tops[~adopted], new),
            np.append(self._homes[~adopted], homes),
        )
        self._count += len(homes)


def _rooted_at_centre(parent: Ints, slack: Floats, large: Mask) -> SetTree:
    """Swap each set of more than half the nodes for its complement, which gives sparser rows."""
    path = [*large.nonzero()[0].tolist(), len(parent) - 1]  # upwards, since parents come later
    if len(path) > 1:
        parent[path[1:]], slack[path[1:]] = path[:-1], slack[path[:-1]]
        parent[path[0]], slack[path[0]] = path[0], 0
        swap = np.arange(len(parent))
        swap[[path[0], path[-1]]] = path[-1], path[0]
        parent, slack = swap[parent[swap]], slack[swap]
    return SetTree(parent, slack)
