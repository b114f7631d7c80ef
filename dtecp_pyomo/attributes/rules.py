"""The rules that attributes state: built and forbidden links, groups, risks and optional sites."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints, Mask
from .values import NOTHING, items_in, typed

_STATUSES = {
    "built": "built existing required operational active inservice underconstruction",
    "forbidden": "forbidden excluded decommissioned",
    "candidate": "candidate new optional planned proposed",
}
_ANSWERS = {"yes": "yes y t true 1 1.0 x ja wahr", "no": "no n f false 0 0.0 nein falsch"}
_RATING = re.compile(r"(?i)(very )?(low|medium|moderate|high)|critical|none|\d*[.,]\d+|[\d.,]+ ?%")


@dataclass(frozen=True)
class Columns:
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
