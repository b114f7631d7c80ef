"""An LP over links that also holds a model's own variables and rows, and hides them from its caller.

With multipliers u ≥ 0 on the rows A x + B y ≥ b, each solution has
c x + d y ≥ (c − uA) x + ub + min (d − uB) y, where y ranges over its bounds. So the own part comes down to
other link costs and a constant, and pricing and elimination go on as if it were not there.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ..arrays import NO_INTS, Floats, Ints, Mask
from ..search.state import State
from ..separation.tolerance import ROUNDING
from .simplex import Duals, Simplex, Solution

if TYPE_CHECKING:
    from ..modelling.own_part import OwnPart

_CALLERS = -1  # in place of an own row's number
_NOISE = 1e-11  # a dual below this is 0, and so is a reduced cost below this share of its terms


def simplex_for(state: State, own: OwnPart | None) -> Simplex:
    return Simplex(state) if own is None else OwnSimplex(state, own)


class OwnSimplex(Simplex):
    """The own variables are the first columns. An own row is held while the LP's links could break it."""

    def __init__(self, state: State, own: OwnPart) -> None:
        super().__init__(state)
        self._highs.setOptionValue("simplex_scale_strategy", 2)  # users' numbers may have any size
        self._highs.setOptionValue("large_matrix_value", np.inf)
        self._own, self._count = own, len(own.costs)
        self._edges = NO_INTS  # of the other columns
        self._numbers = NO_INTS  # of each row, in the own part
        self._add_columns(own.costs, own.lower, own.upper, sparse.csc_array((0, self._count)))

    def add_links(self, edges: Ints, entries: sparse.csc_array) -> None:
        callers, own = self._rows_of_caller(), np.flatnonzero(self._numbers != _CALLERS)
        stacked = sparse.vstack([entries.tocsr(), self._own.links[self._numbers[own]][:, edges]], "csr")
        super().add_links(edges, stacked[np.argsort(np.append(callers, own))].tocsc())
        self._edges = np.append(self._edges, edges)
        self._hold_needed_rows()

    def drop_links(self, dropped: Mask) -> None:
        super().drop_links(np.append(np.zeros(self._count, dtype=bool), dropped))
        self._edges = self._edges[~dropped]

    def add_rows(self, matrix: sparse.csr_array, rhs: Floats) -> None:
        entries = matrix.data, matrix.indices + self._count, matrix.indptr
        super().add_rows(sparse.csr_array(entries, (len(rhs), self._count + len(self._edges))), rhs)
        self._numbers = np.append(self._numbers, np.full(len(rhs), _CALLERS))

    def drop_idle_rows(self, permanent: int) -> Mask:
        callers, is_own = self._rows_of_caller(), self._numbers != _CALLERS
        needless = ~self._own.can_fail(self._edges)[self._numbers[is_own]]
        self._idle[is_own] *= needless
        self._idle[callers[:permanent]] = 0
        stays = super().drop_idle_rows(permanent=0)
        self._numbers = self._numbers[stays]
        return stays[callers]

    def solve(self) -> Solution | None:
        solution = super().solve()
        return solution and replace(solution, values=solution.values[self._count :])

    def _duals(self, multipliers: Floats, *, with_costs: bool) -> Duals:
        own, active = self._own, (self._numbers != _CALLERS) & (multipliers > _NOISE)
        rows, weights = self._numbers[active], multipliers[active]
        charges, terms = -(weights @ own.links[rows]), own.terms[rows]
        reduced = with_costs * own.costs - weights @ terms
        # Rounding alone must not send a variable without bounds to infinity.
        reduced[np.abs(reduced) <= _NOISE * (weights @ abs(terms))] = 0
        earned = np.append(weights * own.rhs[rows], own.least_terms(reduced))
        constant = earned.sum() - ROUNDING * (np.abs(earned).sum() + np.abs(charges).max(initial=0))
        costs = with_costs * self._state.problem.costs + charges
        costs[own.ruled_out] = np.inf
        return Duals(multipliers[self._rows_of_caller()], costs, float(constant))

    def _hold_needed_rows(self) -> None:
        own, missing = self._own, self._own.can_fail(self._edges)
        missing[self._numbers[self._numbers != _CALLERS]] = False
        rows = np.flatnonzero(missing)
        super().add_rows(
            sparse.hstack([own.terms[rows], own.links[rows][:, self._edges]], "csr"), own.rhs[rows]
        )
        self._numbers = np.append(self._numbers, rows)

    def _rows_of_caller(self) -> Ints:
        return np.flatnonzero(self._numbers == _CALLERS)
