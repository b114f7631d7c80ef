"""The heuristics for any requirement: networks mended from LP points, and improved by rerouting.

A rerouting is a step of ruin and recreate. It tears out the links around one site, mends the network at
slightly shuffled costs, and keeps the outcome if it is no dearer.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, locate
from ...bounding.root import Root
from ...search.state import HeuristicContext
from ...separation import Point
from ..construction.mending import Mender


@dataclass(frozen=True)
class ReroutingEffort:
    first_tries: int = 3  # mendings from nothing, while conflicts defeat them
    roundings: int = 3  # of the root's point
    shuffle: float = 0.3  # a cost varies by up to this share, so that each mending differs
    discount: float = 0.97  # of its cost, which a link at 1 in the LP point is let off
    torn_sites: tuple[int, int] = (2, 9)  # the fewest and the most that one rerouting frees
    root_reroutings: float = 0.5  # for each site
    most_steps: int = 100_000  # sites times reroutings, in one run: each looks at the whole network
    node_reroutings: int = 10
    pause: tuple[int, int] = (10, 400)  # nodes between runs: it doubles with each run in vain
    close_enough: float = 0.01  # at this gap the tree finds the rest sooner


EFFORT = ReroutingEffort()


class Rerouting:
    def __init__(self, context: HeuristicContext, nearby: Ints, seed: int) -> None:
        self._context, self._random = context, np.random.default_rng(seed)
        self._mender = self._mender_of(nearby)
        self._next_node, self._pause = 0, EFFORT.pause[0]

    def first_network(self) -> None:
        for attempt in range(EFFORT.first_tries):
            if self._context.best() is None and not self._context.is_over():
                self._mender.start_from([])
                self._finish(self._shuffled() if attempt else 1.0)

    def starting_network(self, root: Root) -> None:
        context = self._context
        if root.point is None or context.is_over():
            return
        context.enter("local search")
        for _ in range(EFFORT.roundings):
            self._round(root.point)
        self._improve(int(EFFORT.root_reroutings * context.problem.instance.node_count))

    def assist(self, point: Point, nodes: int) -> None:
        if nodes < self._next_node:
            return
        before = self._context.upper()
        self._round(point)
        if self._context.upper() < before:
            self._improve(EFFORT.node_reroutings)
        shortest, longest = EFFORT.pause
        self._pause = shortest if self._context.upper() < before else min(2 * self._pause, longest)
        self._next_node = nodes + self._pause

    def offer_mended(self, links: Ints) -> None:
        """Make a network of links that nearly are one."""
        self._include(links)
        self._mender.start_from(links.tolist())
        self._finish()

    def _round(self, point: Point) -> None:
        """Start from the point's whole links, and mend at costs that favour its others."""
        if self._context.is_over():
            return
        self._include(point.support.edges)
        factors, places = self._shuffled(), locate(self._mender.candidates, point.support.edges)[0]
        factors[places] *= 1 - EFFORT.discount * point.weights.clip(max=1)
        self._mender.start_from(point.support.edges[point.weights > EFFORT.discount].tolist())
        self._finish(factors)

    def _finish(self, factors: Floats | float = 1.0) -> None:
        if self._mender.mend(factors):
            if self._context.best() is None:  # pruning a large network takes a while
                self._context.offer(self._mender.network)
            self._mender.prune(self._mender.chosen)
            self._context.offer(self._mender.network)

    def _improve(self, reroutings: int) -> None:
        context, best = self._context, self._context.best()
        if best is None or not len(best):
            return
        self._include(best)
        mender = self._mender
        mender.chosen = set(best.tolist())
        for _ in range(min(reroutings, EFFORT.most_steps // context.problem.instance.node_count)):
            bound = context.bound()
            if context.is_over() or context.upper() - bound < EFFORT.close_enough * abs(bound):
                return
            before, cost = set(mender.chosen), mender.cost
            if self._reroute() and mender.cost <= cost:
                context.offer(mender.network)
            else:
                mender.chosen = before

    def _reroute(self) -> bool:
        mender = self._mender
        if not mender.chosen:
            return False
        links = sorted(mender.chosen)
        torn = [mender.ends[links[self._random.integers(len(links))]][0]]
        size = self._random.integers(*EFFORT.torn_sites, endpoint=True)
        for site in torn:
            neighbours = sorted(mender.around[site], key=lambda step: mender.costs[step[1]])
            torn += [end for end in dict(neighbours) if end not in torn][: size - len(torn)]
        for link in [link for site in torn for link in mender.links_at(site)]:
            mender.remove(link)
        kept = set(mender.chosen)
        if not mender.mend(self._shuffled()):
            return False
        touched = {site for link in mender.chosen - kept for site in mender.ends[link]}
        mender.prune({link for site in touched for link in mender.links_at(site)})
        return True

    def _shuffled(self) -> Floats:
        return self._random.uniform(1, 1 + EFFORT.shuffle, len(self._mender.candidates))

    def _include(self, links: Ints) -> None:
        if not locate(self._mender.candidates, links)[1].all():
            self._mender = self._mender_of(np.union1d(self._mender.candidates, links))

    def _mender_of(self, candidates: Ints) -> Mender:
        problem = self._context.problem
        return Mender(problem.instance, candidates, problem.costs, self._context.clock.should_stop)
