"""The rows that are known to hold on a closed set of columns, as one sparse matrix.

While links are still being priced in, a row must have a coefficient for every link. On a core it need not,
so rows can be added up and rounded freely. Such a row holds for the networks within the core, and no others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..arrays import NO_INTS, Floats, Ints, Mask, bucket, locate
from ..graph.demands import site_demands
from ..instance import Instance
from .conflicts.clique import clique_cover
from .protocol import ZERO, Columns, Inequality, Point
from .tolerance import is_small_and_whole


@dataclass(frozen=True)
class Rows:
    """matrix @ x ≥ rhs."""

    matrix: sparse.csr_array
    rhs: Floats
    whole: Mask  # all numbers are small whole ones
    lasting: Mask  # never forgotten
    idle: Ints  # points since the row was last tight

    def __len__(self) -> int:
        return len(self.rhs)

    def __getitem__(self, chosen: Ints) -> Rows:
        return Rows(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __add__(self, other: Rows) -> Rows:
        ours, theirs = self.matrix, other.matrix
        starts = np.append(ours.indptr, theirs.indptr[1:] + ours.indptr[-1])
        entries = np.append(ours.data, theirs.data), np.append(ours.indices, theirs.indices), starts
        facts = (np.append(getattr(self, f.name), getattr(other, f.name)) for f in fields(self)[1:])
        return Rows(sparse.csr_array(entries, (len(starts) - 1, ours.shape[1])), *facts)

    def restricted_to(self, columns: Mask) -> Rows:
        return replace(self, matrix=self.matrix[:, columns])

    @classmethod
    def of_whole_numbers(cls, matrix: sparse.csr_array, rhs: Floats) -> Rows:
        count = len(rhs)
        return cls(matrix, rhs, np.ones(count, bool), np.zeros(count, bool), np.zeros(count, np.int64))

    @classmethod
    def of(cls, terms: Sequence[tuple[Ints, Floats]], rhs: Floats, width: int, lasting: bool) -> Rows:
        """The side of a row of whole numbers is rounded up."""
        places, values = (np.concatenate(part) for part in zip(*terms, strict=True))
        lengths = [len(touched) for touched, _ in terms]
        row_of = np.repeat(np.arange(len(terms)), lengths)
        whole = np.bincount(row_of, ~is_small_and_whole(values), len(terms)) == 0
        matrix = sparse.csr_array((values, places, np.cumsum([0, *lengths])), (len(terms), width))
        rhs = np.where(whole, np.ceil(rhs - ZERO), rhs)
        return cls(matrix, rhs, whole, np.full(len(rhs), lasting), np.zeros(len(rhs), dtype=np.int64))


class RowPool(Columns):
    """Closed columns, with their rows: first the n degree rows, and then a cover of the conflicts."""

    def __init__(self, instance: Instance, edges: Ints, rows: Rows | None = None) -> None:
        super().__init__(instance, edges)
        self._rows = rows
        self._waiting: list[Inequality] = []

    @property
    def rows(self) -> Rows:
        if self._rows is None:
            self._rows = self._rows_of_model()
        if self._waiting:
            waiting, self._waiting = self._waiting, []
            self._rows += self._as_rows(waiting, lasting=False)
        return self._rows

    def add(self, inequalities: Sequence[Inequality]) -> None:
        """Rows with a model's own variables are left to the LP or solver that holds those."""
        self._waiting += [row for row in inequalities if not len(row.own)]

    def add_for_good(self, inequalities: Sequence[Inequality]) -> None:
        if inequalities:
            self._rows = self.rows + self._as_rows(inequalities, lasting=True)

    def values(self, point: Point) -> Floats:
        """The point's value in each column."""
        values = np.zeros(len(self))
        values[self.edges.searchsorted(point.support.edges)] = np.minimum(point.weights, 1)
        return values

    def visit(self, values: Floats) -> Floats:
        """Each row's slack at an LP's optimum. Rows age while they have some."""
        rows = self.rows
        slacks = rows.matrix @ values - rows.rhs
        rows.idle[:] = np.where(slacks > ZERO, rows.idle + 1, 0)
        return slacks

    def forget(self, idle: int, needed: Ints = NO_INTS) -> Ints:
        """Drop the found rows that have been slack for so long, but for some. Return their new numbers."""
        kept = self.rows.lasting | (self.rows.idle < idle)
        kept[needed] = True
        self._rows = self.rows[np.flatnonzero(kept)]
        return np.cumsum(kept)[needed] - 1

    def restricted_to(self, columns: Mask) -> RowPool:
        """The same rows, for networks that use only some of the columns."""
        return RowPool(self.instance, self.edges[columns], self.rows.restricted_to(columns))

    def inequalities(self, rows: Rows, family: str = "") -> list[Inequality]:
        """Rows on these columns, in the form that separators speak."""
        edges, weights = self.edges[rows.matrix.indices], rows.matrix.data
        return [
            Inequality(self.instance, ">=", rhs, edges[start:end], weights[start:end], family=family)
            for (start, end), rhs in zip(
                pairwise(rows.matrix.indptr.tolist()), rows.rhs.tolist(), strict=True
            )
        ]

    def _as_rows(self, inequalities: Sequence[Inequality], lasting: bool) -> Rows:
        rhs = np.array([row.sign * row.rhs for row in inequalities], float)
        return Rows.of([self._terms(row) for row in inequalities], rhs, len(self), lasting)

    def _terms(self, row: Inequality) -> tuple[Ints, Floats]:
        if len(row.members):
            places, values = row.on(self)
            return places, row.sign * values
        places, present = locate(self.edges, row.edges)
        return places[present], row.sign * row.weights[present]

    def _rows_of_model(self) -> Rows:
        size, proper = self.instance.node_count, np.flatnonzero(self.tails != self.heads)
        starts, order = bucket(np.column_stack([self.tails[proper], self.heads[proper]]).ravel(), size)
        stars = np.split(proper[order // 2], starts[1:-1])
        conflicts = self.instance.conflicts.restricted_to(self.edges)
        cliques = [*map(np.array, clique_cover(conflicts.pairs)), *conflicts.groups.values()]
        terms = [(star, np.ones(len(star))) for star in stars]
        terms += [(clique, np.full(len(clique), -1.0)) for clique in cliques]
        rhs = np.append(site_demands(self.instance), np.full(len(cliques), -1.0))
        return Rows.of(terms, rhs, len(self), lasting=True)
