"""Completing a network: the cheapest values of a linear model's own variables, given its links."""

from __future__ import annotations

from typing import TYPE_CHECKING

import highspy
import numpy as np

from ..arrays import Floats, Ints

if TYPE_CHECKING:
    from ..modelling.own_part import OwnPart

_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_max_nodes": 100,  # any values will do for an incumbent, and the tree finds the best
    "mip_feasibility_tolerance": 1e-9,  # stricter than the solver that gets them as its start
}
_ROUNDING = 1e-12  # the share of its terms by which a row may be missed


class Completer:
    """Looks at each network once, since the heuristics offer the same ones again and again."""

    def __init__(self, own: OwnPart) -> None:
        self._own = own
        self._seen: set[int] = set()

    def values_for(self, network: Ints, budget: float, seconds: float) -> Floats | None:
        """Values that keep every row, or None. Those that cost more than the budget are not looked for."""
        key = hash(network.astype(np.int64).tobytes())
        if key in self._seen:
            return None
        self._seen.add(key)
        rest = self._own.given(network)
        if rest.least_cost >= budget:
            return None
        decided = _solved(rest, seconds) if rest.in_play.any() else np.empty(0)
        if decided is None:
            return None
        values = rest.filled(decided)
        return values if self._own.holds(network, values, _ROUNDING) else None


def _solved(rest: OwnPart, seconds: float) -> Floats | None:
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
    if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    return np.clip(highs.getSolution().col_value, rest.lower[free], rest.upper[free])
