"""A nested family of node sets whose cuts a point barely fills, for any demands.

A Gomory–Hu tree shows few of them: with three paths, each site alone is a minimum cut already. So a set is
grown from each site, by always taking in the site that lightens its cut most, and each light stage is kept.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...graph.demands import demands_of, parted_sets
from ..connectivity.reductions import Minor, support_graph
from ..protocol import Point


@dataclass(frozen=True)
class Tuning:
    most_slack: float = 0.7  # a looser set leaves too little violation
    most_sets: int = 1000  # the lightest; each two of them are compared
    most_work: int = 20_000_000  # sites squared times steps of growth; on a large graph the sets stay small


TUNING = Tuning()


@dataclass(frozen=True)
class NestedSets:
    """The first n items are the single sites. Larger sets follow, the largest first, and then the root."""

    members: list[Ints]
    parents: Ints
    demands: Ints
    slacks: Floats


class LightSets(NamedTuple):
    """Sets of several sites that part a terminal set, a row for each, and the weights of their cuts."""

    sides: Mask
    cuts: Floats


def light_sets_of(point: Point) -> LightSets:
    demands = demands_of(point.instance)
    sides, cuts = _grown_sets(point.derived(support_graph), demands.paths + TUNING.most_slack)
    useful = [demands.is_everywhere or bool(parted_sets(demands.terminal_sets, side)) for side in sides]
    kept = np.flatnonzero(useful)
    kept = kept[np.argsort(cuts[kept], kind="stable")[: TUNING.most_sets]]
    return LightSets(sides[kept], cuts[kept])


def nested_sets(point: Point) -> NestedSets:
    demands, graph = demands_of(point.instance), point.derived(support_graph)
    sides, cuts = point.derived(light_sets_of)
    # A set matters most where its demand and those of its sites differ in parity.
    same_parity = (sides @ demands.at_sites - demands.paths) % 2 == 0
    kept = _uncrossed(sides, np.lexsort((sides.sum(axis=1), cuts.round(3), same_parity)))
    kept = kept[np.argsort(-sides[kept].sum(axis=1), kind="stable")]

    root = graph.size + len(kept)
    parents, larger = np.full(root, root), [np.flatnonzero(side) for side in sides[kept]]
    for item, members in enumerate(larger, graph.size):
        parents[item], parents[members] = parents[members[0]], item
    needs = np.append(demands.at_sites, np.full(len(kept), demands.paths))
    slacks = (np.append(graph.degrees, cuts[kept]) - needs).clip(0)
    return NestedSets([*np.arange(graph.size)[:, None], *larger], parents, needs, slacks)


def _grown_sets(graph: Minor, below: float) -> tuple[Mask, Floats]:
    """Distinct sets of up to half the sites with cuts lighter than `below`, as rows, and those cuts."""
    size = graph.size
    found: dict[bytes, float] = {}
    steps = min(size // 2 - 1, TUNING.most_work // size**2)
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


def _uncrossed(sides: Mask, order: Ints) -> Ints:
    """In this order, each set that lies within, around or apart from all those taken before it."""
    counts = sides.astype(np.float32)
    shared, sizes = counts @ counts.T, counts.sum(axis=1)
    crosses = (shared > 0) & (shared < np.minimum.outer(sizes, sizes))
    kept, barred = [], np.zeros(len(sides), dtype=bool)
    for index in order.tolist():
        if not barred[index]:
            kept.append(index)
            barred |= crosses[index]
    return np.array(kept, dtype=np.intp)
