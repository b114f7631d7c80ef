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
from ..separation.tolerance import cuts_from, is_broken
from ..separation.users import as_matrices
from .own_part import OwnPart

_LP_ROUNDS, _WHOLE_NUMBER_ROUNDS = 100, 8  # of separators' rows, for one network
_HUGE = 1e5  # from here on, rounding in a sum can exceed the tolerance below
_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-9,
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
            if found.values is None and self._is_huge and not budget <= found.least_cost < math.inf:
                found = self._completed(network, budget, deadline, loosely=True)
            self._known[key] = found
        return self._known[key]

    def _completed(self, network: Ints, budget: float, deadline: float, loosely: bool) -> Completion:
        """Row generation: solve for the variables, and add the separators' rows that the values break."""
        rest = self._own.given(network, loosely=loosely)
        if rest.least_cost >= budget:
            return Completion(None, rest.least_cost)
        program, built = _Program(rest), Columns(self._instance, network)
        while program.has_rounds_left():
            values, least = program.solve(deadline - perf_counter())
            if values is None or least >= budget:
                break
            is_whole = program.is_whole(values)
            if is_whole and self._own.holds(network, rest.filled(values[rest.in_play])):
                values = rest.filled(values[rest.in_play])
            elif is_whole and program.is_exact:
                return Completion(None, least if rest.in_play.any() else math.inf)
            else:
                is_whole = False
            rows = self._broken_rules(network, values, clearly=not is_whole)
            if not all(rest.in_play[row.own].any() for row in rows):
                return Completion(None, math.inf)
            if rows:
                _, terms, rhs = as_matrices(rows, len(values))
                program.add_rows(terms, rhs - [row.sign * row.dense(built).sum() for row in rows])
            elif is_whole:
                return Completion(values, least)
            else:
                program.make_exact()
        return Completion(None, least)

    def _broken_rules(self, network: Ints, values: Floats, clearly: bool = False) -> list[Inequality]:
        point = Point.of_network(self._instance, network, values)
        breaks = cuts_from if clearly else is_broken
        return [row for rule in self._rules for row in rule.separate(point) if breaks(row, point)]


class _Program:
    """The variables in play of an own part without links, in HiGHS.

    It starts as an LP, whose rounds are far cheaper, and whose optimum is often whole.
    """

    def __init__(self, rest: OwnPart) -> None:
        self._rest, self._highs, free, count = rest, highspy.Highs(), rest.in_play, int(rest.in_play.sum())
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(count, rest.lower[free], rest.upper[free])
        self._highs.changeColsCost(count, np.arange(count), rest.costs[free])
        self.add_rows(rest.terms, rest.rhs)
        self.is_exact, self._rounds_left = not rest.integral[free].any(), _LP_ROUNDS

    def has_rounds_left(self) -> bool:
        self._rounds_left -= 1
        if self._rounds_left < 0 and not self.is_exact:
            self.make_exact()
        return self._rounds_left >= 0

    def make_exact(self) -> None:
        integral = self._rest.integral[self._rest.in_play].astype(np.uint8)
        self._highs.changeColsIntegrality(len(integral), np.arange(len(integral)), integral)
        self.is_exact, self._rounds_left = True, _WHOLE_NUMBER_ROUNDS

    def is_whole(self, values: Floats) -> bool:
        return self.is_exact or bool((np.abs(values - np.rint(values))[self._rest.integral] < 1e-9).all())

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
        highs.resetGlobalScheduler(False)  # on Windows, a solver's thread would else hang as it ends
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Completion(None, math.inf)
        if status == highspy.HighsModelStatus.kOptimal:
            least = info.objective_function_value + float(rest.costs @ rest.resting)
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Completion(None, least)
        values = rest.resting.copy()
        values[rest.in_play] = highs.getSolution().col_value
        return Completion(values, least)
