"""A table whose columns are known by their roles, from whatever kind of file."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Floats, Mask
from ...attributes.values import MISSING, NOTHING
from ...errors import InputError
from ..text.decimals import BadNumber, parse_numbers
from ..text.labels import name_of
from ..text.wording import quote


@dataclass
class Table:
    columns: dict[str, list[str]]
    lines: Sequence[int]  # 0 where the format does not tell
    decimal: str | None = None  # the user's word
    usual_decimal: str | None = "."  # what this kind of file means by 1.250, if that is sure
    headers: dict[str, str] = field(default_factory=dict)  # the file's own name for each role
    unused: dict[str, str] = field(default_factory=dict)  # the other columns, each with one of its cells
    sheet: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def take(self, rows: Sequence[int]) -> "Table":
        columns = {role: [cells[row] for row in rows] for role, cells in self.columns.items()}
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows])

    def without(self, role: str) -> "Table":
        return replace(self, columns={other: cells for other, cells in self.columns.items() if other != role})

    def error(self, row: int | np.integer, cause: str) -> InputError:
        place = f" (sheet {self.sheet!r})" if self.sheet else ""
        return InputError(cause + place, line=self.lines[int(row)] or None)

    def cells(self, role: str) -> list[str]:
        """A column as labels, with "" for an empty cell and for all cells of an absent column."""
        cells = self.columns.get(role) or [""] * len(self)
        if (joined := "".join(cells)).isascii() and joined.isprintable():  # the usual case, and far quicker
            return [cell.strip() for cell in cells]
        names = {cell: name_of(cell) for cell in set(cells)}
        return list(map(names.__getitem__, cells))

    def given(self, role: str) -> list[str]:
        """A column as labels, with "" for each missing value too."""
        return ["" if cell in MISSING else cell for cell in self.cells(role)]

    def filled(self, role: str) -> Mask:
        """The rows that have a value in a column of numbers."""
        return np.array([cell.strip() not in NOTHING for cell in self.columns[role]], dtype=bool)

    def labels(self, role: str) -> list[str]:
        """A column in which no value may be missing."""
        cells = self.cells(role)
        if not MISSING.isdisjoint(cells):
            row = next(row for row, cell in enumerate(cells) if cell in MISSING)
            marker = cells[row] and f": {quote(cells[row])} stands for no value"
            raise self.error(row, f"the {role} is missing{marker}")
        return cells

    def distinct_labels(self, role: str, hint: str = "") -> list[str]:
        labels = self.labels(role)
        if len(set(labels)) < len(labels):
            first: dict[str, int] = {}
            for row, label in enumerate(labels):
                if first.setdefault(label, row) != row:
                    earlier = f" from line {self.lines[first[label]]}" if self.lines[row] else ""
                    raise self.error(row, f"the {role} {quote(label)} is repeated{earlier}{hint}")
        return labels

    def numbers(self, *roles: str, degrees: bool = False) -> Floats:
        """One array row per role. The columns share their decimal mark."""
        cells = []
        for role in roles:
            # str.strip would turn an Exact cell into plain text.
            column = [cell if cell == cell.strip() else cell.strip() for cell in self.columns[role]]
            if "" in column:
                raise self.error(column.index(""), f"the {role} is missing")
            cells += column
        usual = self.usual_decimal
        if degrees:  # no angle reaches a thousand
            usual = "," if any("," in cell for cell in cells) else "."
        try:
            return parse_numbers(cells, self.decimal, usual).reshape(len(roles), len(self))
        except BadNumber as bad:
            place, row = divmod(bad.index, len(self))
            raise self.error(row, f"the {roles[place]} {bad.cause}") from None
