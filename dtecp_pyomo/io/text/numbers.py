"""Numbers as people write them in tables, and in the long runs of the research formats."""

import math
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...attributes.values import Exact
from ...errors import InputError
from .decoding import line_at
from .labels import quote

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
_BLANK = re.compile(r"\s")
_WORD = re.compile(r"\S+")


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
            bare = digits.replace(match["gap"], "") if match["gap"] else digits
            plain[index] = sign + bare.replace(",", ".")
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


class Numbers:
    """The numbers in a stretch of text. Each can be traced back to its line for a message."""

    def __init__(self, text: str, start: int = 0, end: int | None = None) -> None:
        self._text, self._start, self._end = text, start, len(text) if end is None else end
        self.values: Floats = np.concatenate([np.empty(0), *map(_parse, self._blocks())])
        self.refuse(~np.isfinite(self.values), "{} is not a finite number")

    def __len__(self) -> int:
        return len(self.values)

    def line(self, index: int) -> int:
        """The line of the number at this index, or of the last number if there are fewer."""
        word = self._word(min(index, len(self) - 1)) if len(self) else None
        return line_at(self._text, word.start() if word else self._start)

    def lines(self) -> list[int]:
        rows = enumerate(self._text[self._start : self._end].split("\n"), line_at(self._text, self._start))
        return [line for line, row in rows for _ in row.split()]

    def refuse(self, wrong: Mask, cause: str, places: Ints | None = None) -> None:
        """Raise for the first wrong one of all numbers, or of those at `places`. `{}` stands for it."""
        for first in np.flatnonzero(wrong)[:1]:
            word = self._word(first if places is None else places.ravel()[first])
            raise InputError(cause.format(quote(word[0])), line=line_at(self._text, word.start()))

    def whole(self, places: Ints, low: int, high: int, what: str) -> Ints:
        """The numbers at these places, which must be whole and from `low` to `high`."""
        values = self.values[places]
        wrong = (values < low) | (values > high) | (values != np.floor(values))
        self.refuse(wrong, f"{{}} is not {what} from {low} to {high}", places)
        return values.astype(np.int64)

    def check_rows(self, width: int, what: str, first: int = 0, last: int | None = None) -> None:
        """Insist on `width` numbers in each line that starts among those from `first` up to `last`."""
        index, line = 0, line_at(self._text, self._start)
        for block in self._blocks(re.compile("\n")):
            for offset, row in enumerate(block.split("\n")):
                count = len(row.split())
                if last is not None and index >= last:
                    return
                if index >= first and count not in (0, width):
                    cause = f"{what} takes {width} numbers, but this line has {count}"
                    raise InputError(cause, line=line + offset)
                index += count
            line += block.count("\n")

    def _word(self, index: int) -> re.Match[str]:
        return next(islice(_WORD.finditer(self._text, self._start, self._end), int(index), None))

    def _blocks(self, boundary: re.Pattern[str] = _BLANK) -> Iterator[str]:
        """Pieces small enough that their words cost little memory."""
        start = self._start
        while start < self._end:
            found = boundary.search(self._text, start + (1 << 20), self._end)
            end = found.end() if found else self._end
            yield self._text[start:end]
            start = end


def _parse(block: str) -> Floats:
    words = block.split()
    try:
        return np.array(words, dtype=float)
    except ValueError:
        return np.array([_number_or_nan(word) for word in words])


def _number_or_nan(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan
