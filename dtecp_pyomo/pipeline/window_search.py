"""Solving windows, each with the same machinery as a core."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..bounding.elimination import Core
from ..bounding.tightening import Optimum
from ..heuristics.window_choice import WindowChoice
from ..heuristics.windows import Window
from ..search.problem import Problem
from ..search.state import State, Stopped
from ..separation import all_separators
from ..solvers.base import Settings
from ..solvers.choice import adapter_named
from .core_search import Patience, search_core
from .tree import Engine


@dataclass(frozen=True)
class Effort:
    """For one window. Most are proven long before, and the others are not worth more."""

    patience: Patience
    nodes: int


EFFORT = Effort(Patience(rounds=4, least_share=0.3, most_share=0.3, most_rounds=15), nodes=15)


class WindowSearch:
    def __init__(self, state: State, seed: int) -> None:
        self._state, self._choice = state, WindowChoice(np.random.default_rng(seed))

    def improve(self, optimum: Optimum) -> None:
        """One pass over the windows that an optimum points to."""
        state = self._state
        if state.incumbent is None or not state.problem.edges_suffice:
            return
        for free in self._choice.windows(optimum, state):
            if self._should_stop():
                return
            self.solve(Window(state.problem, optimum, state.incumbent.edges, free))

    def solve(self, window: Window) -> None:
        if not len(window.free):
            return
        instance, inner = window.problem.instance, _WindowState(window.problem, self._should_stop)
        # SCIP has no size limit, and the user's options speak of the solver that proves the answer.
        engine = Engine(adapter_named("scip"), Settings(), all_separators(instance), cliques=True)
        core = Core(np.arange(instance.edge_count), node_limit=EFFORT.nodes)
        inner.offer(window.start)
        start = inner.incumbent
        with suppress(Stopped):
            search_core(inner, engine, core, window.seeds, EFFORT.patience)
        if inner.incumbent and inner.incumbent is not start:
            self._state.offer(window.whole_network(inner.incumbent.edges))
        self._state.stats.native_seconds += inner.stats.native_seconds

    def _should_stop(self) -> bool:
        return self._state.proven or self._state.should_stop()


class _WindowState(State):
    def __init__(self, problem: Problem, should_stop: Callable[[], bool]) -> None:
        super().__init__(problem)
        self._should_stop = should_stop

    def should_stop(self) -> bool:
        return self._should_stop()

    def check_order(self, bound: float, value: float) -> None:
        """A window proves nothing, and it borrows rows that need not hold for each of its own networks."""
