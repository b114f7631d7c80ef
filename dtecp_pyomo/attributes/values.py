"""Values as the text of a cell, and the ways in which programs say that there is none."""

import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

# As pandas, igraph, JSON and databases write it. Case counts, for Nan is a town.
MISSING = frozenset(
    ["", "nan", "NaN", "NAN", "None", "null", "NULL", "<NA>", "NaT", "N/A", "n/a", "[]", "()"]
)
# `NA` may be a site's name, but anywhere else it is R's missing value.
NOTHING = MISSING | {"-", "NA"}
WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")  # any longer would lose digits in a spreadsheet

_PRINTED_LIST = re.compile(r"\[(.*)\]|\((['\"].*|\d+,.*)\)|\{(['\"\d].*)\}")
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,][^,]*)""")


class Exact(str):
    """A number that its file stored as a number, so that its point is surely a decimal point."""

    __slots__ = ()


def cell_of(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, bool | np.bool_):
        return "" if value is None else str(value)
    if isinstance(value, Real):
        is_whole = isinstance(value, Integral) or (abs(float(value)) < 1e15 and float(value).is_integer())
        return Exact(int(value) if is_whole else value)  # type: ignore[call-overload]
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        items = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return ";".join(str(item) if isinstance(item, list) else cell_of(item) for item in items)
    return str(value.get("id", value) if isinstance(value, Mapping) else value)


def items_in(cell: str) -> list[str]:
    """The items of a printed list, such as `['a', 'b']`. Any other cell is one item."""
    printed = _PRINTED_LIST.fullmatch(cell)
    if not printed:
        return [cell]
    return ["".join(item).strip() for item in _ITEM.findall("".join(printed.groups("")))]


def typed(names: list[str]) -> list[int] | list[str]:
    """Integers if that changes the spelling of none of them, so `007` stays text."""
    return [int(name) for name in names] if all(map(WHOLE.fullmatch, names)) else names
