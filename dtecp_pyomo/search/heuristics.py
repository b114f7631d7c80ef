"""When the primal heuristics run, on which edges, and for how long.

Effort is counted in steps and not in seconds, so that a solve gives the same network each time.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Ints, locate
from ..separation import Point
from . import compiler
from .candidates import best_per_node, skeleton
from .construction import greedy_network
from .elimination import most_promising, survivors
from .pricing import Prices
from .root import Root
from .state import State

if TYPE_CHECKING:
    from .local_search import LocalSearch

import os
E = lambda k, d: float(os.environ.get(k, d))
_SMALL = 200  # edges; the solver is done with fewer before the compiled search has loaded
_SLICE = 2_000_000  # steps between looks at the clock, some 50 ms
_HEATS = (0.06, 1.0, 0.2, 3.0)  # sparse conflicts like it cold, and dense ones hot


class Heuristics:
    def __init__(self, state: State, nearby: Ints, seed: int) -> None:
        self._state, self._seed = state, seed
        self._instance = state.problem.instance
        self._candidates, self._potentials = nearby, np.zeros(self._instance.node_count)
        self._search: LocalSearch | None = None
        self._next_node, self._runs = 0, 0
        self._random = np.random.default_rng(seed)
        self._worthwhile = self._instance.edge_count >= _SMALL
        self._patience = state.seconds + state.seconds_left / 3

    def first_network(self) -> None:
        """Try the cheapest links and, if conflicts get in the way, those that have the fewest."""
        state, instance = self._state, self._instance
        self._round(None)
        if state.incumbent is None and state.hint is None and len(instance.conflicts):
            merits = instance.conflicts.counts(instance.edge_count) * (np.ptp(state.problem.costs) + 1)
            merits += state.problem.costs
            quiet = skeleton(instance, merits)
            if (network := greedy_network(instance, quiet[np.argsort(merits[quiet], kind="stable")])) is not None:
                state.offer(network)
        if self._worthwhile:
            compiler.start()

    def starting_network(self, root: Root) -> None:
        """Search around the root's point, and for longer while many edges would survive elimination."""
        state, nodes = self._state, self._instance.node_count
        if root.prices is None or root.point is None or state.proven:
            return
        state.enter("local search")
        self._follow(root.prices, root.point)
        deadline = state.seconds + 0.7 * state.seconds_left
        for run in range(int(E("MR", 20)) if self._worthwhile else 1):
            self._improve(root.point, E("E0", 1500) * 1.15**run)
            small = int(E("CM", 2.2) * E("CG", 1.11)**run * nodes)
            if state.proven or state.seconds > deadline or len(survivors(state, root.prices, small)[0]) < small:
                return

    def _follow(self, prices: Prices, point: Point) -> None:
        """From now on search among each node's best edges by reduced cost, more where conflicts are dense."""
        state, instance = self._state, self._instance
        load = np.zeros(instance.edge_count if len(instance.conflicts) else 0, dtype=np.float32)
        for edge, value in zip(point.support.edges.tolist(), point.weights.tolist(), strict=True):
            load[instance.conflicts.rivals(edge)] += value
        edges = most_promising(instance, prices, 30 * instance.node_count)[0]
        edges = np.union1d(edges, np.flatnonzero(load > 1)[instance.usable[np.flatnonzero(load > 1)]])
        unblocked = np.exp(-load[edges] * 0.7).clip(0.1).astype(float) if len(load) else None  # roughly, the chance
        ends = instance.tails[edges], instance.heads[edges]
        best = edges[best_per_node(*ends, prices.of(edges), instance.node_count, E("K", 6), unblocked)]
        self._candidates = np.unique(np.concatenate([best, point.support.edges, instance.built]))
        self._potentials, self._search = prices.node_duals, None

    def _improve(self, point: Point | None, effort: float) -> None:
        """Search for about `effort` steps per node, from the rounded point and from the incumbent in turn."""
        state, instance = self._state, self._instance
        if not self._worthwhile or not self._compiled():
            self._round(point)
            return
        resume = state.incumbent if self._runs % int(E("RS", 5)) == int(E("RS", 5)) - 1 else None
        start = resume.edges if resume else greedy_network(instance, self._order(point), keep_conflicts=False)
        if start is None:
            return
        if self._search is None or not locate(self._search.edges, start)[1].all():
            from .local_search import LocalSearch

            self._candidates = np.union1d(self._candidates, start)
            self._search = LocalSearch(state.problem, self._candidates, self._potentials, self._seed + self._runs)
        self._search.restart(start)
        # Far from the bound, conflicts are what matters, and getting around them takes more heat.
        far = state.upper - state.bound > 0.02 * abs(state.bound)
        hottest = E("HM", 1) * _HEATS[self._runs % 4 if far else self._runs % 2 * 2]
        self._runs += 1
        steps = effort * instance.node_count
        slices = max(8, int(steps / _SLICE))
        for heat in np.geomspace(hottest, hottest / 5, slices).tolist():
            if state.proven or state.should_stop():
                return
            with state.native():
                network = self._search.run(steps / slices, heat)
            if network is not None:
                state.offer(network)

    def assist(self, point: Point, nodes: int) -> None:
        """Called at each node of a tree. Searches from the node's point now and then."""
        if nodes >= self._next_node:
            gap = max(int(E("G0", 20)), nodes // 4)
            self._worthwhile |= nodes > 500
            if self._next_node:
                self._improve(point, E("EN", 500) * gap)
            self._next_node = nodes + gap

    def _compiled(self) -> bool:
        """Wait for the compiler, but not for more than a part of the time limit."""
        state, ready, phase = self._state, compiler.start(), self._state.phase
        while not ready.is_set() and state.seconds < self._patience and not state.should_stop():
            state.phase = "compiling, once"
            ready.wait(0.05)
        state.phase = phase
        return ready.is_set()

    def _round(self, point: Point | None) -> None:
        if (network := greedy_network(self._instance, self._order(point))) is not None:
            self._state.offer(network)

    def _order(self, point: Point | None) -> Ints:
        """The point's edges by falling value, and then the candidates by cost."""
        edges, costs = self._candidates, self._state.problem.costs
        by_cost = edges[np.argsort(costs[edges], kind="stable")]
        if point is None:
            return by_cost
        support = point.support.edges
        noise = self._random.uniform(0, E("NO", 0.5) * (self._runs > 0), len(support))
        return np.append(support[np.lexsort((costs[support], -point.weights.round(3) + noise))], by_cost)
