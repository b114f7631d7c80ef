"""A laminar family of node sets whose cut rows are tight at a point, or nearly so.

An F-partition row pays the slack of each set that it uses, and may spend less than 1 in all. So with two
paths, a site with x(δ(v)) = 3 is of no use alone. But a tight set that holds it costs nothing:

    a ─── v ═══ w ─── b     Each line is a link at 1. The sites v and w have a slack of 1 each,
                            but the set {v, w} has none. It joins the family, as their parent.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask, marked
from ...graph.demands import NO_TERMINAL, demands_of
from ..connectivity.shrinking import Minor, shrunk_support, support_graph
from ..protocol import Point

_LEAST_GAIN = 1e-3  # of slack, for a shrunk set to be worth a place
_MOST_SLACK = 0.7  # of a grown set; a looser one leaves too little violation
_MOST_GROWN_SETS = 1000  # the lightest; each two of them are compared
_MOST_GROWTH = 20_000_000  # sites squared times steps; on a large graph the sets stay small


class _NodeSet(NamedTuple):
    """Up to half of the sites, whose cut needs `paths` links."""

    sites: Ints
    cut: float


class LaminarFamily:
    """A tree of *items*: the n single sites, then sets that do not cross, largest first, then the root."""

    def __init__(self, point: Point) -> None:
        demands, graph = demands_of(point.instance), point.derived(support_graph)
        # Shrinking is far quicker, but misses the sets that matter only for the parity of their demands.
        is_even = demands.is_everywhere and demands.paths % 2 == 0
        sets = _shrunk_sets(point) if is_even else _uncrossed_sets(point)
        sets.sort(key=lambda each: -len(each.sites))
        self.site_count, self.root = graph.size, graph.size + len(sets)
        self._sites_of = [each.sites for each in sets]
        self.parents = np.full(self.root + 1, self.root)
        for item, sites in enumerate(self._sites_of, graph.size):
            self.parents[item], self.parents[sites] = self.parents[sites[0]], item
        self.demands = np.concatenate([demands.at_sites, np.full(len(sets), demands.paths), [0]])
        cuts = np.concatenate([graph.degrees, [each.cut for each in sets], [0]])
        self.slacks = np.maximum(cuts - self.demands, 0)

    def sets_parted_by(self, side: Ints) -> tuple[Ints, Ints, int]:
        """The items that a side parts from their parents: `members`, `parts`, and their whole demand."""
        size, inside = self.site_count, marked(self.root + 1, side)
        used = np.flatnonzero(inside != inside[self.parents])
        singles, larger = used[used < size], used[used >= size]
        # Each set takes the first layer below those that hold it, so the sets of a layer are disjoint.
        layers, depths = [np.zeros(size, dtype=np.int32)], np.zeros(size, dtype=np.intp)
        for item in larger.tolist():
            sites = self._sites_of[item - size]
            depth = depths[sites[0]]
            layers[depth][sites], depths[sites] = layers[depth].max() + 1, depth + 1
            if depth + 1 == len(layers):
                layers.append(np.zeros(size, dtype=np.int32))
        for depth, layer in enumerate(layers):
            sites = singles[depths[singles] == depth]
            layer[sites] = layer.max() + 1 + np.arange(len(sites))
        members = layers[0].nonzero()[0]
        parts = np.array([layer[members] for layer in layers if layer.any()])
        return members, parts, int(self.demands[used].sum())


def _shrunk_sets(point: Point) -> list[_NodeSet]:
    """Of the sets that cut separation meets, those with less slack than their largest subsets together."""
    shrinking, need = point.derived(shrunk_support), point.instance.requirement.paths
    slacks = np.maximum(shrinking.levels[0].degrees - need, 0)  # of the largest sets so far within each node
    if not slacks.any():
        return []
    found: list[tuple[Mask, float]] = []
    for lower, minor in pairwise(shrinking.levels):
        slacks, own = np.bincount(lower.nodes_in(minor), slacks), np.maximum(minor.degrees - need, 0)
        saves = np.flatnonzero(own < np.minimum(slacks, 1) - _LEAST_GAIN)
        slacks[saves] = own[saves]
        found += [(minor.node_of == node, minor.degrees[node]) for node in saves]
    for side, cut in sorted(shrinking.last_cuts, key=lambda cut: cut[0].sum()):
        if (slack := max(cut - need, 0)) < min(slacks[side].sum(), 1) - _LEAST_GAIN:
            slacks[side] = slack / side.sum()
            found.append((side[shrinking.levels[-1].node_of], cut))
    # A complement has the same cut, and the smaller side gives sparser rows.
    sets = (_NodeSet(np.flatnonzero(side ^ (2 * side.sum() > len(side))), cut) for side, cut in found)
    return [each for each in sets if len(each.sites) > 1]


def _uncrossed_sets(point: Point) -> list[_NodeSet]:
    """Of the grown sets, best first, each that lies within, around or apart from all taken before it."""
    demands, (sides, cuts) = demands_of(point.instance), point.derived(grown_sets)
    counts = sides.astype(np.float32)
    shared, sizes = counts @ counts.T, counts.sum(axis=1)
    crosses = (shared > 0) & (shared < np.minimum.outer(sizes, sizes))
    # A set matters most where its demand and those of its sites differ in parity.
    same_parity = (sides @ demands.at_sites - demands.paths) % 2 == 0
    kept, barred = [], np.zeros(len(sides), dtype=bool)
    for index in np.lexsort((sizes, cuts.round(3), same_parity)).tolist():
        if not barred[index]:
            kept.append(_NodeSet(sides[index].nonzero()[0], cuts[index]))
            barred |= crosses[index]
    return kept


def grown_sets(point: Point) -> tuple[Mask, Floats]:
    """Sets of several sites that part a terminal set, a row for each, and their cuts, which are light.

    Shrinking and a Gomory–Hu tree show few of them: with three paths, each site alone is a minimum cut. So a
    set grows from each site, by taking in the site that lightens its cut most, and each light stage is kept.
    """
    demands = demands_of(point.instance)
    sides, cuts = _grow(point.derived(support_graph), demands.paths + _MOST_SLACK)
    terminals = np.flatnonzero(demands.terminal_sets != NO_TERMINAL)
    _, firsts, labels = np.unique(demands.terminal_sets[terminals], return_index=True, return_inverse=True)
    kept = np.flatnonzero((sides[:, terminals] != sides[:, terminals[firsts[labels]]]).any(axis=1))
    kept = kept[np.argsort(cuts[kept], kind="stable")[:_MOST_GROWN_SETS]]
    return sides[kept], cuts[kept]


def _grow(graph: Minor, below: float) -> tuple[Mask, Floats]:
    """Distinct sets of up to half the sites with cuts lighter than `below`, as rows, and those cuts."""
    size = graph.size
    found: dict[bytes, float] = {}
    steps = min(size // 2 - 1, _MOST_GROWTH // size**2)
    if steps > 0 and len(graph.weights):
        between = np.zeros((size, size))
        np.add.at(between, (graph.tails, graph.heads), graph.weights)
        between += between.T
        starts = np.flatnonzero(graph.degrees)
        rows, cuts = np.arange(len(starts)), graph.degrees[starts]
        # What taking in a site adds to each set's cut. It is infinite for the sites inside, and unused ones.
        growth = np.where(graph.degrees > 0, graph.degrees, np.inf) - 2 * between[starts]
        inside = starts[:, None] == np.arange(size)
        growth[inside] = np.inf
        for _ in range(steps):
            best = growth.argmin(axis=1)
            cuts = cuts + growth[rows, best]
            growth -= 2 * between[best]
            growth[rows, best], inside[rows, best] = np.inf, True
            found.update((inside[row].tobytes(), cuts[row]) for row in np.flatnonzero(cuts < below))
    sides = np.frombuffer(b"".join(found), dtype=np.bool_).reshape(-1, size)
    return sides, np.array(list(found.values()))
