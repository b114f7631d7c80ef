"""The root LP over some of the edges, to which rows and edges can be added."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..arrays import NO_INTS, Floats, Ints
from ..graph.demands import site_demands
from ..search.state import State
from ..separation import Inequality, Point
from ..separation.protocol import Columns
from .own_simplex import simplex_for
from .pricing import Prices
from .simplex import Duals


class EdgeLP:
    """The first n rows are the degree rows. All rows stand in HiGHS as ≥ rows."""

    def __init__(self, state: State, edges: Ints, rows: Sequence[Inequality]) -> None:
        self._instance = state.problem.instance
        self._lp, self._nodes = simplex_for(state, state.problem.own), self._instance.node_count
        self._lp.add_rows(sparse.csr_array((self._nodes, 0)), site_demands(self._instance).astype(float))
        self.rows: list[Inequality] = []
        self._edges = NO_INTS  # in HiGHS's order
        self.value = -np.inf
        self.add_edges(edges)
        self.add_rows(rows)
        self._permanent = len(rows)

    def add_edges(self, edges: Ints) -> None:
        """Add ascending edges that the LP does not have yet."""
        new, size = Columns(self._instance, edges), len(edges)
        ends = np.append(new.tails, new.heads), np.tile(np.arange(size), 2)
        degrees = sparse.csr_array((np.ones(2 * size), ends), (self._nodes, size))
        self._lp.add_links(edges, sparse.vstack([degrees, _matrix(self.rows, new)]).tocsc())
        self._edges = np.append(self._edges, edges)
        self._order = np.argsort(self._edges)
        self.columns = Columns(self._instance, self._edges[self._order])

    def add_rows(self, rows: Sequence[Inequality]) -> None:
        if rows := self._lp.take_own_rows(rows):
            matrix = _matrix(rows, self.columns)
            matrix.indices = self._order[matrix.indices]
            self._lp.add_rows(matrix, np.array([row.rhs * row.sign for row in rows]))
            self.rows += rows

    def drop_idle_rows(self) -> None:
        stays = self._lp.drop_idle_rows(permanent=self._nodes + self._permanent)[self._nodes :]
        self.rows = [row for row, kept in zip(self.rows, stays.tolist(), strict=True) if kept]

    def solve(self) -> Point | None:
        """The optimal point, or None if there is none on these edges."""
        solution = self._lp.solve()
        if solution is None:
            return None
        self.value, self._duals, self._own_rows = solution.value, solution.duals, solution.own_rows
        return Point.of_columns(self.columns, solution.values[self._order], solution.others)

    def binding_rows(self) -> list[Inequality]:
        """The separated rows that held with equality at the last point."""
        binding = np.flatnonzero(self._duals.rows[self._nodes :] > 1e-9)
        separated = [self.rows[index] for index in binding[binding >= self._permanent].tolist()]
        return [*separated, *self._own_rows]

    def charges(self) -> Floats:
        """What each link uses up of a model's rows, at their last duals."""
        charges = np.zeros(self._instance.edge_count) + self._duals.charges
        for row, dual in zip(self.rows[: self._permanent], self._duals.rows[self._nodes :], strict=False):
            charges[row.edges] -= dual * (row.sign * row.weights).clip(max=0)
        return charges

    def prices(self) -> Prices:
        """Prices from the last optimal duals. Call this before rows are dropped."""
        return self._priced(self._duals)

    def farkas_prices(self) -> Prices | None:
        """Prices from the proof that the LP is infeasible, if HiGHS has one."""
        ray = self._lp.farkas_ray()
        return None if ray is None else self._priced(ray)

    def _priced(self, duals: Duals) -> Prices:
        at_nodes, at_rows = np.split(duals.rows, [self._nodes])
        active = (at_rows > 0).nonzero()[0].tolist()
        rows = [self.rows[index] for index in active]
        return Prices(self._instance, duals.costs, at_nodes, rows, at_rows[active].tolist(), duals.constant)


def _matrix(rows: Sequence[Inequality], columns: Columns) -> sparse.csr_array:
    terms = [row.on(columns) for row in rows]
    lengths = [len(places) for places, _ in terms]
    places = np.concatenate([NO_INTS, *(places for places, _ in terms)])
    values = np.concatenate([np.empty(0), *(values for _, values in terms)])
    values *= np.repeat([row.sign for row in rows], lengths) if rows else 1
    return sparse.csr_array((values, places, np.cumsum([0, *lengths])), (len(rows), len(columns)))
