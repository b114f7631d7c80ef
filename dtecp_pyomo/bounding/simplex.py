"""A warm-started HiGHS LP over links, with ≥ rows, which drops the rows that stay slack."""

from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Mask, locate
from ..search.state import State
from ..separation import Inequality

_STATUS = highspy.HighsModelStatus
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # our rows and costs are scaled already
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge would start anew after each change
}
_IDLE_ROUNDS = 4  # a row that has been slack this long is dropped
_FEWEST_DROPPED = 10  # dropping rows costs a new factorisation


@dataclass(frozen=True)
class Duals:
    """Multipliers of the rows, and the objective that they are to be set against."""

    rows: Floats  # never negative
    costs: Floats | None  # of every link of the instance; None if all are 0
    constant: float = 0.0
    charges: Floats | float = 0.0  # for what each link uses up of the rows with own variables


@dataclass(frozen=True)
class Solution:
    value: float
    values: Floats
    duals: Duals
    others: Floats | None = None  # the values of a model's own variables
    own_rows: Sequence[Inequality] = ()  # the separators' rows on those that the duals rest on


class Simplex:
    def __init__(self, state: State) -> None:
        self._state, self._highs = state, highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._rhs, self._idle = np.empty(0), np.empty(0, dtype=np.int64)

    def add_links(self, edges: Ints, entries: sparse.csc_array) -> None:
        problem = self._state.problem
        lower = locate(problem.instance.built, edges)[1].astype(float)
        self._add_columns(problem.costs[edges], lower, np.ones(len(edges)), entries)

    def drop_links(self, dropped: Mask) -> None:
        self._highs.deleteCols(int(dropped.sum()), np.flatnonzero(dropped))

    def add_rows(self, matrix: sparse.csr_array, rhs: Floats) -> None:
        parts = matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addRows(len(rhs), rhs, np.full(len(rhs), np.inf), matrix.nnz, *parts)
        self._rhs = np.append(self._rhs, rhs)
        self._idle = np.append(self._idle, np.zeros(len(rhs), dtype=np.int64))

    def take_own_rows(self, rows: Sequence[Inequality]) -> list[Inequality]:
        """Add the rows that name a model's own variables, and return the others."""
        return list(rows)

    def drop_idle_rows(self, permanent: int) -> Mask:
        """Drop the rows that have long been slack, but for the first few. Return which rows stay."""
        dropped = self._idle >= _IDLE_ROUNDS
        dropped[:permanent] = False
        if dropped.sum() <= _FEWEST_DROPPED:
            return np.ones(len(dropped), dtype=bool)
        self._highs.deleteRows(int(dropped.sum()), np.flatnonzero(dropped))
        self._rhs, self._idle = self._rhs[~dropped], self._idle[~dropped]
        return ~dropped

    def solve(self) -> Solution | None:
        """The optimum, or None if there is none or HiGHS could not find it."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + self._state.clock.seconds_left)
        with self._state.clock.native():
            highs.run()
            if highs.getModelStatus() not in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kTimeLimit):
                highs.clearSolver()  # numerical trouble: try once from a fresh basis
                highs.run()
        if highs.getModelStatus() != _STATUS.kOptimal:
            return None
        solution = highs.getSolution()
        self._idle = np.where(np.array(solution.row_value) > self._rhs + 1e-6, self._idle + 1, 0)
        duals = self._duals(np.maximum(solution.row_dual, 0), with_costs=True)
        return Solution(highs.getObjectiveValue(), np.array(solution.col_value), duals)

    def farkas_ray(self) -> Duals | None:
        """Multipliers of the rows that prove the LP infeasible, if HiGHS has some. The largest is 1."""
        if self._highs.getModelStatus() != _STATUS.kInfeasible:
            return None
        _, exists, ray = self._highs.getDualRay()
        if not (exists and np.any(ray)):
            return None
        return self._duals(np.maximum(ray / np.abs(ray).max(), 0), with_costs=False)

    def _add_columns(self, costs: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None:
        parts = entries.indptr[:-1], entries.indices, entries.data
        self._highs.addCols(len(costs), costs, lower, upper, entries.nnz, *parts)

    def _duals(self, multipliers: Floats, *, with_costs: bool) -> Duals:
        return Duals(multipliers, self._state.problem.costs if with_costs else None)


def release_threads() -> None:
    """HiGHS keeps a scheduler for each thread that has used it. On Windows, ending one that does hangs."""
    highspy.Highs.resetGlobalScheduler(False)
