"""A nested family of node sets whose cut inequalities are tight, or nearly so, at a point."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints, Mask
from .graphs import components, light_cuts
from .protocol import Point
from .reductions import shrinking_levels

_GAIN = 1e-3


@dataclass(frozen=True)
class SetTree:
    """The first n items are the single nodes. The last item is the root, which stands for all nodes."""

    parent: Ints
    slack: Floats  # x(δ(S)) − 2, of the cut between an item and its parent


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
        sides, weights = light_cuts(*small, last.weights[edges], 3 - _GAIN)
        proper = (sides.sum(axis=1) > 1).nonzero()[0]
        cuts += zip(sides[proper][:, place] & inside, weights[proper].tolist(), strict=True)
        if not inside.all():
            cuts.append((inside, 0.0))
    return cuts


def tight_set_tree(point: Point) -> SetTree:
    """The sets that have less slack than their largest subsets have together. No other set adds anything."""
    levels = point.derived(shrinking_levels)
    size = levels[0].size
    most = 2 * size + 1
    parent, slack, weight = np.full(most, -1), np.zeros(most), np.ones(most)
    slack[:size] = np.maximum(levels[0].degrees - 2, 0)
    items, home, count = (
        np.arange(size),
        np.arange(size),
        size,
    )  # the items without a parent, and their minor nodes

    for lower, upper in pairwise(levels if slack.any() else ()):
        up = np.empty(lower.size, dtype=np.intp)
        up[lower.node_of] = upper.node_of
        home = up[home]
        own = np.maximum(upper.degrees - 2, 0)
        gains = own < np.minimum(np.bincount(home, slack[items]), 1) - _GAIN
        if upper.size > 1 and gains.any():
            new = gains.nonzero()[0]
            numbers, absorbed = np.arange(count, count + len(new)), gains[home]
            parent[items[absorbed]] = (np.cumsum(gains) + count - 1)[home[absorbed]]
            slack[numbers], weight[numbers] = own[new], np.bincount(upper.node_of)[new]
            items, home = np.append(items[~absorbed], numbers), np.append(home[~absorbed], new)
            count += len(new)

    for side, cut in (
        sorted(point.derived(cuts_of_last_level), key=lambda pair: pair[0].sum()) if slack.any() else ()
    ):
        absorbed = side[home]
        if max(cut - 2, 0) < slack[items[absorbed]].sum() - _GAIN and absorbed.sum() > 1:
            parent[items[absorbed]] = count
            slack[count], weight[count] = max(cut - 2, 0), weight[items[absorbed]].sum()
            items, home = np.append(items[~absorbed], count), np.append(home[~absorbed], home[absorbed][0])
            count += 1

    parent[items] = parent[count] = count
    return _rooted_at_centre(parent[: count + 1], slack[: count + 1], weight[:count] > size / 2)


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
