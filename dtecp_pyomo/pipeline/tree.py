"""One branch-and-cut tree on a core, and what it proves about the whole input."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from ..arrays import Floats, Ints, locate
from ..bounding.elimination import Core
from ..dense.scope import Wish
from ..errors import ModelError
from ..heuristics.choice import NetworkFinder
from ..search.state import State
from ..separation import Inequality, Point, Separator
from ..separation.pool import RowPool
from ..solvers.base import Adapter, Outcome, Settings
from ..solvers.loop import CutLoop, Observer, OwnColumns, Row
from .core_model import core_model

_ROUNDS_AFTER_SEEDS = 30  # at the root. {0, ½} cuts never run out, and CPLEX would stay there for hundreds.
_MOST_REPRICED = 200  # networks; a big M that hides a charge in all of them leaves the answer unproven


@dataclass(frozen=True)
class Engine:
    """What every tree of one solve runs with."""

    adapter: type[Adapter]
    settings: Settings
    separators: Sequence[Separator]
    cliques: bool  # whether the model covers the conflicts by cliques
    built_in: Wish | None = None  # whether the built-in tree may take a core in the solver's place


class Tree(Observer):
    def __init__(
        self,
        state: State,
        engine: Engine,
        core: Core,
        heuristics: NetworkFinder | None = None,
        pool: RowPool | None = None,
    ) -> None:
        self._state, self._engine, self._core, self._heuristics = state, engine, core, heuristics
        self._columns = pool or RowPool(state.problem.instance, core.edges)
        self._own = state.problem.own and state.problem.own.within(core.edges)
        self._nodes_before = state.stats.tree_nodes
        self._known = math.inf  # the best network that the solver has been given or has found
        self._claimed = -math.inf  # the best bound that the solver has reported while solving
        self._outside = core.outside  # any network that the solver does not see costs at least this
        self._repriced: set[bytes] = set()
        self._lock = threading.Lock()
        self._running: Adapter | None = None
        self._give_way: Callable[[int], bool] | None = None
        self.has_given_way = False

    def run(self, seeds: Sequence[Inequality] = (), give_way: Callable[[int], bool] | None = None) -> None:
        """The tree ends early once `give_way`, which is told the number of its nodes, says so."""
        state, engine, stats = self._state, self._engine, self._state.stats
        self._give_way = give_way
        state.enter("branch-and-cut")
        model, variables = core_model(state.problem, self._columns, self._own, cliques=engine.cliques)
        state.clock.checkpoint()
        try:
            own, settings = self._own, engine.settings
            if own:
                settings = replace(
                    settings, hides_own_rows=own.is_open, has_large_totals=own.has_large_totals
                )
            adapter = engine.adapter.open(model, settings)
        except engine.adapter.too_nonlinear:
            raise ModelError(
                f"{engine.adapter.title} cannot take these nonlinear terms: make them linear or quadratic"
            ) from None
        separators = [*engine.separators, state.problem.model_rows]
        loop = CutLoop(
            self._columns, separators, self, lambda row: state.count(row.family), self._own_columns()
        )
        if seeds:
            loop.root_rounds = _ROUNDS_AFTER_SEEDS
        try:
            adapter.install(loop, variables)
            adapter.seed(loop.rows(seeds), self._start())
            state.clock.checkpoint()
            stats.core_edges, stats.trees = len(self._columns), stats.trees + 1
            outcome = self._optimize(adapter)
        finally:
            # Freeing a large model or tree takes seconds and holds the GIL, and a stop must not wait for it.
            if state.clock.should_stop() and len(self._columns) + stats.tree_nodes > 5000:
                state.leftovers.append(adapter.close)
            else:
                adapter.close()
        if outcome.unbounded:
            raise ModelError(
                "the model is unbounded or infeasible: give each of your own variables finite bounds"
            )

    def objection(self, values: Floats) -> Row | None:
        """A misjudged network leaves the tree. The state has it at its true cost, if it is valid at all."""
        if not self._own:
            return None
        edges, others = self._solution(values)
        floor = self._state.best.floor_if_misjudged(edges, others)
        if floor is None:
            return None
        if floor == math.inf:
            return Row.anything_but(
                values, np.flatnonzero(np.isin(self._core.edges, self._own.involved_links))
            )
        self._repriced.add(edges.tobytes())
        if len(self._repriced) > _MOST_REPRICED:
            return None
        self._outside = min(self._outside, floor)
        return Row.anything_but(values, np.arange(len(self._columns)))

    def found(self, values: Floats, objective: float) -> None:
        self._known = min(self._known, objective)
        edges, others = self._solution(values)
        self._state.best.accept(edges, objective, others)

    def bounded(self, bound: float, nodes: int) -> None:
        if self._running:  # a solver drops its open nodes as it is freed, and may announce the rest's bound
            self._claimed = max(self._claimed, min(bound, self._outside))
            self._record(bound, nodes)
            self._state.ledger.claim(self._claimed)

    def propose(self, point: Point, nodes: int) -> Floats | None:
        state = self._state
        if self._give_way and self._give_way(nodes):
            self.has_given_way = True
        elif self._heuristics:
            self._heuristics.assist(point, self._nodes_before + nodes)
        problem, upper = state.problem, state.ledger.upper
        is_news = state.best.incumbent and upper < self._known - problem.precision.tolerance(upper)
        return self._start() if is_news and (problem.edges_suffice or problem.own) else None

    def should_stop(self) -> bool:
        state = self._state
        done = state.ledger.proven or state.ledger.closes(self._claimed) or self.has_given_way
        return state.clock.should_stop() or (done and state.stats.tree_nodes > self._nodes_before)

    def _own_columns(self) -> OwnColumns | None:
        """Only where a separator may name the variables, since a solver can then do less with them."""
        problem, own = self._state.problem, self._own
        if own:
            return OwnColumns(own.in_play, own.resting, own.integral, own.units) if own.is_open else None
        if not (problem.extension and problem.own_separators):
            return None
        return OwnColumns.of_all(problem.extension.variables)

    def _solution(self, values: Floats) -> tuple[Ints, Floats]:
        own, (x, others) = self._own, np.split(values, [len(self._columns)])
        return self._core.edges[x > 0.5], own.filled(others * own.units[own.in_play]) if own else others

    def _start(self) -> Floats | None:
        """The incumbent or else the hint. A core holds those that were known when it was chosen."""
        incumbent, hint = self._state.best.incumbent, self._state.best.hint
        if incumbent is None:
            return None if hint is None else np.isin(self._core.edges, hint).astype(float)
        if not locate(self._core.edges, incumbent.edges)[1].all():  # a second thread has found it since
            return None
        self._known = incumbent.value
        others = (incumbent.others / self._own.units)[self._own.in_play] if self._own else incumbent.others
        return np.append(np.isin(self._core.edges, incumbent.edges), others).astype(float)

    def _optimize(self, adapter: Adapter) -> Outcome:
        state, started = self._state, perf_counter()
        self._running, state.interrupt_solver = adapter, self._interrupt
        outcome = Outcome()  # if the solver fails, nothing that it claimed stands
        try:
            outcome = adapter.optimize(state.clock.seconds_left, self._core.node_limit)
            return outcome
        finally:
            with self._lock:  # the supervisor must not interrupt a solver that is being freed
                self._running = None
            state.clock.native_seconds += perf_counter() - started - adapter.loop.seconds
            self._settle(outcome)

    def _settle(self, outcome: Outcome) -> None:
        """The solver's last word stands. After a stop, it ends the search only if it was said before."""
        state, bound = self._state, min(outcome.bound, self._outside)
        if not outcome.finished and state.ledger.closes(bound):
            bound = min(bound, self._claimed)
        elif outcome.bound > self._known + state.problem.precision.slack(self._known) and not self._repriced:
            bound = outcome.bound  # the core holds that network, so the state will refuse this
        self._record(bound, max(outcome.nodes, 1))
        state.ledger.settle(bound)
        self._withdraw_root_bound()

    def _withdraw_root_bound(self) -> None:
        """What the solver claimed at its root does not outlast its last word."""
        stats, problem = self._state.stats, self._state.problem
        standing = problem.in_user_units(self._state.ledger.bound)
        if self._state.ledger.bound == -math.inf:
            stats.root_bound = None
        elif stats.root_bound is not None and standing is not None:
            stats.root_bound = (min if problem.unit > 0 else max)(stats.root_bound, standing)

    def _record(self, bound: float, nodes: int) -> None:
        state, stats = self._state, self._state.stats
        stats.tree_nodes = max(stats.tree_nodes, self._nodes_before + nodes)
        if stats.path == "all_edges" and (stats.tree_nodes <= 1 or stats.root_bound is None):
            stats.root_bound = state.problem.in_user_units(min(bound, state.ledger.upper))

    def _interrupt(self) -> None:
        with self._lock:
            if self._running:
                self._running.interrupt()
