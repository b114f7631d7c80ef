"""Users' rows and separators, made to keep the protocol."""

import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import NO_INTS, Floats
from ..errors import InputError
from ..instance import Instance
from .hubs import point_without_backbone
from .protocol import Inequality, ModelTerms, Point, Separator, ValuesUnknown
from .tolerance import is_broken


class WrittenRows:
    """Rows as a lazy separator, since a solver would let a large budget be overspent."""

    name, lazy = "model_row", True

    def __init__(self, rows: Iterable[Inequality] = ()) -> None:
        self._rows, self._stacked = list(rows), 0
        self._matrices: tuple[sparse.csr_array, sparse.csr_array, Floats] | None = None

    def add(self, row: Inequality) -> None:
        self._rows.append(row)

    def separate(self, point: Point) -> Sequence[Inequality]:
        """At an integer point, the rows that it may break. There can be thousands, so most are sifted out."""
        if not (point.is_integer and self._rows):
            return ()
        if self._matrices is None or len(self._rows) > 1.2 * self._stacked:
            self._matrices, self._stacked = as_matrices(self._rows), len(self._rows)
        links, terms, rhs = self._matrices
        x = np.bincount(point.support.edges, minlength=links.shape[1])[: links.shape[1]]
        y = np.zeros(terms.shape[1]) if point.others is None else point.others[: terms.shape[1]]
        room = links @ x + terms @ y - rhs
        return [*(self._rows[row] for row in np.flatnonzero(room < 0).tolist()), *self._rows[self._stacked :]]


def as_matrices(
    rows: Sequence[Inequality], variables: int = 0
) -> tuple[sparse.csr_array, sparse.csr_array, Floats]:
    """links @ x + terms @ y ≥ rhs. A row over node sets becomes one that nothing keeps."""

    def matrix(places: list[Any], values: list[Floats], width: int) -> sparse.csr_array:
        columns, lengths = np.concatenate([NO_INTS, *places]), list(map(len, places))
        entries = np.concatenate(values) * np.repeat(signs, lengths), columns, np.cumsum([0, *lengths])
        return sparse.csr_array(entries, (len(rows), max(width, columns.max(initial=-1) + 1)))

    signs = [row.sign for row in rows]
    links = matrix([row.edges for row in rows], [row.weights for row in rows], rows[0].instance.edge_count)
    terms = matrix([row.own for row in rows], [row.own_weights for row in rows], variables)
    return links, terms, np.array([np.inf if len(row.members) else row.sign * row.rhs for row in rows])


def checked_separators(separators: Iterable[Separator]) -> list["UsersSeparator"]:
    if hasattr(separators, "separate"):
        raise InputError("separators must be a list: pass separators=[my_separator]")
    lock = threading.RLock()
    return [each if isinstance(each, UsersSeparator) else UsersSeparator(each, lock) for each in separators]


class UsersSeparator:
    """They run one at a time. A lazy one may give each row only once, so its rows are remembered."""

    def __init__(self, separator: Separator, lock: threading.RLock) -> None:
        if isinstance(separator, type):
            raise InputError(f"a separator is an object, not a class: pass {separator.__name__}()")
        for attribute in ("name", "lazy", "separate"):
            if not hasattr(separator, attribute):
                raise InputError(
                    f"the separator {separator!r} has no {attribute!r}:"
                    " it needs a name, lazy = True or False, and a method separate(point)"
                )
        self.name, self.lazy = separator.name, separator.lazy
        self.frequency = getattr(separator, "frequency", 1)
        self.names_variables: bool = getattr(separator, "names_variables", True)
        self._separator, self._lock = separator, lock
        self._rules, self._known = WrittenRows(), set[tuple[object, ...]]()
        self._instance: Instance | None = None
        self._model: ModelTerms | None = None

    def serve(self, instance: Instance, model: ModelTerms | None) -> None:
        """Show it points of this instance, with the variables of this model."""
        self._instance, self._model = instance, model

    def separate(self, point: Point) -> list[Inequality]:
        point = point_without_backbone(point, self._instance or point.instance)
        point.model, fresh = self._model, list[Inequality]()
        with self._lock:
            with suppress(ValuesUnknown):  # the solver will ask again, with values
                given: Any = self._separator.separate(point)
                is_many = isinstance(given, Iterable) and not isinstance(given, str)
                for row in given if is_many else () if given is None or given is False else [given]:
                    fresh += self._inequalities(row)
            for row in fresh if self.lazy else ():
                self._remember(row)
            fresh = _decidable(fresh, point)
            if self.lazy and point.is_integer and not any(is_broken(row, point) for row in fresh):
                return _decidable(self._rules.separate(point), point)
            return fresh

    def _inequalities(self, row: Any) -> list[Inequality]:
        if isinstance(row, Inequality):
            return [row]
        if self._model is not None and (rows := self._model.inequalities(row, self.name)) is not None:
            return rows
        raise InputError(
            f"the separator {self.name!r} returned {row!r}: make each row with point.at_least(...) or"
            " point.at_most(...) or, if you solve a Pyomo model, as an inequality in its variables"
        )

    def _remember(self, row: Inequality) -> None:
        arrays = row.edges, row.weights, row.members, row.own, row.own_weights
        if (key := (row.sense, row.rhs, *(array.tobytes() for array in arrays))) not in self._known:
            self._known.add(key)
            self._rules.add(row)


def _decidable(rows: Iterable[Inequality], point: Point) -> list[Inequality]:
    return [row for row in rows if point.others is not None or not len(row.own)]
