"""Rounding an LP point for a model with variables of its own, at the costs that the duals give.

Such a model may charge for links through its rows alone, as a budget does, and it decides which optional
sites join. So a link costs its own price plus what it uses up of each binding row, and the sites that the
point serves well enough are taken as served. Completion then finds the own variables.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...arrays import NO_INTS, Floats, Ints, locate
from ...graph.algorithms import degrees
from ...search.candidates import skeleton
from ...search.state import HeuristicContext
from ...separation import Point
from .mending import Mender

_SERVED_FROM = (0.99, 0.5, 0.25, 0.01)  # shares of the links that a served site needs, tried in turn
_DISCOUNT = 0.97  # of its cost, which a link at 1 in the point is let off
_SHUFFLE = 0.2  # a cost varies by up to this share, so that each rounding differs
_TIE_BREAK = 1e-6  # of the typical cost, for links that the model prices alike


class DualRounding:
    def __init__(self, context: HeuristicContext, seed: int) -> None:
        self._context, self._instance = context, context.problem.instance
        self._random = np.random.default_rng(seed)
        self.charge(0.0)

    def charge(self, charges: Floats | float) -> None:
        """Add what the rows charge for each link to its cost."""
        costs, listed = self._context.problem.costs + charges, self._instance.costs.clip(0)
        self._costs = costs + _TIE_BREAK * (np.abs(costs).mean() or 1.0) / (listed.mean() or 1.0) * listed
        all_served = replace(self._instance.requirement, optional=NO_INTS)
        self._nearby = skeleton(replace(self._instance, requirement=all_served), self._costs)

    def serve_all(self) -> None:
        """With no point yet, a network of all sites is the likeliest to suit the model's rows."""
        self._offer_network(NO_INTS, Point.of_network(self._instance, self._instance.built))

    def round(self, point: Point) -> None:
        """Serve the sites of each level. Where that breaks a row, such as a budget, serve ever fewer."""
        requirement, support, size = self._instance.requirement, point.support, self._instance.node_count
        links, paid = (
            degrees(size, support.tails, support.heads, point.weights * each)[requirement.optional]
            for each in (1.0, self._costs[support.edges])
        )
        shares = np.minimum(links / requirement.paths, 1).round(2)
        ranked = requirement.optional[np.lexsort((paid * self._random.uniform(1, 2, len(paid)), -shares))]
        counts = sorted({int(np.count_nonzero(shares >= level)) for level in _SERVED_FROM})
        for last, count in pairwise([-1, *counts]):
            if not self._offer_network(ranked[count:], point):
                while count - last > 1:  # bisection, for the most sites that the rows allow
                    middle = (last + count) // 2
                    is_allowed = self._offer_network(ranked[middle:], point)
                    last, count = (middle, count) if is_allowed else (last, middle)
                return

    def _offer_network(self, optional: Ints, point: Point) -> bool:
        """Answer whether there is one that keeps the rows in x."""
        context, support = self._context, point.support
        requirement = replace(self._instance.requirement, optional=np.sort(optional))
        instance = replace(self._instance, requirement=requirement)
        candidates = np.union1d(self._nearby, support.edges)
        if context.is_over() or not len(candidates):
            return False
        factors = self._random.uniform(1, 1 + _SHUFFLE, len(candidates))
        factors[locate(candidates, support.edges)[0]] *= 1 - _DISCOUNT * point.weights.clip(max=1)
        mender = Mender(instance, candidates, self._costs, context.clock.should_stop)
        served = requirement.served(instance.node_count)
        is_kept = (point.weights > _DISCOUNT) & served[support.tails] & served[support.heads]
        mender.start_from(support.edges[is_kept].tolist())
        if not mender.mend(factors):
            return False
        unpruned = mender.network
        mender.prune(mender.chosen)
        context.offer(mender.network)
        if context.upper() == math.inf:  # the model may want links that the requirement does not
            context.offer(unpruned)
        return context.problem.keeps_written_rows(mender.network)
