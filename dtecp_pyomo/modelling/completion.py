"""Completing a network: the cheapest values of a linear model's own variables, given its links."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from ..arrays import Floats, Ints
from .own_part import OwnPart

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

    def __init__(self, own: OwnPart) -> None:
        self._own = own
        self._known: dict[bytes, Completion] = {}

    def complete(self, network: Ints, budget: float = math.inf, seconds: float = math.inf) -> Completion:
        """Values that cost more than the budget are not looked for, so it must never rise."""
        key = network.astype(np.int64).tobytes()
        if key not in self._known:
            found = self._completed(network, budget, seconds, loosely=False)
            if found.values is None and not budget <= found.least_cost < math.inf:
                found = self._completed(network, budget, seconds, loosely=True)
            self._known[key] = found
        return self._known[key]

    def _completed(self, network: Ints, budget: float, seconds: float, loosely: bool) -> Completion:
        rest = self._own.given(network, loosely=loosely)
        if rest.least_cost >= budget:
            return Completion(None, rest.least_cost)
        is_forced = not rest.in_play.any()
        decided, least = (np.empty(0), rest.least_cost) if is_forced else _solved(rest, seconds)
        if decided is not None and self._own.holds(network, values := rest.filled(decided)):
            return Completion(values, least)
        return Completion(None, math.inf if is_forced else least)


def _solved(rest: OwnPart, seconds: float) -> tuple[Floats | None, float]:
    """The best values found for the variables in play, and a bound on the cost of all variables."""
    highs, free = highspy.Highs(), rest.in_play
    for name, value in (_OPTIONS | {"time_limit": seconds}).items():
        highs.setOptionValue(name, value)
    count, matrix, rhs = int(free.sum()), rest.terms[:, free], rest.rhs - rest.terms @ rest.resting
    highs.addVars(count, rest.lower[free], rest.upper[free])
    highs.changeColsCost(count, np.arange(count), rest.costs[free])
    highs.changeColsIntegrality(count, np.arange(count), rest.integral[free].astype(np.uint8))
    entries = matrix.indptr[:-1], matrix.indices, matrix.data
    highs.addRows(len(rhs), rhs, np.full(len(rhs), np.inf), matrix.nnz, *entries)
    highs.run()
    highs.resetGlobalScheduler(False)  # this may be a solver's thread, which would hang as it ends on Windows
    status, info, least = highs.getModelStatus(), highs.getInfo(), rest.least_cost
    if status == highspy.HighsModelStatus.kInfeasible:
        return None, math.inf
    if status == highspy.HighsModelStatus.kOptimal:
        least = info.objective_function_value + float(rest.costs @ rest.resting)
    is_feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if is_feasible else None, least
