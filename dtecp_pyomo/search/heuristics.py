"""When the primal heuristics run, on which edges, and for how long.

Effort is counted in steps and not in seconds, so that a solve gives the same network each time.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats, Ints, locate
from ..separation import Point
from . import compiler
from .candidates import best_per_node
from .construction import greedy_network
from .state import State

if TYPE_CHECKING:
    from .local_search import LocalSearch

import os
E = lambda k, d: float(os.environ.get(k, d))
_SMALL = 25  # nodes; the solver is done with fewer before the compiled search has loaded
_SLICE = 2_000_000  # steps between looks at the clock


class Heuristics:
    def __init__(self, state: State, skeleton: Ints, seed: int) -> None:
        self._state, self._skeleton, self._seed = state, skeleton, seed
        self._candidates = skeleton
        self._search: LocalSearch | None = None
        self._next_node, self._runs = 0, 0

    def first_network(self) -> None:
        state = self._state
        order = self._skeleton[np.argsort(state.problem.costs[self._skeleton], kind="stable")]
        if (network := greedy_network(state.problem.instance, order)) is not None:
            state.offer(network)
        if state.problem.instance.node_count >= _SMALL:
            compiler.start()

    def choose_candidates(self, edges: Ints, reduced: Floats, point: Point) -> None:
        """Search among each node's best edges by reduced cost: more of them where conflicts rule many out."""
        state, instance = self._state, self._state.problem.instance
        ends = instance.tails[edges], instance.heads[edges]
        contested = locate(instance.conflicts.edges, edges)[1]
        rivals = 2 * len(instance.conflicts.among(edges)) / len(edges) if len(edges) < 20000 else 0
        crowding = rivals / len(edges) * instance.node_count  # conflicts of an edge with a typical network
        count = int(E("K", 6) + E("KC", 10) * crowding)
        best = edges[best_per_node(*ends, reduced, instance.node_count, count)]
        kept = [best, point.support.edges, instance.built, *([state.incumbent.edges] if state.incumbent else [])]
        self._candidates, self._search = np.unique(np.concatenate(kept)), None
        if os.environ.get("V"): print("crowding", crowding, count, len(self._candidates))

    def improve(self, point: Point | None, effort: float) -> None:
        """Round the point to a network, and search from there for about `effort` steps per node."""
        state, instance = self._state, self._state.problem.instance
        if instance.node_count < _SMALL or not compiler.ready():
            if point is not None and (network := greedy_network(instance, self._order(point))) is not None:
                state.offer(network)
            return
        if self._search is None:
            from .local_search import LocalSearch

            self._search = LocalSearch(state.problem, self._candidates, self._seed)
        self._runs += 1
        start = greedy_network(instance, self._order(point), keep_conflicts=False)
        if start is None:
            return
        self._search.restart(start)
        steps = effort * instance.node_count
        slices = max(8, int(steps / _SLICE))
        for heat in np.geomspace(E("H0", 0.5), E("H1", 0.05), slices).tolist():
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
            if self._next_node:
                self.improve(point, E("EN", 1000) * gap)
            self._next_node = nodes + gap

    def _order(self, point: Point | None) -> Ints:
        edges, values = self._candidates, np.zeros(len(self._candidates))
        if point is not None:
            places, present = locate(edges, point.support.edges)
            values[places[present]] = point.weights[present]
        return edges[np.lexsort((self._state.problem.costs[edges], -values.round(3)))]
