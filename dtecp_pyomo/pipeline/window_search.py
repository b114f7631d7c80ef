"""Solving windows, each with the same machinery as a core, and with more threads beside the rest."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..bounding.elimination import Core
from ..bounding.simplex import release_threads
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
    def __init__(self, state: State, settings: Settings) -> None:
        self._state, self._choice = state, WindowChoice(np.random.default_rng(settings.seed))
        self._beside = settings.threads > 1
        self._latest: Optimum | None = None
        self._thread: threading.Thread | None = None
        self._error: BaseException | None = None
        self._closed = False

    def improve(self, optimum: Optimum) -> None:
        """Solve the windows that an optimum points to: now, or on another thread until a newer one comes."""
        self._latest = optimum
        if not self._beside:
            self._one_pass(optimum)
        elif self._thread is None:
            self._thread = threading.Thread(target=self._keep_going, name="dtecp-search")
            self._thread.start()

    def close(self) -> None:
        self._closed = True
        if self._thread:
            self._thread.join()
        if self._error:
            raise self._error

    def _keep_going(self) -> None:
        try:
            while self._latest and not self._should_stop():
                self._one_pass(self._latest)
        except Stopped:
            pass
        except BaseException as error:
            self._error = error
            self._state.stop("callback")
        finally:
            release_threads()

    def _one_pass(self, optimum: Optimum) -> None:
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
        self._state.stats.native_seconds += 0 if self._beside else inner.stats.native_seconds

    def _should_stop(self) -> bool:
        return self._closed or self._state.proven or self._state.should_stop()


class _WindowState(State):
    def __init__(self, problem: Problem, should_stop: Callable[[], bool]) -> None:
        super().__init__(problem)
        self._should_stop = should_stop

    def should_stop(self) -> bool:
        return self._should_stop()

    def check_order(self, bound: float, value: float) -> None:
        """A window proves nothing, and it borrows rows that need not hold for each of its own networks."""
