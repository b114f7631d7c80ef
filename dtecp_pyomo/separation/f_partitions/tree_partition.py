"""Series-parallel partition inequalities, for an odd number of paths k = 2h − 1 between all sites.

Take disjoint sets V₁, …, V_q that leave some site out, and any tree on them. A link between two sets counts
their distance in the tree, and a link from a set to the rest counts 1. These add up to h(q + 1) − 1 or more
(Didi Biha and Mahjoub, 1996; docs/inequalities.md has a short proof).

For three paths, it says that two neighbours in the tree share more than one link only as far as their cuts
have slack, and that one slack cannot serve two such pairs. Parity rows miss the second half. A tree starts
from two light sets that share more than one link, and grows while some set adds to the violation.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Mask
from ...graph.demands import demands_of
from ...instance import Instance
from ..protocol import MIN_VIOLATION, ZERO, Inequality, Point, Separator
from .laminar import grown_sets

_MOST_SITES = 1500  # each two sets are compared, and each site is one
_MOST_STARTS = 60  # pairs of sets to grow a tree from, at one point
_IDLE_STEPS = 6  # sets in a row that add nothing, taken in the hope of one that does
_MOST_ROWS = 20  # in one round


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    paths = instance.requirement.paths
    if paths == 1 or paths % 2 == 0 or instance.node_count > _MOST_SITES:
        return None
    return TreePartitionSeparator() if demands_of(instance).is_everywhere else None


class TreePartitionSeparator:
    name = "tree_partition"
    lazy = False

    def separate(self, point: Point) -> Iterator[Inequality]:
        if point.is_integer:
            return
        grower = _Grower(point, point.derived(grown_sets)[0])
        trees = {frozenset(tree.sets): tree for tree in map(grower.grown, grower.starts())}
        for tree in sorted(trees.values(), key=lambda tree: -tree.violation)[:_MOST_ROWS]:
            if tree.violation > MIN_VIOLATION and not grower.sides[tree.sets].any(axis=0).all():
                yield _row(point.instance, grower.sides[tree.sets], tree.distances)


@dataclass(frozen=True)
class _Tree:
    sets: list[int]
    distances: Ints
    violation: float

    def with_leaf(self, leaf: int, at: int, gain: float) -> "_Tree":
        distances = np.zeros((len(self.sets) + 1,) * 2, dtype=np.intp)
        distances[:-1, :-1] = self.distances
        distances[-1, :-1] = distances[:-1, -1] = self.distances[at] + 1
        return _Tree([*self.sets, leaf], distances, self.violation + gain)


class _Grower:
    def __init__(self, point: Point, light_sides: Mask) -> None:
        paths, support = point.instance.requirement.paths, point.support
        self.sides = np.vstack([np.eye(point.instance.node_count, dtype=bool), light_sides])
        inside = sparse.csc_array(self.sides, dtype=float)
        at_tails, at_heads = inside[:, support.tails], inside[:, support.heads]
        one_way: Floats = (at_tails.multiply(point.weights) @ at_heads.T).toarray()
        self._shared = one_way + one_way.T  # the weight between two disjoint sets
        self._overlap = (inside @ inside.T).toarray() > 0
        self._slacks = abs(at_tails - at_heads) @ point.weights - paths
        self._allowed = paths // 2  # what two tight neighbours may share

    def starts(self) -> Iterator[_Tree]:
        excess = np.triu(np.where(self._overlap, 0, self._shared - self._allowed))
        first, second = np.nonzero(excess > MIN_VIOLATION)
        violations = excess[first, second] - self._slacks[first] - self._slacks[second]
        for pair in np.argsort(-violations, kind="stable")[:_MOST_STARTS].tolist():
            yield _Tree([int(first[pair]), int(second[pair])], 1 - np.eye(2, dtype=np.intp), violations[pair])

    def grown(self, tree: _Tree) -> _Tree:
        best, barred = tree, self._overlap[tree.sets].any(axis=0)
        while len(tree.sets) < len(best.sets) + _IDLE_STEPS:
            # For each set that could be a new leaf, and each place in the tree to hang it.
            gains = (1 - tree.distances) @ self._shared[tree.sets] - (self._allowed + self._slacks)
            gains[:, barred] = -np.inf
            at, leaf = divmod(int(gains.argmax()), len(barred))
            if gains[at, leaf] < -ZERO:
                break
            tree, barred = tree.with_leaf(leaf, at, gains[at, leaf]), barred | self._overlap[leaf]
            if tree.violation > best.violation + ZERO:
                best = tree
        return best


def _row(instance: Instance, sides: Mask, distances: Ints) -> Inequality:
    """A partition counts a link between two of its sets once, so distant ones get the rest as weights."""
    part = np.arange(1, len(sides) + 1, dtype=np.int32) @ sides
    extra = np.pad(distances - 1, (1, 0)).clip(0).astype(np.int16)[part[instance.tails], part[instance.heads]]
    members, edges = np.flatnonzero(part), np.flatnonzero(extra)
    rhs = (instance.requirement.paths + 1) // 2 * (len(sides) + 1) - 1
    return Inequality(instance, ">=", rhs, edges, extra[edges].astype(float), members, part[None, members])
