"""The best network so far. None is kept before the checker and the user's own rows have passed it."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import SolverError
from ..modelling.completion import Completer, Completion
from ..verify import check_positions
from .clock import Clock
from .ledger import Ledger
from .problem import Problem

_SAME_VALUE = 1e-9  # the share by which mending a solver's values may raise their cost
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
        own = problem.own
        self._completer = Completer(problem.instance, own, problem.own_separators) if own else None
        self._lock = threading.Lock()  # the heuristics may run on a thread of their own

    def edges(self) -> Ints | None:
        """Those of the incumbent, or else the hint."""
        return self.incumbent.edges if self.incumbent else self.hint

    def known_networks(self) -> list[Ints]:
        """The incumbent and the hint. Every core holds their links."""
        networks = self.hint, self.incumbent.edges if self.incumbent else None
        return [network for network in networks if network is not None]

    def offer(self, edges: Ints, others: Floats | None = None) -> None:
        """Take a heuristic's network if it is better and keeps every rule. `others` spare its completion."""
        problem, edges = self._problem, np.unique(edges)
        if self._budget(edges) <= (problem.own.least_cost if problem.own else 0):
            return
        keeps_rules = problem.keeps_written_rows if problem.own else problem.keeps_own_rules
        if not (check_positions(problem.instance, edges) and keeps_rules(edges)):
            return
        value = float(problem.costs[edges].sum())
        if others is None or not (self._completer and self._completer.holds(edges, others)):
            others = _NO_VALUES if problem.edges_suffice else self._completed(edges).values
        if others is not None:
            self._keep(edges, problem.value(edges, others), others)
        elif self.hint is None or value < problem.costs[self.hint].sum():
            self.hint = edges

    def floor_if_misjudged(self, edges: Ints, others: Floats) -> float | None:
        """None if a solver may keep this solution. Else the least that the network can really cost.

        A solver's tolerance can let a budget be overspent, or a big M hide a charge.
        """
        problem = self._problem
        if not problem.own or self._mended(edges, others) is not None:
            return None
        self.offer(edges)
        return float(problem.costs[edges].sum()) + self._completed(edges).least_cost

    def accept(self, edges: Ints, objective: float, others: Floats) -> None:
        """Take a network that the solver has accepted. If it fails the check, nothing it says is trusted."""
        problem = self._problem
        if (problem.value(edges, others) if problem.is_exact else objective) >= self._ledger.upper:
            return
        if not (verdict := check_positions(problem.instance, edges)):
            raise SolverError(f"the solver accepted an invalid network: {verdict.faults[0]}")
        if not problem.keeps_written_rows(edges):
            raise SolverError("the solver accepted a network that breaks a row of the model")
        if (values := self._mended(edges, others)) is not None:
            self._keep(edges, problem.value(edges, values) if problem.is_exact else objective, values)

    def _mended(self, edges: Ints, others: Floats) -> Floats | None:
        """A solver's values if they keep the rows, or else others that do and cost no more."""
        problem = self._problem
        if self._completer is None or self._completer.holds(edges, others):
            return others
        values, claimed = self._completed(edges).values, problem.value(edges, others)
        leeway = 0 if problem.is_exact else _SAME_VALUE * abs(claimed)
        allowed = problem.precision.tolerance(claimed) + leeway
        return values if values is not None and problem.value(edges, values) <= claimed + allowed else None

    def _completed(self, edges: Ints) -> Completion:
        if self._completer is None:  # the model is not linear
            return Completion(None, -math.inf)
        return self._completer.complete(edges, self._budget(edges), self._clock.seconds_left)

    def _budget(self, edges: Ints) -> float:
        """What the own variables must cost less than, for these links to give a better network."""
        value = float(self._problem.costs[edges].sum())
        return self._ledger.upper - self._problem.precision.tolerance(value) - value

    def _keep(self, edges: Ints, value: float, others: Floats) -> None:
        incumbent = Incumbent(edges, value, self._problem.exact_cost(edges, value, others), others)
        with self._lock:
            if value >= self._ledger.upper:
                return
            self._ledger.admit(value)
            self.incumbent = incumbent
        self.on_improvement()
