"""When the primal heuristics run, on which edges, and for how long.

Effort is counted in steps and not in seconds, so that a solve gives the same network each time.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Ints, locate
from ..bounding.elimination import most_promising
from ..bounding.pricing import Prices
from ..bounding.root import Root
from ..search.candidates import best_per_node, skeleton
from ..search.state import State
from ..separation import Point
from .compiler import KERNEL
from .construction import greedy_network

if TYPE_CHECKING:
    from .local_search import LocalSearch, TabuSearch

_SMALL = 200  # edges; the solver is done with fewer before the compiled search has loaded
_SLICE = 2_000_000  # steps between looks at the clock
_CANDIDATES = 6  # per node, not counting those that conflicts are likely to block
_COLD, _HOT = (0.06, 0.2), (0.2, 1.0, 3.0, 1.0)  # starting temperatures, taken in turn


class Heuristics:
    def __init__(self, state: State, nearby: Ints, seed: int) -> None:
        self._state, self._instance = state, state.problem.instance
        self._candidates, self._potentials = nearby, np.zeros(self._instance.node_count)
        self._random = np.random.default_rng(seed)
        self._search: LocalSearch | None = None
        self._seeker: TabuSearch | None = None
        self._reduced = np.empty(0)  # the smallest reduced costs, ascending
        self._next_node = self._runs = self._misses = 0
        self._worthwhile = self._instance.edge_count >= _SMALL
        self._patience = state.seconds + state.seconds_left / 3

    def first_network(self) -> None:
        """Try the cheapest links and, if conflicts get in the way, those that have the fewest."""
        instance, costs = self._instance, self._state.problem.costs
        self._offer_greedy(self._order(None))
        if self._best() is None and len(instance.conflicts):
            merits = instance.conflicts.counts(instance.edge_count) * (np.ptp(costs) + 1) + costs
            quiet = skeleton(instance, merits)
            self._offer_greedy(quiet[np.argsort(merits[quiet], kind="stable")])
        if self._worthwhile:
            KERNEL.request()

    def starting_network(self, root: Root) -> None:
        """Search around the root's point, and for longer while many edges would survive elimination."""
        state = self._state
        if root.prices is None or root.point is None or state.proven:
            return
        state.enter("local search")
        self._follow(root.prices, root.point)
        deadline = state.seconds + 0.7 * state.seconds_left
        for run in range(20 if self._worthwhile else 1):
            self._improve(root.point, 1500 * 1.15**run)
            small = int(2.2 * 1.11**run * self._instance.node_count)
            best = self._best()
            gap = math.inf if best is None else state.problem.costs[best].sum() - root.prices.bound
            if state.proven or state.should_stop() or state.seconds > deadline:
                return
            if np.searchsorted(self._reduced, gap - state.problem.step) < min(small, len(self._reduced)):
                return

    def assist(self, point: Point, nodes: int) -> None:
        """Called at each node of a tree. Searches from its point now and then, and less while in vain."""
        if nodes < self._next_node:
            return
        pause, before = min(max(20, nodes // 5), 300), self._state.upper
        self._worthwhile |= nodes > 500
        if self._next_node:
            self._improve(point, pause * (1500 if self._far() else 400) / min(1 + self._misses / 2, 10))
            self._misses = 0 if self._state.upper < before else self._misses + 1
        self._next_node = nodes + pause

    def _follow(self, prices: Prices, point: Point) -> None:
        """Search among each node's best edges by reduced cost, and more where conflicts are dense."""
        instance, conflicts = self._instance, self._instance.conflicts
        load = np.zeros(len(conflicts.edges))  # how much of the point is in conflict with each contested edge
        for edge, value in zip(point.support.edges.tolist(), point.weights.tolist(), strict=True):
            load[conflicts.edges.searchsorted(conflicts.rivals(edge))] += value
        edges = most_promising(instance, prices, 30 * instance.node_count)[0]
        self._reduced = np.sort(prices.of(edges))
        edges = np.union1d(edges, conflicts.edges[(load > 1) & instance.usable[conflicts.edges]])
        places, contested = locate(conflicts.edges, edges)
        unblocked = np.ones(len(edges))  # roughly, the chance that a network leaves the edge free
        unblocked[contested] = np.exp(-0.7 * load[places[contested]]).clip(0.1)
        ends = instance.tails[edges], instance.heads[edges]
        best = edges[best_per_node(*ends, prices.of(edges), instance.node_count, _CANDIDATES, unblocked)]
        self._candidates = np.unique(np.concatenate([best, point.support.edges, instance.built]))
        self._potentials = prices.node_duals

    def _improve(self, point: Point, effort: float) -> None:
        """Search for about `effort` steps per node, from the rounded point or the best network."""
        if not self._worthwhile or not self._compiled():
            self._offer_greedy(self._order(point))
            return
        steps, self._runs = effort * self._instance.node_count, self._runs + 1
        if self._best() is None and self._runs > 1 and len(self._instance.conflicts):
            self._seek((1 if self._next_node else 6) * steps)
        start = self._best() if self._runs % 5 == 0 else None
        if start is None:
            start = greedy_network(self._instance, self._order(point), keep_conflicts=False)
        if start is None:
            return
        if self._search is None or not locate(self._search.edges, start)[1].all():
            self._search = self._local_search(np.union1d(self._candidates, start))
        self._search.restart(start)
        heats = _HOT if self._far() else _COLD
        self._run(self._search, steps, heats[(self._runs - 1) % len(heats)])

    def _run(self, search: LocalSearch, steps: float, hottest: float) -> None:
        state, slices = self._state, max(8, int(steps / _SLICE))
        for heat in np.geomspace(hottest, hottest / 5, slices).tolist():
            if state.proven or state.should_stop():
                return
            with state.native():
                network = search.run(int(steps / slices), heat)
            if network is not None:
                state.offer(network)

    def _seek(self, steps: float) -> None:
        from .local_search import TabuSearch

        state, slices = self._state, max(8, int(steps / _SLICE))
        if self._seeker is None:
            edges = skeleton(self._instance, state.problem.costs, 40)
            self._seeker = TabuSearch(
                state.problem, edges, self._potentials, int(self._random.integers(2**31))
            )
        for _ in range(slices):
            if state.proven or state.should_stop() or self._best() is not None:
                return
            with state.native():
                network = self._seeker.run(int(steps / slices))
            if network is not None:
                state.offer(network)

    def _local_search(self, edges: Ints) -> LocalSearch:
        from .local_search import LocalSearch  # Numba takes a while to import

        return LocalSearch(self._state.problem, edges, self._potentials, int(self._random.integers(2**31)))

    def _best(self) -> Ints | None:
        return self._state.incumbent.edges if self._state.incumbent else self._state.hint

    def _far(self) -> bool:
        """Far from the bound, conflicts are what matters. Getting around them takes heat and time."""
        state = self._state
        return self._runs > 1 and state.upper - state.bound > 0.02 * abs(state.bound)

    def _compiled(self) -> bool:
        """Wait for the compiler, but not for more than a part of the time limit."""
        state, phase = self._state, self._state.phase
        if not KERNEL.ready() and state.repeatable:
            state.phase = "compiling, once"
            KERNEL.wait(give_up=lambda: state.seconds >= self._patience or state.should_stop())
            state.phase = phase
        return KERNEL.ready()

    def _offer_greedy(self, preferred: Ints) -> None:
        if (network := greedy_network(self._instance, preferred)) is not None:
            self._state.offer(network)

    def _order(self, point: Point | None) -> Ints:
        """The point's edges by falling value, a little shuffled, and then the candidates by cost."""
        edges, costs = self._candidates, self._state.problem.costs
        by_cost = edges[np.argsort(costs[edges], kind="stable")]
        if point is None:
            return by_cost
        support = point.support.edges
        noise = self._random.uniform(0, 0.5 * (self._runs > 1), len(support))
        return np.append(support[np.lexsort((costs[support], noise - point.weights.round(3)))], by_cost)
