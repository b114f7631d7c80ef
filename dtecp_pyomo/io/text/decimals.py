"""Numbers as people write them: with decimal commas, thousands marks and currency signs."""

import re

import numpy as np

from ...arrays import Floats
from ...attributes.values import Exact
from .wording import quote

_UNIT = r"[$€£¥₹]|[A-Z]{3}|km|mi?|°"
_WRITTEN = re.compile(
    rf"(?P<sign>[-+−–]?)(?P<before>{_UNIT})?\s*(?P<late_sign>[-−–]?)"
    rf"(?P<digits>[0-9.,](?:[0-9.,'’\s]*[0-9.,])?(?:[eE][-+]?[0-9]+)?)\s*(?P<after>{_UNIT})?"
)
_UNDER_MARK = {
    mark: re.compile(
        rf"(?=\{mark}?\d)(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{other}'’\s])(?:\d{{2,3}}(?P=gap))*\d{{3}})"
        rf"(?:\{mark}\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_LEDGER_MINUS = re.compile(r"\((.+)\)|(.*\d)-")
_NOT_PLAIN = re.compile(r"[^-+0-9.eE]")


class BadNumber(Exception):
    def __init__(self, index: int, cause: str) -> None:
        self.index, self.cause = index, cause


def parse_numbers(cells: list[str], mark: str | None, usual_mark: str | None) -> Floats:
    """Read a column. Its decimal mark is `mark`, or what its cells show, or else `usual_mark`."""
    values = _plain_numbers(cells) if (mark or usual_mark) == "." else None
    if values is None:
        parts = {index: _split(index, cell) for index, cell in enumerate(cells) if type(cell) is not Exact}
        _check_one_unit(cells, {index: unit for index, (_, _, unit) in parts.items() if unit})
        mark = mark or _shown_mark(cells, {index: part[1] for index, part in parts.items()}, usual_mark)
        plain = list(cells)
        for index, (sign, digits, _) in parts.items():
            match = _UNDER_MARK[mark].fullmatch(digits)
            if not match:
                cause = f"is not a number with the decimal mark {mark!r} (--decimal sets the mark)"
                raise BadNumber(index, f"{quote(cells[index])} {cause}")
            plain[index] = sign + (digits.replace(match["gap"], "") if match["gap"] else digits).replace(
                ",", "."
            )
        values = np.array(plain, dtype=float)
    for index in np.flatnonzero(~np.isfinite(values))[:1].tolist():
        raise BadNumber(index, f"{quote(cells[index])} is not a finite number")
    return values


def _plain_numbers(cells: list[str]) -> Floats | None:
    try:
        return None if _NOT_PLAIN.search("".join(cells)) else np.array(cells, dtype=float)
    except ValueError:
        return None


def _split(index: int, cell: str) -> tuple[str, str, str | None]:
    """The sign, the digits and the unit."""
    ledger = _LEDGER_MINUS.fullmatch(cell)
    match = _WRITTEN.fullmatch(f"-{ledger[1] or ledger[2]}" if ledger else cell)
    if not match or (match["sign"] and match["late_sign"]):
        raise BadNumber(index, f"{quote(cell)} is not a finite number")
    negative = (match["sign"] or match["late_sign"]) not in ("", "+")
    return "-" if negative else "", match["digits"], match["before"] or match["after"]


def _check_one_unit(cells: list[str], units: dict[int, str]) -> None:
    first = next(iter(units), 0)
    for index, unit in units.items():
        if unit != units[first]:
            raise BadNumber(index, f"{quote(cells[index])} has another unit than {quote(cells[first])}")


def _shown_mark(cells: list[str], numbers: dict[int, str], usual_mark: str | None) -> str:
    """The mark of the first number that reads only one way. `1,250` reads both ways."""
    doubtful = []
    for index, digits in numbers.items():
        marks = [mark for mark, pattern in _UNDER_MARK.items() if pattern.fullmatch(digits)]
        if len(marks) == 1:
            return marks[0]
        if marks and ("," in digits or "." in digits):
            doubtful.append(index)
    for index in doubtful:
        if usual_mark is None or usual_mark not in numbers[index]:
            cause = "may hold decimals or thousands: name the decimal mark with --decimal . or --decimal ,"
            raise BadNumber(index, f"{quote(cells[index])} {cause}")
    return usual_mark or "."
