"""The restricted master problem: an LP over some paths between portals, and some spare links.

A *portal* is a junction at which paths end: a terminal, or one that a failure or a branching has singled out.
A link's value x is the flow of the paths through it, plus its *spare* column, which joins nothing.

Rows and columns meet in *items*: first the streets, and then the links. A path holds streets, and a spare
holds one link. A coefficient is the row's weight on the column's items, plus 1 if its side parts their ends.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import highspy
import numpy as np

from ..arrays import NO_INTS, Floats, Ints, Mask
from ..search.clock import Clock
from .streets import Streets

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge would start anew after each change
}
_MOST_FLOW = 1000.0  # a path of negative cost needs some bound until its capacity row comes


@dataclass(frozen=True, eq=False, slots=True)
class Column:
    junctions: tuple[int, ...]  # from one end to the other; none for a spare
    items: Ints
    cost: float

    @property
    def ends(self) -> tuple[int, int]:
        """A spare has the same one twice, so that no side parts them."""
        return (self.junctions[0], self.junctions[-1]) if self.junctions else (0, 0)


@dataclass(frozen=True, eq=False, slots=True)
class Row:
    """A ≥ row. Its side is kept apart, since that grows with the portals."""

    rhs: float
    items: Ints = field(default_factory=lambda: NO_INTS)
    weights: Floats = field(default_factory=lambda: np.empty(0))
    is_decision: bool = False  # of a branching, so that no separation would bring it back


@dataclass(frozen=True)
class Snapshot:
    """All that it takes to set up the LP again."""

    portals: Ints
    sides: Mask  # a row for each row, and a column for each portal
    rows: Sequence[Row] = ()
    columns: Sequence[Column] = ()
    retired: Sequence[bool] = ()  # the columns that stay at 0, and are only there for the basis
    basis: tuple[list[Any], list[Any]] | None = None


@dataclass(frozen=True)
class Solution:
    value: float
    shortfall: float  # the artificial column
    flows: Floats
    duals: Floats  # never negative


class Master:
    """HiGHS's first column is artificial: at the price of `penalty`, it meets every row."""

    def __init__(self, start: Snapshot, streets: Streets, penalty: float) -> None:
        self._highs, self._item_count, self.penalty = _new_highs(), streets.item_count, penalty
        self._highs.addCol(penalty, 0, np.inf, 0, NO_INTS, NO_INTS)
        self.portals, self.sides = start.portals, start.sides[:0]
        self.place_of = np.full(streets.junction_count, -1)  # among the portals
        self.place_of[self.portals] = np.arange(len(self.portals))
        self.rows: list[Row] = []
        self.columns: list[Column] = []
        self.rhs, self.ends = np.empty(0), np.empty((0, 2), dtype=np.intp)
        self._terms, self._holdings = _Ragged(), _Ragged()
        self._retired = np.empty(0, dtype=bool)
        self._known: set[object] = set()
        self.add_rows(start.rows, start.sides)
        self._add(start.columns)
        self.retire(np.array(start.retired, dtype=bool))
        if start.basis:
            basis = highspy.HighsBasis()
            basis.col_status, basis.row_status = start.basis
            basis.valid, basis.alien = True, False
            self._highs.setBasis(basis)

    def copy(self) -> "Master":
        twin = copy(self)
        twin._highs = _new_highs()
        twin._highs.passModel(self._highs.getLp())
        twin._highs.setBasis(self._highs.getBasis())
        twin.place_of, twin._retired, twin._known = (
            self.place_of.copy(),
            self._retired.copy(),
            set(self._known),
        )
        twin.rows, twin.columns = list(self.rows), list(self.columns)
        return twin

    def add_rows(self, rows: Sequence[Row], sides: Mask | None = None) -> None:
        if not rows:
            return
        sides = np.zeros((len(rows), len(self.portals)), dtype=bool) if sides is None else sides
        terms, rhs = (
            _Ragged.of([row.items for row in rows], [row.weights for row in rows]),
            np.array([row.rhs for row in rows], dtype=float),
        )
        matrix = np.column_stack([rhs.clip(0), _coefficients(sides, terms, self.ends, self._holdings)])
        self._highs.addRows(len(rows), rhs, np.full(len(rows), np.inf), *_packed(matrix))
        self.rows += rows
        self.sides, self.rhs = np.vstack([self.sides, sides]), np.append(self.rhs, rhs)
        self._terms += terms

    def add_cuts(self, cuts: Sequence[tuple[Row, Mask]], others: Sequence[Row] = ()) -> None:
        """Add rows with their sides, and others that have none."""
        sides = [side for _, side in cuts] + [np.zeros(len(self.portals), dtype=bool)] * len(others)
        self.add_rows([*(row for row, _ in cuts), *others], np.array(sides))

    def add_columns(self, columns: Sequence[Column]) -> int:
        """Add those that are new, and count them."""
        fresh = {key: column for column in columns if (key := _key(column)) not in self._known}
        self._add(list(fresh.values()))
        return len(fresh)

    def add_portal(self, junction: int, like: int) -> None:
        """In the rows so far, the new portal takes the side of the one at the place `like`."""
        self.place_of[junction] = len(self.portals)
        self.portals = np.append(self.portals, junction)
        self.sides = np.column_stack([self.sides, self.sides[:, like]])

    def retire(self, columns: Mask) -> None:
        places = np.flatnonzero(columns & ~self._retired)
        self._retired[places] = True
        self._highs.changeColsBounds(len(places), places + 1, *np.zeros((2, len(places))))

    def insist_on(self, place: int) -> None:
        """Give a column the flow 1. The bound from the duals takes no notice."""
        self._highs.changeColBounds(place + 1, 1, 1)

    def totals(self, flows: Floats) -> Floats:
        """The sum of the flows on each item."""
        return self._holdings.totals(flows, self._item_count)

    def payments(self, duals: Floats) -> Floats:
        """What the rows pay for each item."""
        return self._terms.totals(duals, self._item_count)

    def passing(self, streets: Mask) -> Mask:
        """The paths in use that hold any of these streets."""
        items = np.append(streets, np.zeros(self._item_count - len(streets), dtype=bool))
        found = np.zeros(len(self.columns), dtype=bool)
        found[self._holdings.owners[items[self._holdings.items]]] = True
        return found & ~self._retired

    def raise_penalty(self, factor: float) -> None:
        self.penalty *= factor
        self._highs.changeColCost(0, self.penalty)

    def solve(self, clock: Clock) -> Solution | None:
        """The optimum, or None if HiGHS could not find it."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + clock.seconds_left)
        with clock.native():
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                highs.clearSolver()  # numerical trouble: try once from a fresh basis
                highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        return Solution(highs.getObjectiveValue(), values[0], values[1:], np.maximum(solution.row_dual, 0))

    def snapshot(self, most_columns: int) -> Snapshot:
        """The LP at its optimum, without its slack rows and its least promising columns."""
        solution, basis = self._highs.getSolution(), self._highs.getBasis()
        column_status, row_status = basis.col_status, basis.row_status
        basic = self._highs.getBasicVariables()[1]
        merits = np.where(np.append(False, self._retired), np.inf, solution.col_dual)
        merits[0] = merits[basic[basic >= 0]] = -np.inf
        last = np.sort(merits)[min(most_columns, len(merits) - 1)]
        kept = (merits <= max(last, 0)) & (merits < np.inf)
        binding = (np.array(solution.row_value) < self.rhs + 1e-6) | [row.is_decision for row in self.rows]
        return Snapshot(
            self.portals,
            self.sides[binding],
            list(compress(self.rows, binding.tolist())),
            list(compress(self.columns, kept[1:].tolist())),
            self._retired[kept[1:]].tolist(),
            (list(compress(column_status, kept.tolist())), list(compress(row_status, binding.tolist()))),
        )

    def _add(self, columns: Sequence[Column]) -> None:
        if not columns:
            return
        is_path = np.array([bool(column.junctions) for column in columns])
        ends = self.place_of[np.array([column.ends for column in columns])]
        holdings = _Ragged.of([column.items for column in columns])
        matrix = _coefficients(self.sides, self._terms, ends, holdings).T
        costs = np.array([column.cost for column in columns])
        self._highs.addCols(
            len(costs), costs, np.zeros(len(costs)), np.where(is_path, _MOST_FLOW, 1), *_packed(matrix)
        )
        self.columns += columns
        self._known.update(map(_key, columns))
        self.ends, self._holdings = np.vstack([self.ends, ends]), self._holdings + holdings
        self._retired = np.append(self._retired, np.zeros(len(columns), dtype=bool))


@dataclass(frozen=True)
class _Ragged:
    """The weighted items of some rows or columns, one after the other."""

    count: int = 0
    owners: Ints = field(default_factory=lambda: NO_INTS)
    items: Ints = field(default_factory=lambda: NO_INTS)
    weights: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, items: list[Ints], weights: list[Floats] | None = None) -> "_Ragged":
        owners = np.repeat(np.arange(len(items)), list(map(len, items)))
        return cls(
            len(items),
            owners,
            np.concatenate(items),
            np.concatenate(weights) if weights else np.ones(len(owners)),
        )

    def __add__(self, other: "_Ragged") -> "_Ragged":
        return _Ragged(
            self.count + other.count,
            np.concatenate([self.owners, other.owners + self.count]),
            np.concatenate([self.items, other.items]),
            np.concatenate([self.weights, other.weights]),
        )

    def totals(self, factors: Floats, item_count: int) -> Floats:
        """For each item, its weights times their owners' factors."""
        return np.bincount(self.items, self.weights * factors[self.owners], item_count).astype(
            float, copy=False
        )


def _new_highs() -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    return highs


def _coefficients(sides: Mask, terms: _Ragged, ends: Ints, holdings: _Ragged) -> Floats:
    """Of some rows, for some columns. Few rows weigh items, and few items are weighed."""
    matrix = (sides[:, ends[:, 0]] != sides[:, ends[:, 1]]).astype(float)
    weighed, held = (
        np.isin(terms.items, holdings.items, kind="table"),
        np.isin(holdings.items, terms.items, kind="table"),
    )
    if weighed.any():
        items, rows = np.unique(terms.items[weighed]), np.unique(terms.owners[weighed])
        weights, incidence = np.zeros((len(rows), len(items))), np.zeros((len(items), len(ends)))
        weights[rows.searchsorted(terms.owners[weighed]), items.searchsorted(terms.items[weighed])] = (
            terms.weights[weighed]
        )
        incidence[items.searchsorted(holdings.items[held]), holdings.owners[held]] = 1
        matrix[rows] += weights @ incidence
    return matrix


def _key(column: Column) -> object:
    return column.junctions or int(column.items[0])


def _packed(matrix: Floats) -> tuple[int, Ints, Ints, Floats]:
    """The rows of a matrix, as HiGHS takes them."""
    rows, places = (matrix != 0).nonzero()
    return len(rows), rows.searchsorted(np.arange(len(matrix))), places, matrix[rows, places]
