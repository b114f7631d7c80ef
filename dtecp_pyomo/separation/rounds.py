"""Calling separators, ours and the users', and taking nothing they return on trust."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ..errors import InputError
from .protocol import MIN_VIOLATION, ZERO, Inequality, Point, Separator


def checked_separators(separators: Iterable[Separator]) -> list[Separator]:
    if hasattr(separators, "separate"):
        raise InputError("separators must be a list: pass separators=[my_separator]")
    checked = list(separators)
    for separator in checked:
        if isinstance(separator, type):
            raise InputError(f"a separator is an object, not a class: pass {separator.__name__}()")
        for attribute in ("name", "lazy", "separate"):
            if not hasattr(separator, attribute):
                raise InputError(
                    f"the separator {separator!r} has no {attribute!r}:"
                    " it needs a name, lazy = True or False, and a method separate(point)"
                )
    return [
        each if isinstance(each, _Remembering) or not each.lazy else _Remembering(each) for each in checked
    ]


class _Remembering:
    """A user's lazy separator, with every row that it has given. It may well give each only once."""

    lazy = True

    def __init__(self, separator: Separator) -> None:
        self.name, self.frequency = separator.name, getattr(separator, "frequency", 1)
        self._separator = separator
        self._rows: dict[tuple[object, ...], Inequality] = {}

    def separate(self, point: Point) -> Iterable[Inequality]:
        fresh = list(_rows_of(self._separator, point))
        for row in fresh:
            self._rows[
                row.sense, row.rhs, row.edges.tobytes(), row.weights.tobytes(), row.members.tobytes()
            ] = row
        if point.is_integer and not any(_breaks(point, row) for row in fresh):
            return self._rows.values()
        return fresh


def violated_rows(separator: Separator, point: Point, most: int | None = None) -> list[Inequality]:
    """The separator's first rows that the point really breaks, under the separator's name."""
    violated = islice((row for row in _rows_of(separator, point) if _breaks(point, row)), most)
    return [row if row.family == separator.name else replace(row, family=separator.name) for row in violated]


def rows_that_move_an_lp(separator: Separator, point: Point) -> list[Inequality]:
    """At an integer point any violation counts, but an LP does not move for less than its tolerance."""
    rows = violated_rows(separator, point)
    return [row for row in rows if row.violation(point) > ZERO * row_size(row)] if point.is_integer else rows


def _rows_of(separator: Separator, point: Point) -> Iterator[Inequality]:
    rows = separator.separate(point) or ()
    for row in [rows] if isinstance(rows, Inequality) else rows:
        if not isinstance(row, Inequality):
            raise InputError(
                f"the separator {separator.name!r} returned {row!r}:"
                " make each row with point.at_least(...) or point.at_most(...)"
            )
        yield row


def _breaks(point: Point, row: Inequality) -> bool:
    if not point.is_integer:
        return row.violation(point) > MIN_VIOLATION / 2 * row_size(row)
    # An integer point is exact, so any violation beyond rounding counts: the row may be a rule.
    terms = row.dense(point.support)
    return bool(row.sign * (row.rhs - terms.sum()) > 1e-14 * (abs(row.rhs) + np.abs(terms).sum()))


def row_size(row: Inequality) -> float:
    """The size of the row's largest coefficient, which solvers' tolerances are relative to."""
    return 1.0 if len(row.members) else float(np.abs(row.weights).max(initial=0)) or 1.0
