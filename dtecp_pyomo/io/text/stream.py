"""Long runs of numbers between blanks, as the research formats hold them."""

import math
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...errors import InputError
from .decoding import line_at
from .wording import quote

_BLANK = re.compile(r"\s")
_WORD = re.compile(r"\S+")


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
