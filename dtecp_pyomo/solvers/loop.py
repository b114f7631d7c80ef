"""The one cut loop. Adapters hand it values, and it hands back rows in the model's own numbering."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..separation import Inequality, Point, Separator
from ..separation.pacing import Pace
from ..separation.pool import RowPool
from ..separation.protocol import MIN_VIOLATION, ZERO, Columns
from ..separation.rounds import violated_rows

_MOST_CUTS = 12  # of one family in one round
_NODE_ROUNDS = 2  # of user cuts, at a node below the root


@dataclass(frozen=True, slots=True)
class Row:
    """Σ coefficients · variables[places] ≥ rhs, scaled to suit the solvers' tolerances."""

    places: list[int]
    coefficients: list[float]
    rhs: float
    lazy: bool = False

    @classmethod
    def of(cls, inequality: Inequality, columns: Columns, lazy: bool = False) -> "Row":
        places, coefficients = inequality.on(columns)
        coefficients, rhs = inequality.sign * coefficients, inequality.sign * inequality.rhs
        size = np.abs(coefficients).max(initial=0)
        if not len(inequality.members):
            # On binaries, a big M can shrink to what the row can fall short by, and stop hiding the rest.
            shortfall = rhs - coefficients.clip(max=0).sum()
            if 0 < shortfall < size:
                coefficients = coefficients.clip(-shortfall, shortfall)
                rhs, size = shortfall + coefficients.clip(max=0).sum(), shortfall
        if not size:  # the row holds or fails outright
            return cls([], [], float(rhs > 0), lazy)
        scale = 1.0 if len(inequality.members) else float(size)
        return cls(places.tolist(), (coefficients / scale).tolist(), float(rhs / scale), lazy)


class Observer:
    """What a search wants from the tree. This base class wants nothing."""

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
        self, columns: Columns, separators: Sequence[Separator], observer: Observer | None = None
    ) -> None:
        self.columns, self.separators = columns, separators
        self.observer = observer or Observer()
        self.on_cut: Callable[[Inequality], object] = lambda row: None
        self.root_rounds = math.inf  # of user cuts
        self.error: BaseException | None = None
        self.seconds = 0.0  # spent in callbacks
        self._paces = [Pace() for _ in separators]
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

    def rejections(self, values: Floats, *, record: bool = True) -> list[Row]:
        """The lazy rows that an integer point breaks. If there are none, it is a valid network."""
        point = Point.of_columns(self.columns, np.rint(values[: len(self.columns)]))
        for separator in self.separators:
            if separator.lazy and (found := violated_rows(separator, point, None if record else 1)):
                rows = self._rows(separator, found, record)
                if rows[0].rhs - values[rows[0].places] @ rows[0].coefficients < MIN_VIOLATION:
                    rows.append(_anything_but(values[: len(self.columns)] > 0.5))
                return rows
        return []

    def cuts(self, values: Floats, node: int) -> list[Row]:
        """Rows that cut off the LP point of a node, numbered from 0. The first family to find any ends it."""
        values = values[: len(self.columns)]
        if (np.abs(values - np.rint(values)) < ZERO).all():
            return self.rejections(values)
        self._round = self._round + 1 if node == self._node else 0
        self._node = node
        point = Point.of_columns(self.columns, values)
        for separator, pace in zip(self.separators, self._paces, strict=True):
            worn_out = self._round >= (_NODE_ROUNDS if node else self.root_rounds) and not separator.lazy
            if worn_out or (node and (node % getattr(separator, "frequency", 1) or not pace.due())):
                continue
            found = violated_rows(separator, point, None if separator.lazy else _MOST_CUTS)
            pace.record(bool(found))
            if found:
                return self._rows(separator, found)
        return []

    def proposal(self, values: Floats, nodes: int) -> Floats | None:
        """A network for the solver to try, as a value for each edge variable."""
        places = self.observer.propose(Point.of_columns(self.columns, values[: len(self.columns)]), nodes)
        return None if places is None else np.bincount(places, minlength=len(self.columns)).astype(float)

    def _rows(self, separator: Separator, found: list[Inequality], record: bool = True) -> list[Row]:
        if record:
            if isinstance(self.columns, RowPool):
                self.columns.add(found)
            for inequality in found:
                self.on_cut(inequality)
        return [Row.of(inequality, self.columns, separator.lazy) for inequality in found]


def _anything_but(chosen: Mask) -> Row:
    """Cuts off one integer point alone: for a row that it breaks by less than the solver's tolerance."""
    return Row(
        list(range(len(chosen))), np.where(chosen, -1.0, 1.0).tolist(), 1.0 - int(chosen.sum()), lazy=True
    )
