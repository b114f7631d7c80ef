"""A table whose columns are known by their roles, from whatever kind of file."""

import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..text.decimals import BadNumber, parse_numbers
from ..text.decoding import blame, quote
from ..text.labels import name_of, unguard
from ..text.limits import check_limit
from .columns import Layout, Options

Row = tuple[int, list[str]]  # the line and the cells

HEADER_ROWS = 100  # how far down a header may stand
TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt):?")


@dataclass
class Table:
    columns: dict[str, list[str]]
    lines: Sequence[int]  # 0 where the format does not tell
    decimal: str | None = None  # the user's word
    usual_decimal: str | None = "."  # what this kind of file means by 1.250, if that is sure

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def error(self, row: int | np.integer, cause: str) -> InputError:
        return InputError(cause, line=self.lines[int(row)] or None)

    def cells(self, role: str) -> list[str]:
        """A column as labels, with "" for an empty cell and for all cells of an absent column."""
        cells = self.columns.get(role) or [""] * len(self)
        names = {cell: name_of(cell) for cell in set(cells)}
        return list(map(names.__getitem__, cells))

    def labels(self, role: str) -> list[str]:
        """A column in which no cell may be empty."""
        return self._filled(role, self.cells(role))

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
            cells += self._filled(role, [c if c == c.strip() else c.strip() for c in self.columns[role]])
        usual = self.usual_decimal
        if degrees:  # no angle reaches a thousand
            usual = "," if any("," in cell for cell in cells) else "."
        try:
            return parse_numbers(cells, self.decimal, usual).reshape(len(roles), len(self))
        except BadNumber as bad:
            column, row = divmod(bad.index, len(self))
            raise self.error(row, f"the {roles[column]} {bad.cause}") from None

    def _filled(self, role: str, cells: list[str]) -> list[str]:
        if "" in cells:
            raise self.error(cells.index(""), f"the {role} is missing")
        return cells


@dataclass(frozen=True)
class Header:
    """A row, seen as the header of one layout."""

    row: Row
    layout: Layout
    roles: frozenset[str]

    @property
    def missing(self) -> list[str]:
        return [role for role in self.layout.required if role not in self.roles]

    @property
    def merit(self) -> tuple[bool, int]:
        return not self.missing, len(self.roles.intersection(self.layout.required))


def best_header(rows: Iterable[Row], layouts: Sequence[Layout], options: Options) -> Header:
    """The row that comes closest to being a header. Of equals the first wins."""
    headers = [
        Header(row, layout, frozenset(options.candidates(row[1][:1000], layout)))
        for row in rows
        if any(row[1])
        for layout in layouts
    ]
    return max(headers, key=lambda header: header.merit, default=Header((1, []), layouts[0], frozenset()))


def no_header(closest: Header, layouts: Sequence[Layout]) -> InputError:
    line, cells = closest.row
    names = ", ".join(quote(cell.strip()) for cell in cells[:12] if cell.strip())
    if closest.merit[1]:
        role = closest.missing[0]
        return InputError(
            f"there is no {role} column among {names}: name it with --column {role}=NAME", line=line
        )
    wanted = " or ".join(f"'{layout}'" for layout in layouts)
    cause = f"there is no header such as {wanted}: add one, or name the columns with --column ROLE=NAME"
    return InputError(cause, line=line)


def collect(header: Header, rows: Iterable[Row], options: Options) -> Table:
    """Gather the rows below a header, less empty rows, notes, repeats of the header and a closing total."""
    header_line, names = header.row
    with blame(line=header_line):
        places = options.assign(names, header.layout)
    table = Table({role: [] for role in places}, lines := array("q"), options.decimal)
    appenders = [(table.columns[role].append, place) for role, place in places.items()]
    last: list[str] = []
    for line, cells in rows:
        content = "".join(cells).strip()
        is_note = content.startswith("#") and len(names) > 1 and content == cells[0].strip()
        if not content or is_note or cells == names:
            continue
        last = cells + [""] * (len(names) - len(cells))
        for append, place in appenders:
            cell = last[place]
            append(unguard(cell) if "'" in cell else cell)
        lines.append(line)
        if not len(lines) % 1_000_000:
            check_limit("rows", len(lines), line)
    gaps = any(not last[places[role]].strip() for role in header.layout.required) if last else False
    if gaps and TOTAL.fullmatch(next(cell.strip() for cell in last if cell.strip())):
        lines.pop()
        for column in table.columns.values():
            column.pop()
    return table
