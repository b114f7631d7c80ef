"""The one cut loop. Adapters hand it values, and it hands back rows in the model's own numbering."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from ..arrays import Floats, Ints
from ..separation import Inequality, Point, Separator
from ..separation.pool import RowPool
from ..separation.protocol import ZERO, Columns
from ..separation.rounds import RoundPolicy, Rounds, keeps_rules

_POLICY = RoundPolicy(rows_per_family=12, first_family_only=True)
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


class Observer:
    """What a search wants from the tree. This base class wants nothing."""

    def objection(self, values: Floats) -> Row | None:
        """A row that cuts off a solution, if only the solver's tolerance lets its own variables pass."""
        return None

    def found(self, values: Floats, objective: float) -> None:
        """The solver has a valid solution, with these values of the adapter's variables."""

    def bounded(self, bound: float, nodes: int) -> None:
        """The tree's bound has reached this, after so many nodes."""

    def propose(self, point: Point, nodes: int) -> Ints | None:
        """The places of the edges of a better network, if there is one."""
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
    ) -> None:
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
        return keeps_rules(self._separators, self._network(values)) and not self.observer.objection(values)

    def rejections(self, values: Floats) -> list[Row]:
        """The lazy rows that an integer point breaks. If there are none, it is a valid solution."""
        if rows := self._separated(self._network(values), rules_only=True):
            return rows
        return [row] if (row := self.observer.objection(values)) else []

    def cuts(self, values: Floats, node: int) -> list[Row]:
        """Rows that cut off the LP point of a node, numbered from 0."""
        values = values[: len(self.columns)]
        if (np.abs(values - np.rint(values)) < ZERO).all():
            return self._separated(self._network(values), rules_only=True)
        self._round = self._round + 1 if node == self._node else 0
        self._node = node
        worn_out = self._round >= (_NODE_ROUNDS if node else self.root_rounds)
        return self._separated(Point.of_columns(self.columns, values), node, rules_only=worn_out)

    def rows(self, cuts: Sequence[Inequality]) -> list[Row]:
        return [Row.of(cut, self.columns, cut.family in self._lazy) for cut in cuts]

    def proposal(self, values: Floats, nodes: int) -> Floats | None:
        """A network for the solver to try, as a value for each edge variable."""
        places = self.observer.propose(Point.of_columns(self.columns, values[: len(self.columns)]), nodes)
        return None if places is None else np.bincount(places, minlength=len(self.columns)).astype(float)

    def _network(self, values: Floats) -> Point:
        return Point.of_columns(self.columns, np.rint(values[: len(self.columns)]))

    def _separated(self, point: Point, node: int = 0, *, rules_only: bool) -> list[Row]:
        cuts = self._rounds.separate(point, node, rules_only=rules_only)
        if isinstance(self.columns, RowPool):
            self.columns.add(cuts)
        return self.rows(cuts)
