"""A warm-started HiGHS LP with ≥ rows, which drops the rows that stay slack."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from ..search.state import State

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
class Solution:
    value: float
    values: Floats
    duals: Floats  # never negative


class Simplex:
    def __init__(self, state: State) -> None:
        self._state, self._highs = state, highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._rhs, self._idle = np.empty(0), np.empty(0, dtype=np.int64)

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, entries: sparse.csc_array) -> None:
        parts = entries.indptr[:-1], entries.indices, entries.data
        self._highs.addCols(len(costs), costs, lower, upper, entries.nnz, *parts)

    def drop_columns(self, dropped: Mask) -> None:
        self._highs.deleteCols(int(dropped.sum()), np.flatnonzero(dropped))

    def add_rows(self, matrix: sparse.csr_array, rhs: Floats) -> None:
        parts = matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addRows(len(rhs), rhs, np.full(len(rhs), np.inf), matrix.nnz, *parts)
        self._rhs = np.append(self._rhs, rhs)
        self._idle = np.append(self._idle, np.zeros(len(rhs), dtype=np.int64))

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
        highs.setOptionValue("time_limit", highs.getRunTime() + self._state.seconds_left)
        with self._state.native():
            highs.run()
            if highs.getModelStatus() not in (_STATUS.kOptimal, _STATUS.kInfeasible, _STATUS.kTimeLimit):
                highs.clearSolver()  # numerical trouble: try once from a fresh basis
                highs.run()
        if highs.getModelStatus() != _STATUS.kOptimal:
            return None
        solution = highs.getSolution()
        self._idle = np.where(np.array(solution.row_value) > self._rhs + 1e-6, self._idle + 1, 0)
        return Solution(
            highs.getObjectiveValue(), np.array(solution.col_value), np.maximum(solution.row_dual, 0)
        )

    def farkas_ray(self) -> Floats | None:
        """Multipliers of the rows that prove the LP infeasible, if HiGHS has some. The largest is 1."""
        if self._highs.getModelStatus() != _STATUS.kInfeasible:
            return None
        _, exists, ray = self._highs.getDualRay()
        return np.maximum(ray / np.abs(ray).max(), 0) if exists and np.any(ray) else None


def release_threads() -> None:
    """HiGHS keeps a scheduler for each thread that has used it. On Windows, ending one that does hangs."""
    highspy.Highs.resetGlobalScheduler(False)
