"""Solving windows, each by the built-in tree if that can take it, and otherwise as a core is solved."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..bounding.elimination import Core
from ..bounding.tightening import Optimum
from ..dense import scope
from ..dense.compiler import KERNEL
from ..heuristics.lns.window_choice import WindowChoice
from ..heuristics.lns.windows import Window
from ..search.clock import Clock, Stopped
from ..search.ledger import Contradiction
from ..search.state import State
from ..separation import all_separators
from ..solvers.base import Settings
from ..solvers.choice import adapter_named
from .core_search import Patience, search_core
from .tree import Engine


@dataclass(frozen=True)
class WindowEffort:
    """For one window. Most are proven long before, and the others are not worth more."""

    patience: Patience
    nodes: int
    built_in_nodes: int  # the built-in tree gets the time of so many nodes of a solver


EFFORT = WindowEffort(
    Patience(rounds=4, least_share=0.3, most_share=0.3, most_rounds=15), nodes=15, built_in_nodes=8
)


class WindowSearch:
    def __init__(self, state: State, seed: int) -> None:
        self._state, self._choice = state, WindowChoice(np.random.default_rng(seed))

    def improve(self, optimum: Optimum) -> None:
        """One pass over the windows that an optimum points to."""
        state = self._state
        if state.best.incumbent is None or not (state.problem.edges_suffice or state.problem.own):
            return
        for free in self._choice.windows(optimum, state):
            if state.is_over():
                return
            self.solve(Window(state.problem, optimum, state.best.incumbent.edges, free))

    def solve(self, window: Window) -> None:
        if not len(window.free):
            return
        inner = State(window.problem, Clock(cancelled=self._state.is_over))
        outer = self._state.best.incumbent
        inner.best.offer(window.start, outer.others if outer else None)
        start = inner.best.incumbent
        with suppress(Stopped, Contradiction):  # its borrowed rows need not hold for each of its networks
            self._search(inner, window)
        if (found := inner.best.incumbent) and found is not start:
            self._state.best.offer(window.whole_network(found.edges), found.others)
        self._state.clock.native_seconds += inner.clock.native_seconds

    def _search(self, inner: State, window: Window) -> None:
        instance = window.problem.instance
        edges = np.arange(instance.edge_count)
        suits = not scope.obstacle(window.problem) and scope.fits(instance.node_count, len(edges))
        if suits and self._state.is_compiled(KERNEL):
            from ..dense.tree import BuiltInTree

            BuiltInTree(inner, Core(edges, node_limit=EFFORT.built_in_nodes), window.seeds).run()
        else:
            # SCIP has no size limit, and the user's options speak of the solver that proves the answer.
            separators = all_separators(instance, own=window.problem.own_separators)
            engine = Engine(adapter_named("scip"), Settings(), separators, cliques=True)
            search_core(inner, engine, Core(edges, node_limit=EFFORT.nodes), window.seeds, EFFORT.patience)
