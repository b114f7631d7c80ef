"""Implications: a link that is built rules out its rivals, so the other links of a cut must do their work.

Let every network have at least d links in δ(W). Let K be a clique of the conflict graph, and R the links of
δ(W) that are in conflict with all of K. Then x(δ(W) ∖ R) ≥ d · x(K): if a link of K is built, none of R is.

At a site with the links a, b and c, where a excludes b, that reads x_a + x_c ≥ 2 x_a, or x_a ≤ x_c.
Probing would find it too, as an implied bound. See "Implications" in docs/inequalities.md.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...arrays import Ints, Mask
from ...graph.demands import site_demands
from ...instance import Instance
from ..connectivity.shrinking import Minor, shrunk_support
from ..protocol import Inequality, Point, Separator
from .support import support_conflicts

_LEAST_VIOLATION = 0.01


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return ImplicationSeparator() if len(instance.conflicts) else None


class ImplicationSeparator:
    """Tries each link of the support against each site, and each set that cut separation has shrunk."""

    name = "implication"
    lazy = False
    frequency = 5

    def separate(self, point: Point) -> Iterator[Inequality]:
        if point.is_integer or not len(point.derived(support_conflicts)):
            return
        instance, levels = point.instance, point.derived(shrunk_support).levels
        yield from _rows(point, levels[0], site_demands(instance))
        if instance.requirement.holds_everywhere:
            for lower, minor in pairwise(levels):
                is_new = np.bincount(lower.nodes_in(minor)) > 1
                if minor.size > 1:
                    yield from _rows(point, minor, instance.requirement.paths * is_new)


def _rows(point: Point, minor: Minor, demands: Ints) -> Iterator[Inequality]:
    """The violated rows whose set W is a node of the minor: the worst one for each."""
    pairs, support = point.derived(support_conflicts), point.support
    links, rivals = np.concatenate([pairs, pairs[:, ::-1]]).T
    ends = minor.node_of[support.tails[rivals]], minor.node_of[support.heads[rivals]]
    leaving = np.tile(ends[0] != ends[1], 2)
    codes = (np.tile(links, 2) * minor.size + np.concatenate(ends))[leaving]
    distinct, places = np.unique(codes, return_inverse=True)
    ruled_out = np.bincount(places, np.tile(point.weights[rivals], 2)[leaving])
    links, nodes = np.divmod(distinct, minor.size)
    violations = demands[nodes] * point.weights[links] - minor.degrees[nodes] + ruled_out
    order = np.argsort(-violations, kind="stable")[: np.count_nonzero(violations > _LEAST_VIOLATION)]
    for place in order[np.sort(np.unique(nodes[order], return_index=True)[1])].tolist():
        node = nodes[place]
        yield _lifted_row(point, minor.node_of == node, int(support.edges[links[place]]), int(demands[node]))


def _lifted_row(point: Point, inside: Mask, link: int, demand: int) -> Inequality:
    """The row of one link. Each rival that is in conflict with all the others moves from R into K."""
    instance = point.instance
    rivals = instance.conflicts.rivals(link)
    ruled_out = set(rivals[inside[instance.tails[rivals]] != inside[instance.heads[rivals]]].tolist())
    clique = [link]
    for rival in sorted(ruled_out & point.columns.contested):
        if len(instance.conflicts.rivals_in(rival, ruled_out)) == len(ruled_out) - 1:
            clique.append(rival)
    edges = np.array(sorted(ruled_out | {link}))
    weights = np.where(np.isin(edges, clique), -float(demand), -1.0)
    return Inequality(instance, ">=", 0, edges, weights, np.flatnonzero(inside), family="implication")
