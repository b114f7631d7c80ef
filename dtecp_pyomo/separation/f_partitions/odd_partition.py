"""F-partition inequalities for any demands: the parity rows where not every cut needs exactly two links.

Take node sets V₁, …, V_p whose cuts need b₁, …, b_p links. Let k_e count those that link e leaves, and let F
be some links with an odd k_e, such that Σ b_i − |F| is odd. Then

    Σ ⌈k_e / 2⌉ x_e − x(F) ≥ (Σ b_i − |F| + 1) / 2.

With three paths, five sites need 15 link ends, so at least 8 links touch them, where the cuts ask for 7½.

The sets come from a nested family: the single sites, and larger sets whose cuts are nearly tight. In the
*parity graph*, each set is joined to the next larger one by an edge that weighs its slack, and each link
weighs min(x, 1 − x). An edge is odd if its set's b is, or its link is above ½. A cut of that graph with an
odd number of odd edges, which weighs less than 1, is a violated row. See docs/inequalities.md.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Ints, Mask
from ...graph.algorithms import component_cuts
from ...instance import Instance
from ..protocol import MIN_VIOLATION, ZERO, Inequality, Point, Separator
from .nested_sets import NestedSets, nested_sets

_FEWEST_ROWS, _ROWS_PER_SITE = 5, 0.15  # kept in one round; more only slow the LP


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    requirement = instance.requirement
    left_to_others = requirement.paths == 1 or (requirement.paths == 2 and requirement.holds_everywhere)
    return None if left_to_others else OddPartitionSeparator()


class OddPartitionSeparator:
    name = "odd_partition"
    lazy = False
    frequency = 3

    def separate(self, point: Point) -> Iterator[Inequality]:
        if point.is_integer:
            return
        sets, size = nested_sets(point), point.instance.node_count
        found = sorted(_light_odd_cuts(point, sets), key=lambda cut: cut[0])
        for _, used, teeth in found[: _FEWEST_ROWS + int(_ROWS_PER_SITE * size)]:
            yield _row(point.instance, sets, used, teeth)


def _light_odd_cuts(point: Point, sets: NestedSets) -> Iterator[tuple[float, Ints, Ints]]:
    """The sets and the links F of each violated row, with a rank that puts sparse, deep ones first."""
    support, values, items = point.support, point.weights, len(sets.parents)
    tails, heads = np.append(np.arange(items), support.tails), np.append(sets.parents, support.heads)
    weights = np.append(sets.slacks.clip(max=1), np.minimum(values, 1 - values))
    odd = np.append(sets.demands % 2 == 1, values > 0.5)
    flips = np.append(np.full(items, np.inf), np.abs(1 - 2 * values))  # to move a link into or out of F
    heavy = weights > ZERO
    cuts = list(component_cuts(items + 1, tails[heavy], heads[heavy], weights[heavy], 1))
    # A tight set of tight parts has no edge of any weight, and is a cut by itself.
    lone = np.setdiff1d(
        np.arange(point.instance.node_count, items + 1), np.append(tails[heavy], heads[heavy])
    )
    for side, weight in cuts + [(np.arange(items + 1) == item, 0.0) for item in lone]:
        crossing = np.flatnonzero(side[tails] != side[heads])
        chosen: Mask = odd[crossing]
        if len(crossing) and not chosen.sum() % 2:
            cheapest = flips[crossing].argmin()
            chosen[cheapest], weight = not chosen[cheapest], weight + flips[crossing[cheapest]]
        used = crossing[crossing < items]
        if len(used) and weight < 1 - 2 * MIN_VIOLATION:
            teeth = support.edges[crossing[chosen & (crossing >= items)] - items]
            yield len(used) ** 0.5 / (1 - weight), used, teeth


def _row(instance: Instance, sets: NestedSets, used: Ints, teeth: Ints) -> Inequality:
    """Each set takes the first layer below those that hold it, so that the sets of a layer are disjoint."""
    layers: list[Ints] = []
    depth = np.zeros(instance.node_count, dtype=np.intp)
    for members in sorted((sets.members[item] for item in used.tolist()), key=len, reverse=True):
        layer = depth[members].max()
        if layer == len(layers):
            layers.append(np.zeros(instance.node_count, dtype=np.int32))
        layers[layer][members], depth[members] = layers[layer].max() + 1, layer + 1
    members, rhs = np.flatnonzero(depth), (int(sets.demands[used].sum()) - len(teeth) + 1) // 2
    return Inequality(
        instance, ">=", rhs, teeth, np.full(len(teeth), -1.0), members, np.array(layers)[:, members]
    )
