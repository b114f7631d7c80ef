"""A table whose columns are known by their roles, made of rows below a header or of records."""

import re
from array import array
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...arrays import Floats, Mask
from ...attributes.names import is_id_like
from ...attributes.values import MISSING, NOTHING, cell_of
from ...errors import InputError
from ..options import Options
from ..text.decoding import blame
from ..text.labels import name_of, quote, tidy, unguard
from ..text.limits import check_limit
from ..text.numbers import BadNumber, parse_numbers
from .columns import HEADER_ROWS, Header, Layout, Row

TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt):?")
UNSAVED_FORMULA = "#UNSAVED!"  # what the workbook readers give for a formula that has no value
# Spreadsheets translate their errors, but keep the shape.
_ERROR_CELL = re.compile(
    r"#(?:[¡¿]?[^\W\d_a-z][^\sa-z]{1,14}[!?]|N/[ABDTV]|NV|Н/Д|GETTING_DATA|#{4,})|Err:\d{3}"
)
_HELPING_ROLES = {"name", "geometry", "source_id", "target_id"}  # of several such columns, any will do


@dataclass
class Table:
    columns: dict[str, list[str]]
    lines: Sequence[int]  # 0 where the format does not tell
    decimal: str | None = None  # the user's word
    usual_decimal: str | None = "."  # what this kind of file means by 1.250, if that is sure
    headers: dict[str, str] = field(default_factory=dict)  # the file's own name for each role
    unused: dict[str, str] = field(default_factory=dict)  # the other columns, each with one of its cells
    possible_ids: dict[str, list[str]] = field(default_factory=dict)  # those with a name like an id's
    sheet: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def take(self, rows: Sequence[int]) -> "Table":
        columns, ids = (
            {name: [cells[row] for row in rows] for name, cells in named.items()}
            for named in (self.columns, self.possible_ids)
        )
        return replace(self, columns=columns, possible_ids=ids, lines=[self.lines[row] for row in rows])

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


def collect(header: Header, rows: Iterable[Row], options: Options) -> Table:
    """Gather the rows below a header, less empty rows, notes, repeats of the header and a closing total."""
    header_line, names = header.row
    candidates = options.columns.candidates(names, header.layout)
    cells: dict[int, list[str]] = {place: [] for place in _kept_places(names, candidates)}
    appenders = [(column.append, place) for place, column in cells.items()]
    lines = array("q")
    width, samples, last = len(names), [""] * len(names), []
    for line, row in rows:
        content = "".join(row).strip()
        if not content or row == names or (content[0] in "#`" and width > 1 and _is_note(content, row)):
            continue
        last = row if len(row) >= width else row + [""] * (width - len(row))
        for append, place in appenders:
            cell = last[place]
            append(unguard(cell) if "'" in cell else cell)
        lines.append(line)
        if len(lines) <= HEADER_ROWS:
            samples = [sample or cell.strip() for sample, cell in zip(samples, last, strict=False)]

    required = {role: candidates[role][0] for role in header.layout.required}
    if last and _is_total(last, required.values(), cells):
        lines.pop()
        for column in cells.values():
            column.pop()
    if all(map(options.columns.is_position, required)) and _is_data(names, required, cells):
        for place, column in cells.items():
            column.insert(0, names[place])
        lines.insert(0, header_line)
        names = [f"#{place + 1}" for place in range(len(names))]
        options.note(f"Line {header_line} is taken for data, and not for a header.")
    with blame(line=header_line):
        return _table(names, candidates, cells, samples, lines, options, has_letters=True)


def table_of_records(
    records: Sequence[Mapping[Any, Any]], lines: Sequence[int], layout: Layout, options: Options
) -> Table:
    check_limit("rows", len(records))
    samples = {key: value for record in records for key, value in record.items() if value is not None}
    keys = list(samples)
    names = list(map(str, keys))
    candidates = options.columns.candidates(names, layout)
    places = _kept_places(names, candidates)
    cells = {place: [cell_of(record.get(keys[place])) for record in records] for place in places}
    return _table(names, candidates, cells, list(map(cell_of, samples.values())), lines, options)


def refuse_error_cells(cells: Sequence[str], lines: Sequence[int], place: int | None = None) -> None:
    """`place` is the column's, which gives the cell its name."""
    joined = "".join(cells)
    for cell, line in zip(cells, lines, strict=True) if "#" in joined or "Err:" in joined else ():
        if _ERROR_CELL.fullmatch(cell.strip()):
            name = "a value" if place is None else f"cell {_column_letters(place)}{line}"
            if cell == UNSAVED_FORMULA:
                cause = "is a formula with no saved value: open the file in a spreadsheet and save it again"
            else:
                cause = f"is the spreadsheet error {cell.strip()}: correct it, or empty the cell"
            raise InputError(f"{name} {cause}", line=line or None)


def _column_letters(place: int) -> str:
    return (_column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def _kept_places(names: Sequence[str], candidates: Mapping[str, list[int]]) -> set[int]:
    return {place for place, name in enumerate(names) if is_id_like(name)}.union(*candidates.values())


def _table(
    names: Sequence[str],
    candidates: Mapping[str, list[int]],
    cells: Mapping[int, list[str]],
    samples: Sequence[str],
    lines: Sequence[int],
    options: Options,
    has_letters: bool = False,  # the columns are known as A, B, C
) -> Table:
    places = {role: _fullest(role, choice, names, cells) for role, choice in candidates.items()}
    for role in sorted(places.keys() - {"name"}, key=places.__getitem__):
        refuse_error_cells(cells[places[role]], lines, places[role] if has_letters else None)
    options.columns.found.update(role for role in places if options.columns.named_places(names, role))
    taken = set(places.values())
    return Table(
        {role: cells[place] for role, place in places.items()},
        lines,
        options.decimal,
        headers={role: tidy(names[place]) for role, place in places.items()},
        unused={
            tidy(name): sample
            for place, (name, sample) in enumerate(zip(names, samples, strict=True))
            if place not in taken and sample and tidy(name)
        },
        possible_ids={tidy(names[at]) or f"#{at + 1}": cells[at] for at in sorted(cells.keys() - taken)},
    )


def _fullest(role: str, places: list[int], names: Sequence[str], cells: Mapping[int, list[str]]) -> int:
    """Of the columns that could play a role, the one to which the others add nothing."""
    if len(places) == 1:
        return places[0]
    best = max(places, key=lambda place: sum(bool(cell.strip()) for cell in cells[place]))
    pairs = (pair for place in places for pair in zip(cells[place], cells[best], strict=True))
    if role in _HELPING_ROLES or all(cell.strip() in ("", kept.strip()) for cell, kept in pairs):
        return best
    choices = " and ".join(f"{quote(tidy(names[place]))} (column {place + 1})" for place in places)
    raise InputError(f"{choices} could each be the {role}: choose one with --column {role}=NAME or =NUMBER")


def _is_note(content: str, row: list[str]) -> bool:
    is_alone = content.startswith(("#", "```")) and content == row[0].strip()
    return is_alone and not _ERROR_CELL.fullmatch(content)


def _is_total(row: list[str], required: Collection[int], cells: Mapping[int, list[str]]) -> bool:
    """It lacks a required cell. Where numbered ends were summed too, it lacks one that all others have."""
    first = next(place for place, cell in enumerate(row) if cell.strip())
    if not TOTAL.fullmatch(row[first].strip()):
        return False
    has_own_gap = any(column[1:] and all(column[:-1]) and not column[-1] for column in cells.values())
    return any(not row[place].strip() for place in required) or (has_own_gap and first not in required)


def _is_data(row: list[str], required: Mapping[str, int], cells: Mapping[int, list[str]]) -> bool:
    """With columns given by position there may be no header. Data is a number, or comes up again."""
    first = {row[place].strip() for place in required.values()}
    is_number = any(re.fullmatch(r"\W{0,3}\d[\d\W]*", cell) for cell in first)
    return is_number or any(cell.strip() in first for place in required.values() for cell in cells[place])
