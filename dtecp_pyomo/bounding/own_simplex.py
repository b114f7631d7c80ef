"""An LP over links that also holds a model's own variables and rows, and hides them from its caller.

With multipliers u ≥ 0 on the rows A x + B y ≥ b, each solution has
c x + d y ≥ (c − uA) x + ub + min (d − uB) y, where y ranges over its bounds. So the own part comes down to
other link costs and a constant, and pricing and elimination go on as if it were not there.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ..arrays import NO_INTS, Floats, Ints, Mask
from ..search.state import State
from ..separation import Inequality
from ..separation.tolerance import ROUNDING
from ..separation.users import as_matrices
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
        self._links, self._terms, self._sides = own.links, own.terms, own.rhs  # and then those of `_found`
        self._found: list[Inequality] = []  # by separators
        self._binding: list[Inequality] = []
        self._edges = NO_INTS  # of the other columns
        self._numbers = NO_INTS  # of each row, in the own part
        self._add_columns(own.costs, own.lower, own.upper, sparse.csc_array((0, self._count)))

    def add_links(self, edges: Ints, entries: sparse.csc_array) -> None:
        callers, own = self._rows_of_caller(), np.flatnonzero(self._numbers != _CALLERS)
        stacked = sparse.vstack([entries.tocsr(), self._links[self._numbers[own]][:, edges]], "csr")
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

    def take_own_rows(self, rows: Sequence[Inequality]) -> list[Inequality]:
        if own_rows := [row for row in rows if len(row.own)]:
            links, terms, sides = as_matrices(own_rows, self._count)
            links.resize((len(sides), self._links.shape[1]))
            self._found += own_rows
            self._links = sparse.vstack([self._links, links], "csr")
            self._terms = sparse.vstack([self._terms, terms], "csr")
            self._sides = np.append(self._sides, sides)
            self._hold(np.arange(len(self._sides) - len(sides), len(self._sides)))
        return [row for row in rows if not len(row.own)]

    def drop_idle_rows(self, permanent: int) -> Mask:
        callers, is_own = self._rows_of_caller(), self._numbers != _CALLERS
        needless = np.append(~self._own.can_fail(self._edges), np.ones(len(self._found), dtype=bool))
        self._idle[is_own] *= needless[self._numbers[is_own]]
        self._idle[callers[:permanent]] = 0
        stays = super().drop_idle_rows(permanent=0)
        self._numbers = self._numbers[stays]
        return stays[callers]

    def solve(self) -> Solution | None:
        solution = super().solve()
        if solution is None:
            return None
        others, values = np.split(solution.values, [self._count])
        return replace(solution, values=values, others=others, own_rows=self._binding)

    def _duals(self, multipliers: Floats, *, with_costs: bool) -> Duals:
        own, active = self._own, (self._numbers != _CALLERS) & (multipliers > _NOISE)
        rows, weights = self._numbers[active], multipliers[active]
        self._binding = [self._found[row] for row in (rows[rows >= len(own.rhs)] - len(own.rhs)).tolist()]
        links, terms = self._links[rows], self._terms[rows]
        charges = -(weights @ links)
        reduced = with_costs * own.costs - weights @ terms
        # Rounding alone must not send a variable without bounds to infinity.
        reduced[np.abs(reduced) <= _NOISE * (weights @ abs(terms))] = 0
        earned = np.append(weights * self._sides[rows], own.least_terms(reduced))
        constant = earned.sum() - ROUNDING * (np.abs(earned).sum() + np.abs(charges).max(initial=0))
        costs = with_costs * self._state.problem.costs + charges
        costs[own.ruled_out] = np.inf
        used_up = -(weights @ links.minimum(0))
        return Duals(multipliers[self._rows_of_caller()], costs, float(constant), used_up)

    def _hold_needed_rows(self) -> None:
        self._hold(np.setdiff1d(np.flatnonzero(self._own.can_fail(self._edges)), self._numbers))

    def _hold(self, rows: Ints) -> None:
        matrix = sparse.hstack([self._terms[rows], self._links[rows][:, self._edges]], "csr")
        super().add_rows(matrix, self._sides[rows])
        self._numbers = np.append(self._numbers, rows)

    def _rows_of_caller(self) -> Ints:
        return np.flatnonzero(self._numbers == _CALLERS)
