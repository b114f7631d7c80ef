"""What a cell says: a value or none, a list, a status, a yes or a no."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..arrays import Ints, Mask

# As pandas, igraph, JSON and databases write it. Case counts, for Nan is a town.
MISSING = frozenset(
    ["", "nan", "NaN", "NAN", "None", "null", "NULL", "<NA>", "NaT", "N/A", "n/a", "[]", "()"]
)
# `NA` may be a site's name, but anywhere else it is R's missing value.
NOTHING = MISSING | {"-", "NA"}
WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")  # any longer would lose digits in a spreadsheet

_PRINTED_LIST = re.compile(r"\[(.*)\]|\((['\"].*|\d+,.*)\)|\{(['\"\d].*)\}")
_ITEM = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,][^,]*)""")
_STATUSES = {
    "built": "built existing required operational active inservice underconstruction",
    "forbidden": "forbidden excluded decommissioned",
    "candidate": "candidate new optional planned proposed",
}
_ANSWERS = {"yes": "yes y t true 1 1.0 x ja wahr", "no": "no n f false 0 0.0 nein falsch"}
_RATING = re.compile(r"(?i)(very )?(low|medium|moderate|high)|critical|none|\d*[.,]\d+|[\d.,]+ ?%")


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


@dataclass(frozen=True)
class RuleColumns:
    """The cells of each role, and what to do about a word that means nothing there."""

    cells: Mapping[str, Sequence[str]]
    length: int
    on_unknown: Callable[[str, int, str], None]  # gets the role, the first such row and the known words

    def marked(self, status: str) -> Mask:
        """The rows that have this status, or a yes in the column of that name."""
        return self._meaning("status", _STATUSES, status) | self.says_yes(status)

    def says_yes(self, role: str) -> Mask:
        return self._meaning(role, _ANSWERS, "yes")

    def members(self, role: str) -> dict[Hashable, Ints]:
        """The rows of each group or risk. A cell may name several."""
        rows = defaultdict(list)
        for row, cell in enumerate(self.cells.get(role, ())):
            if cell not in NOTHING:
                names = (name.strip() for item in items_in(cell) for name in re.split("[;|]", item))
                for name in dict.fromkeys(names):
                    if name not in NOTHING:
                        rows[name].append(row)
        return dict(zip(typed(list(rows)), map(np.array, rows.values()), strict=True))

    def _meaning(self, role: str, meanings: Mapping[str, str], wanted: str) -> Mask:
        if role not in self.cells:
            return np.zeros(self.length, dtype=bool)
        cells = self.cells[role]
        known = {word: meaning for meaning, words in meanings.items() for word in words.split()}
        meant = {cell: known.get(re.sub("[ _]", "", cell.lower())) for cell in dict.fromkeys(cells)}
        for cell in [cell for cell, meaning in meant.items() if not meaning and cell not in NOTHING][:1]:
            self.on_unknown(role, cells.index(cell), ", ".join(meanings))
        return np.array([meant[cell] == wanted for cell in cells], dtype=bool)


def are_ratings(cells: Sequence[str]) -> bool:
    """Whether a `risk` column says how risky each link is, and not which risk it shares."""
    filled = set(cells) - NOTHING
    return bool(filled - {"0", "1"}) and all(map(_RATING.fullmatch, filled - {"0", "1"}))
