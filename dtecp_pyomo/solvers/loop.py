"""The one cut loop. Adapters hand it values, and it hands back rows in the model's own numbering."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..separation import Inequality, Point, Separator
from ..separation.pool import RowPool
from ..separation.protocol import ZERO, Columns
from ..separation.rounds import RoundPolicy, Rounds, violations

_POLICY = RoundPolicy(rows_per_family=12, first_family_only=True)
_WHOLE = 2e-5  # no solver takes a number further off for a whole one
_NODE_ROUNDS = 2  # of user cuts, at a node below the root


@dataclass(frozen=True, slots=True)
class Row:
    """Σ coefficients · variables[places] ≥ rhs."""

    places: list[int]
    coefficients: list[float]
    rhs: float
    lazy: bool = False

    @classmethod
    def of(cls, inequality: Inequality, columns: Columns, lazy: bool = False) -> "Row":
        places, coefficients = inequality.on(columns)
        sign = inequality.sign
        return cls(places.tolist(), (sign * coefficients).tolist(), float(sign * inequality.rhs), lazy)

    @classmethod
    def anything_but(cls, values: Floats, places: Ints) -> "Row":
        """The no-good cut: at least one of these variables must change."""
        chosen = values[places] > 0.5
        return cls(places.tolist(), np.where(chosen, -1.0, 1.0).tolist(), 1.0 - int(chosen.sum()), lazy=True)


@dataclass(frozen=True)
class OwnColumns:
    """A model's own variables, if rows may name them. The solver holds some, after the edge variables."""

    held: Mask
    resting: Floats  # the value of each other one, and 0 for those
    integral: Mask
    units: Floats  # in which the solver counts them

    @classmethod
    def of_all(cls, variables: Sequence[Any]) -> "OwnColumns":
        integral = np.array([variable.is_integer() for variable in variables], dtype=bool)
        return cls(
            np.ones(len(integral), dtype=bool), np.zeros(len(integral)), integral, np.ones(len(integral))
        )

    def values(self, of_held: Floats) -> Floats:
        values = self.resting.copy()
        values[self.held] = of_held * self.units[self.held]
        return np.where(self.integral & (np.abs(values - np.rint(values)) < _WHOLE), np.rint(values), values)

    def extended(self, row: Row, inequality: Inequality, first: int) -> Row:
        """The row of an inequality's links, with its own variables added from this place on."""
        weights, held = inequality.sign * inequality.own_weights, self.held[inequality.own]
        places = first - 1 + np.cumsum(self.held)[inequality.own[held]]
        rhs = row.rhs - float(weights @ self.resting[inequality.own])
        in_units = (weights * self.units[inequality.own])[held]
        return Row(row.places + places.tolist(), row.coefficients + in_units.tolist(), rhs, row.lazy)


class Observer:
    """What a search wants from the tree. This base class wants nothing."""

    def objection(self, values: Floats) -> Row | None:
        """A row that cuts off a solution, if only the solver's tolerance lets its own variables pass."""
        return None

    def found(self, values: Floats, objective: float) -> None:
        """The solver has a valid solution, with these values of the adapter's variables."""

    def bounded(self, bound: float, nodes: int) -> None:
        """The tree's bound has reached this, after so many nodes."""

    def propose(self, point: Point, nodes: int) -> Floats | None:
        """The values of the adapter's variables in a better solution, if there is one."""
        return None

    def should_stop(self) -> bool:
        return False


class CutLoop:
    def __init__(
        self,
        columns: Columns,
        separators: Sequence[Separator],
        observer: Observer | None = None,
        on_cut: Callable[[Inequality], object] = lambda row: None,
        own: OwnColumns | None = None,
    ) -> None:
        self.width = len(columns) + (int(own.held.sum()) if own else 0)  # the variables that rows may name
        self._own = own
        self.columns, self.observer = columns, observer or Observer()
        self._separators, self._rounds = separators, Rounds(separators, _POLICY, on_cut)
        self._lazy = {separator.name for separator in separators if separator.lazy}
        self.root_rounds = math.inf  # of user cuts
        self.error: BaseException | None = None
        self.seconds = 0.0  # spent in callbacks
        self._node, self._round = -1, 0
        self._lock = threading.RLock()

    @contextmanager
    def guard(self, stop: Callable[[], object]) -> Iterator[None]:
        """Wrap each callback. Solvers swallow exceptions, so keep the first and stop the solver."""
        with self._lock:
            start = perf_counter()
            try:
                yield
            except BaseException as error:
                self.error = self.error or error
            finally:
                self.seconds += perf_counter() - start
            if self.error or self.observer.should_stop():
                stop()

    def raise_error(self) -> None:
        error, self.error = self.error, None
        if error:
            raise error

    def report_bound(self, bound: float, nodes: int) -> None:
        """After a failed callback the solver may have dropped valid networks, so its bound is void."""
        if not self.error:
            self.observer.bounded(bound, nodes)

    def accepts(self, values: Floats) -> bool:
        """Whether an integer point is a valid solution."""
        rules = (separator for separator in self._separators if separator.lazy)
        network = self._network(values)
        return not (any(any(violations(rule, network)) for rule in rules) or self.observer.objection(values))

    def rejections(self, values: Floats) -> list[Row]:
        """The lazy rows that an integer point breaks. If there are none, it is a valid solution."""
        if rows := self._separated(self._network(values), rules_only=True):
            return rows
        return [row] if (row := self.observer.objection(values)) else []

    def cuts(self, values: Floats, node: int) -> list[Row]:
        """Rows that cut off the LP point of a node, numbered from 0."""
        x = values[: len(self.columns)]
        if (np.abs(x - np.rint(x)) < ZERO).all():
            return self._separated(self._network(values), rules_only=True)
        self._round = self._round + 1 if node == self._node else 0
        self._node = node
        worn_out = self._round >= (_NODE_ROUNDS if node else self.root_rounds)
        point = Point.of_columns(self.columns, x, self._others(values))
        return self._separated(point, node, rules_only=worn_out)

    def rows(self, cuts: Sequence[Inequality]) -> list[Row]:
        own, rows = self._own, [Row.of(cut, self.columns, cut.family in self._lazy) for cut in cuts]
        width = len(self.columns)
        return [own.extended(*pair, width) for pair in zip(rows, cuts, strict=True)] if own else rows

    def proposal(self, values: Floats, nodes: int) -> Floats | None:
        """A solution for the solver to try."""
        return self.observer.propose(Point.of_columns(self.columns, values[: len(self.columns)]), nodes)

    def _network(self, values: Floats) -> Point:
        return Point.of_columns(self.columns, np.rint(values[: len(self.columns)]), self._others(values))

    def _others(self, values: Floats) -> Floats | None:
        return self._own.values(values[len(self.columns) :]) if self._own else None

    def _separated(self, point: Point, node: int = 0, *, rules_only: bool) -> list[Row]:
        cuts = self._rounds.separate(point, node, rules_only=rules_only)
        if isinstance(self.columns, RowPool):
            self.columns.add(cuts)
        return self.rows(cuts)
