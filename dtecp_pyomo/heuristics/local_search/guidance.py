"""Which edges the heuristics look at, and in which order: by cost at first, and then as the root LP says."""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats, Ints, locate
from ...bounding.elimination import most_promising
from ...bounding.pricing import Prices
from ...graph.nearby import best_per_node
from ...search.problem import Problem
from ...separation import Point


@dataclass(frozen=True)
class GuidanceTuning:
    priced_per_site: int = 30  # edges of least reduced cost, to choose the candidates from
    candidates_per_site: int = 8  # not counting those that conflicts are likely to block
    blocking: float = 0.7  # rivals that carry x of the point leave an edge free with the chance exp(−0.7 x)
    least_chance: float = 0.1  # so a site has at most ten times as many candidates


TUNING = GuidanceTuning()


@dataclass(frozen=True)
class Guide:
    problem: Problem
    candidates: Ints  # ascending
    prices: Prices | None = None
    least_reduced: Floats = field(default_factory=lambda: np.empty(0))  # the smallest reduced costs, sorted

    @classmethod
    def from_root(cls, problem: Problem, prices: Prices, point: Point) -> "Guide":
        """Each site's best edges by reduced cost, and more where conflicts are dense."""
        instance, contested = problem.instance, problem.instance.conflicts.edges
        promising = most_promising(instance, prices, TUNING.priced_per_site * instance.node_count)[0]
        load = _rival_load(point)
        edges = np.union1d(promising, contested[(load > 1) & instance.usable[contested]])
        places, has_rivals = locate(contested, edges)
        chance = np.ones(len(edges))
        chance[has_rivals] = np.exp(-TUNING.blocking * load[places[has_rivals]]).clip(TUNING.least_chance)
        ends = instance.tails[edges], instance.heads[edges]
        best = best_per_node(*ends, prices.of(edges), instance.node_count, TUNING.candidates_per_site, chance)
        candidates = np.unique(np.concatenate([edges[best], point.support.edges, instance.built]))
        return cls(problem, candidates, prices, np.sort(prices.of(promising)))

    @property
    def potentials(self) -> Floats:
        return self.prices.node_duals if self.prices else np.zeros(self.problem.instance.node_count)

    def by_cost(self) -> Ints:
        return self.candidates[np.argsort(self.problem.costs[self.candidates], kind="stable")]

    def by_value(self, point: Point, noise: Floats) -> Ints:
        """The point's edges by falling value less the noise, and then the candidates by cost."""
        support = point.support.edges
        order = np.lexsort((self.problem.costs[support], noise - point.weights.round(3)))
        return np.append(support[order], self.by_cost())


def _rival_load(point: Point) -> Floats:
    """How much of the point is in conflict with each contested edge."""
    conflicts = point.support.instance.conflicts
    load = np.zeros(len(conflicts.edges))
    for edge, value in zip(point.support.edges.tolist(), point.weights.tolist(), strict=True):
        load[conflicts.edges.searchsorted(conflicts.rivals(edge))] += value
    return load
