"""A warm-started HiGHS LP over some of the edges, to which rows and edges can be added."""

from collections.abc import Sequence

import highspy
import numpy as np

from ..arrays import NO_INTS, Floats, Ints, locate
from ..search.state import State
from ..separation import Inequality, Point
from ..separation.demands import site_demands
from ..separation.protocol import Columns
from ..separation.rounds import row_size
from .pricing import Prices

_IDLE_ROUNDS = 4  # a row that has been slack this long is dropped
_STATUS = highspy.HighsModelStatus


class EdgeLP:
    """The first n rows are the degree rows. All rows stand in HiGHS as ≥ rows with coefficients up to 1."""

    def __init__(self, state: State, edges: Ints, rows: Sequence[Inequality]) -> None:
        self._state, self._instance, self._costs = state, state.problem.instance, state.problem.costs
        self._highs = highspy.Highs()
        options = {"output_flag": False, "presolve": "off", "solver": "simplex"}
        options |= {"simplex_scale_strategy": 0, "simplex_dual_edge_weight_strategy": 1}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._nodes = nodes = self._instance.node_count
        demands = site_demands(self._instance).astype(float)
        self._highs.addRows(nodes, demands, np.full(nodes, np.inf), 0, np.zeros(nodes), [], [])
        self.rows: list[Inequality] = []
        self._rhs, self._idle = np.empty(0), np.empty(0, dtype=np.int64)
        self._edges = NO_INTS  # in HiGHS's order
        self.value = -np.inf
        self.add_edges(edges)
        self.add_rows(rows)
        self._permanent = len(rows)

    def add_edges(self, edges: Ints) -> None:
        """Add ascending edges that the LP does not have yet."""
        new = Columns(self._instance, edges)
        places = [np.arange(len(new))] * 2
        rows, values = [new.tails, new.heads], [np.ones(len(new))] * 2
        for number, row in enumerate(self.rows, self._nodes):
            touched, coefficients = row.on(new)
            if len(touched):
                places.append(touched)
                rows.append(np.full(len(touched), number))
                values.append(coefficients * (row.sign / row_size(row)))
        place = np.concatenate(places)
        order = np.argsort(place, kind="stable")
        starts = np.searchsorted(place[order], np.arange(len(new)))
        lower = locate(self._instance.built, edges)[1].astype(float)
        entries = np.concatenate(rows)[order], np.concatenate(values)[order]
        self._highs.addCols(
            len(new), self._costs[edges], lower, np.ones(len(new)), len(place), starts, *entries
        )
        self._edges = np.append(self._edges, edges)
        self._order = np.argsort(self._edges)
        self.columns = Columns(self._instance, self._edges[self._order])

    def add_rows(self, rows: Sequence[Inequality]) -> None:
        if not rows:
            return
        factors = [row.sign / row_size(row) for row in rows]
        places, values = zip(*(row.on(self.columns) for row in rows), strict=True)
        lengths = [len(touched) for touched in places]
        rhs = np.array([row.rhs for row in rows]) * factors
        entries = self._order[np.concatenate(places)], np.concatenate(values) * np.repeat(factors, lengths)
        starts = np.cumsum([0, *lengths[:-1]])
        self._highs.addRows(len(rows), rhs, np.full(len(rows), np.inf), sum(lengths), starts, *entries)
        self.rows += rows
        self._rhs = np.append(self._rhs, rhs)
        self._idle = np.append(self._idle, np.zeros(len(rows), dtype=np.int64))

    def drop_idle_rows(self) -> None:
        drop = self._idle >= _IDLE_ROUNDS
        drop[: self._permanent] = False
        if drop.sum() > 10:
            self._highs.deleteRows(int(drop.sum()), drop.nonzero()[0] + self._nodes)
            self.rows = [row for row, dropped in zip(self.rows, drop.tolist(), strict=True) if not dropped]
            self._rhs, self._idle = self._rhs[~drop], self._idle[~drop]

    def solve(self) -> Point | None:
        """The optimal point, or None if there is none on these edges."""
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
        self.value = highs.getObjectiveValue()
        self._duals = np.array(solution.row_dual)
        slack = np.array(solution.row_value)[self._nodes :] > self._rhs + 1e-6
        self._idle = np.where(slack, self._idle + 1, 0)
        return Point.of_columns(self.columns, np.array(solution.col_value)[self._order])

    def binding_rows(self) -> list[Inequality]:
        """The separated rows that held with equality at the last point."""
        duals = self._duals[self._nodes :].tolist()
        return [
            row for row, dual in list(zip(self.rows, duals, strict=False))[self._permanent :] if dual > 1e-9
        ]

    def prices(self) -> Prices:
        """Prices from the last optimal duals. Call this before rows are dropped."""
        return self._priced(self._costs, self._duals)

    def farkas_prices(self) -> Prices | None:
        """Prices from the proof that the LP is infeasible, if HiGHS has one."""
        if self._highs.getModelStatus() != _STATUS.kInfeasible:
            return None
        _, exists, ray = self._highs.getDualRay()
        return self._priced(None, ray / np.abs(ray).max()) if exists and np.any(ray) else None

    def _priced(self, costs: Floats | None, duals: Floats) -> Prices:
        duals = np.maximum(duals, 0)
        active = (duals[self._nodes :] > 0).nonzero()[0].tolist()
        rows = [self.rows[index] for index in active]
        weights = [
            duals[self._nodes + index] / row_size(row) for index, row in zip(active, rows, strict=True)
        ]
        return Prices(self._instance, costs, duals[: self._nodes], rows, weights)
