"""The problem as this method sees it: streets with lengths, and what every network pays anyway."""

from functools import cached_property

import numpy as np

from ..arrays import Ints, Mask
from ..conflicts import Conflicts
from ..graph.demands import NO_TERMINAL, demands_of
from ..instance import Instance
from ..requirement import Requirement
from ..search.problem import Problem
from .routing import Router
from .streets import NOWHERE, Streets


class Town:
    def __init__(self, problem: Problem) -> None:
        instance = self.instance = problem.instance
        self.streets = Streets.of(instance)
        self.router = Router(self.streets)
        self.certain = np.union1d(instance.built, demands_of(instance).forced)  # the links of every network
        self.constant = float(
            problem.costs[self.certain].sum() + (problem.own.least_cost if problem.own else 0)
        )
        self.costs = problem.costs.astype(float)  # of the links, beyond the constant
        self.costs[self.certain] = 0
        self.least_cost = self.constant + float(self.costs.clip(max=0).sum())
        self.lengths = self.streets.totals(self.costs.clip(0))
        self.closed = self._excluded()  # the streets that no better network routes a path through

    def network_of(self, streets: Ints) -> Ints:
        """The links of these streets, the certain ones, and those that pay and have no rival."""
        chosen = np.isin(self.streets.street_of, streets)
        chosen[self.certain] = chosen[self._windfalls] = True
        return np.flatnonzero(chosen)

    @cached_property
    def as_instance(self) -> Instance:
        """The streets as the links of an instance. Users' rows are not in it."""
        streets, conflicts, requirement = self.streets, self.instance.conflicts, self.instance.requirement
        pairs, is_new = streets.street_of[conflicts.pairs], np.ones(self.instance.edge_count)
        is_new[self.certain] = 0
        built = np.setdiff1d(streets.holding(self.certain), np.flatnonzero(streets.totals(is_new)))
        return Instance(
            nodes=tuple(range(streets.junction_count)),
            edge_ids=range(len(streets)),
            tails=streets.tails,
            heads=streets.heads,
            costs=self.lengths,
            conflicts=Conflicts(
                pairs[(pairs != NOWHERE).all(axis=1) & (pairs[:, 0] != pairs[:, 1])],
                {name: streets.holding(links) for name, links in conflicts.groups.items()},
            ),
            built=built[~self.closed[built]],
            requirement=Requirement(
                paths=requirement.paths,
                site_failures=requirement.site_failures,
                risks={name: streets.holding(links) for name, links in requirement.risks.items()},
                optional=np.flatnonzero(streets.terminal_sets == NO_TERMINAL),
                where_possible=requirement.where_possible,
            ),
        )

    @cached_property
    def _windfalls(self) -> Ints:
        return np.setdiff1d(np.flatnonzero(self.costs < 0), self.instance.conflicts.edges)

    def _excluded(self) -> Mask:
        """The streets that are in conflict with a certain link, or with themselves."""
        conflicts, street_of = self.instance.conflicts, self.streets.street_of
        excluded = np.zeros(len(self.streets) + 1, dtype=bool)  # the last stands for NOWHERE
        for link in np.intersect1d(self.certain, conflicts.edges).tolist():
            excluded[street_of[conflicts.rivals(link)]] = True
        first, second = street_of[conflicts.pairs].T
        excluded[first[first == second]] = True
        for links in conflicts.groups.values():
            streets, counts = np.unique(street_of[links], return_counts=True)
            excluded[streets[counts > 1]] = True
        return excluded[:-1]
