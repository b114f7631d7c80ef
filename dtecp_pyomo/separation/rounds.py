"""Calling separators, ours and the users', and taking nothing they return on trust."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..errors import InputError
from .protocol import MIN_VIOLATION, Inequality, Point, Separator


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
    return checked


def violated_rows(separator: Separator, point: Point, most: int | None = None) -> list[Inequality]:
    """The separator's first rows that the point really breaks, under the separator's name."""
    rows = []
    for row in separator.separate(point) or ():
        if not isinstance(row, Inequality):
            raise InputError(
                f"the separator {separator.name!r} returned {row!r}:"
                " make each row with point.at_least(...) or point.at_most(...)"
            )
        # An integer point is exact, so any real violation counts: it may be a rule of the problem.
        if row.violation(point) > (1e-12 if point.is_integer else MIN_VIOLATION / 2) * row_size(row):
            rows.append(row if row.family == separator.name else replace(row, family=separator.name))
        if len(rows) == most:
            break
    return rows


def row_size(row: Inequality) -> float:
    """The size of the row's largest coefficient, which solvers' tolerances are relative to."""
    return 1.0 if len(row.members) else float(np.abs(row.weights).max(initial=0)) or 1.0
