"""Completing a network: the cheapest values of a linear model's own variables, given its links."""

import math
from collections.abc import Sequence
from time import perf_counter
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..instance import Instance
from ..separation.protocol import Columns, Inequality, Point, Separator
from ..separation.tolerance import is_broken
from ..separation.users import as_matrices
from .own_part import OwnPart

_MOST_ROUNDS = 100  # of separators' rows, for one network
_HUGE = 1e5  # from here on, rounding in a sum can exceed the tolerance below
_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_max_nodes": 100,  # any values will do for an incumbent, and the tree finds the best
    "mip_feasibility_tolerance": 1e-9,  # stricter than the solver that gets them as its start
    "large_matrix_value": math.inf,
}


class Completion(NamedTuple):
    values: Floats | None  # they keep the rows as written
    least_cost: float  # of any such values; +∞ if there are none


class Completer:
    """Looks at each network once, since the heuristics offer the same ones again and again."""

    def __init__(self, instance: Instance, own: OwnPart, separators: Sequence[Separator]) -> None:
        self._instance, self._own = instance, own
        self._rules = [separator for separator in separators if separator.lazy]
        written = own.written or own
        self._is_huge = max(np.abs(written.links.data).sum(), np.abs(written.rhs).max(initial=0)) > _HUGE
        self._known: dict[bytes, Completion] = {}

    def holds(self, network: Ints, values: Floats) -> bool:
        """Whether a solution keeps the model's rows and the lazy separators', as they are written."""
        return self._own.holds(network, values) and not self._broken_rules(network, values)

    def complete(self, network: Ints, budget: float = math.inf, seconds: float = math.inf) -> Completion:
        """Values that cost more than the budget are not looked for, so it must never rise."""
        key = network.astype(np.int64).tobytes()
        if key not in self._known:
            deadline = perf_counter() + seconds
            found = self._completed(network, budget, deadline, loosely=False)
            # Sums of huge prices may be too far off for HiGHS, and yet within the rows' tolerance.
            is_in_doubt = found.values is None and self._is_huge and not budget <= found.least_cost < math.inf
            self._known[key] = (
                self._completed(network, budget, deadline, loosely=True) if is_in_doubt else found
            )
        return self._known[key]

    def _completed(self, network: Ints, budget: float, deadline: float, loosely: bool) -> Completion:
        """Row generation: solve for the variables, and add the separators' rows that the values break."""
        rest = self._own.given(network, loosely=loosely)
        if rest.least_cost >= budget:
            return Completion(None, rest.least_cost)
        program, built = _Program(rest), Columns(self._instance, network)
        for _ in range(_MOST_ROUNDS):
            values, least = program.solve(deadline - perf_counter())
            if values is None or least >= budget:
                break
            if not self._own.holds(network, values):
                return Completion(None, least if rest.in_play.any() else math.inf)
            if not (rows := self._broken_rules(network, values)):
                return Completion(values, least)
            if not all(rest.in_play[row.own].any() for row in rows):
                return Completion(None, math.inf)
            _, terms, rhs = as_matrices(rows, len(values))
            program.add_rows(terms, rhs - [row.sign * row.dense(built).sum() for row in rows])
        return Completion(None, least)

    def _broken_rules(self, network: Ints, values: Floats) -> list[Inequality]:
        point = Point.of_network(self._instance, network, values)
        return [row for rule in self._rules for row in rule.separate(point) if is_broken(row, point)]


class _Program:
    """The variables in play of an own part without links, in HiGHS."""

    def __init__(self, rest: OwnPart) -> None:
        self._rest, self._highs, free, count = rest, highspy.Highs(), rest.in_play, int(rest.in_play.sum())
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(count, rest.lower[free], rest.upper[free])
        self._highs.changeColsCost(count, np.arange(count), rest.costs[free])
        self._highs.changeColsIntegrality(count, np.arange(count), rest.integral[free].astype(np.uint8))
        self.add_rows(rest.terms, rest.rhs)

    def add_rows(self, terms: sparse.csr_array, rhs: Floats) -> None:
        matrix, rhs = terms[:, self._rest.in_play], rhs - terms @ self._rest.resting
        entries = matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addRows(len(rhs), rhs, np.full(len(rhs), np.inf), matrix.nnz, *entries)

    def solve(self, seconds: float) -> Completion:
        highs, rest, least = self._highs, self._rest, self._rest.least_cost
        if not rest.in_play.any():
            return Completion(rest.resting, least)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0))
        highs.run()
        highs.resetGlobalScheduler(
            False
        )  # this may be a solver's thread, which would hang as it ends on Windows
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Completion(None, math.inf)
        if status == highspy.HighsModelStatus.kOptimal:
            least = info.objective_function_value + float(rest.costs @ rest.resting)
        is_feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return Completion(
            rest.filled(np.array(highs.getSolution().col_value)) if is_feasible else None, least
        )
