"""Rounding an LP point for a model with variables of its own, at the costs that the duals give.

Such a model may charge for links through its rows alone, as a budget does, and it decides which optional
sites join. So a link costs its own price plus what it uses up of each binding row, and the sites that the
point serves well enough are taken as served. Completion then finds the own variables.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, locate
from ...graph.algorithms import degrees
from ...search.candidates import skeleton
from ...search.state import HeuristicContext
from ...separation import Point
from .mending import Mender

_SERVED_FROM = (0.99, 0.7, 0.5, 0.3, 0.01)  # shares of the links that a served site needs, tried in turn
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

    def serve_all(self) -> None:
        """With no point yet, a network of all sites is the likeliest to suit the model's rows."""
        self._offer_network(np.empty(0, dtype=np.int64), None)

    def round(self, point: Point) -> None:
        for optional in self._left_out(point):
            if not self._context.is_over():
                self._offer_network(optional, point)

    def _left_out(self, point: Point) -> Iterator[Ints]:
        requirement, support, sizes = self._instance.requirement, point.support, set[int]()
        share = (
            degrees(self._instance.node_count, support.tails, support.heads, point.weights)
            / requirement.paths
        )
        for level in _SERVED_FROM:
            optional = requirement.optional[share[requirement.optional] < level]
            if len(optional) not in sizes:
                sizes.add(len(optional))
                yield optional

    def _offer_network(self, optional: Ints, point: Point | None) -> None:
        instance = replace(self._instance, requirement=replace(self._instance.requirement, optional=optional))
        links, values = (point.support.edges, point.weights) if point else (instance.built, 1.0)
        candidates = np.union1d(skeleton(instance, self._costs), links)
        if not len(candidates):
            return
        factors = self._random.uniform(1, 1 + _SHUFFLE, len(candidates))
        factors[locate(candidates, links)[0]] *= 1 - _DISCOUNT * np.minimum(values, 1)
        mender = Mender(instance, candidates, self._costs, self._context.clock.should_stop)
        mender.start_from(links[np.broadcast_to(values, len(links)) > _DISCOUNT].tolist())
        if mender.mend(factors):
            whole = mender.network
            mender.prune(mender.chosen)
            self._context.offer(mender.network)
            if len(whole) > len(mender.chosen):  # the model may want links that the requirement does not
                self._context.offer(whole)
