"""The best network so far. None is kept before the checker and the user's own rows have passed it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import SolverError
from ..verify import check_positions
from .clock import Clock
from .completion import Completer
from .ledger import Ledger
from .problem import Problem

_SOLVER_TOLERANCE = 1e-5  # the share of its terms by which a solver's values may miss an own row
_NO_VALUES = np.empty(0)


@dataclass(frozen=True)
class Incumbent:
    edges: Ints
    value: float  # scaled
    cost: float | None  # as the user sees it
    others: Floats  # the values of an extended model's own variables


class BestNetwork:
    def __init__(self, problem: Problem, ledger: Ledger, clock: Clock) -> None:
        self.incumbent: Incumbent | None = None
        self.hint: Ints | None = None  # a network for which we know no values of a model's own variables
        self.on_improvement: Callable[[], object] = lambda: None
        self._problem, self._ledger, self._clock = problem, ledger, clock
        self._completer = problem.own and Completer(problem.own)
        self._lock = threading.Lock()  # the heuristics may run on a thread of their own

    def edges(self) -> Ints | None:
        """Those of the incumbent, or else the hint."""
        return self.incumbent.edges if self.incumbent else self.hint

    def known_networks(self) -> list[Ints]:
        """The incumbent and the hint. Every core holds their links."""
        networks = self.hint, self.incumbent.edges if self.incumbent else None
        return [network for network in networks if network is not None]

    def offer(self, edges: Ints) -> None:
        """Take a heuristic's network if it is better and keeps every rule."""
        problem, edges = self._problem, np.unique(edges)
        value = float(problem.costs[edges].sum())
        budget = self._ledger.upper - problem.precision.tolerance(value) - value  # for the own variables
        if budget <= (problem.own.least_cost if problem.own else 0):
            return
        if not (check_positions(problem.instance, edges) and problem.keeps_own_rules(edges)):
            return
        if problem.edges_suffice:
            self._keep(edges, value, _NO_VALUES)
            return
        completer = self._completer
        others = completer.values_for(edges, budget, self._clock.seconds_left) if completer else None
        if others is not None:
            self._keep(edges, problem.value(edges, others), others)
        elif self.hint is None or value < problem.costs[self.hint].sum():
            self.hint = edges

    def accept(self, edges: Ints, objective: float, others: Floats) -> None:
        """Take a network that the solver has accepted. If it fails the check, nothing it says is trusted."""
        problem = self._problem
        value = problem.value(edges, others) if problem.is_exact else objective
        if value < self._ledger.upper:
            verdict = check_positions(problem.instance, edges)
            if not verdict:
                raise SolverError(f"the solver accepted an invalid network: {verdict.faults[0]}")
            if problem.own and not problem.own.holds(edges, others, _SOLVER_TOLERANCE):
                self.offer(edges)  # a big M has let a nearly whole number pass for a whole one
            else:
                self._keep(edges, value, others)

    def _keep(self, edges: Ints, value: float, others: Floats) -> None:
        incumbent = Incumbent(edges, value, self._problem.exact_cost(edges, value, others), others)
        with self._lock:
            if value >= self._ledger.upper:
                return
            self._ledger.admit(value)
            self.incumbent = incumbent
        self.on_improvement()
