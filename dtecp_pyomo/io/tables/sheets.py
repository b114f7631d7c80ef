"""A sheet of cells, and the choice among a workbook's sheets."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ...errors import InputError
from ..options import Options
from .columns import HEADER_ROWS, Header, Layout, Row, best_header, no_header
from .table import Table, collect

NO_WORKBOOK = "this is not an {} workbook, or it is truncated, damaged or has a password"
Merge = tuple[int, int, int]  # the column from 0, and the first and last line


@dataclass(frozen=True, eq=False)
class Sheet:
    title: str | None
    rows: Callable[[], Iterator[Row]]
    visible: bool = True
    usual_decimal: str | None = None  # this concerns only numbers that were typed as text

    @cached_property
    def top(self) -> list[Row]:
        return list(islice(self.rows(), HEADER_ROWS))

    def below(self, line: int) -> Iterator[Row]:
        return (row for row in self.rows() if row[0] > line)

    def header(self, layouts: Sequence[Layout], options: Options) -> Header:
        return best_header(self.top, layouts, options.columns)

    def table(self, layouts: Sequence[Layout], options: Options) -> Table:
        header = self.header(layouts, options)
        with self.blamed():
            if header.missing:
                raise no_header(header, layouts)
            table = collect(header, self.below(header.row[0]), options)
        table.usual_decimal, table.sheet = self.usual_decimal, self.title
        return table

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            place = f" (sheet {self.title!r})" if self.title else ""
            raise InputError(error.cause + place, line=error.line) from None


def named(sheets: Sequence[Sheet], name: str) -> list[Sheet]:
    return [sheet for sheet in sheets if (sheet.title or "").strip().lower() == name.strip().lower()]


def fitting_sheet(sheets: Sequence[Sheet], layouts: Sequence[Layout], options: Options) -> Sheet:
    """The one sheet that has a fitting header, or else the one that comes closest."""
    headers = {sheet: sheet.header(layouts, options) for sheet in sheets}
    fitting = [sheet for sheet, header in headers.items() if not header.missing]
    return only(fitting) if fitting else max(headers, key=lambda sheet: headers[sheet].merit)


def only(sheets: Sequence[Sheet]) -> Sheet:
    if len(sheets) > 1:
        titles = " and ".join(repr(sheet.title) for sheet in sheets)
        fix = f"choose one as in 'FILE.xlsx#{sheets[-1].title}', or the network's with --sheet"
        raise InputError(f"the sheets {titles} each hold such a table: {fix}")
    return sheets[0]


def with_merges(rows: Iterator[Row], merges: Sequence[Merge]) -> Iterator[Row]:
    """A cell merged downwards speaks for each of its rows."""
    starting: dict[int, list[Merge]] = {}
    for merge in merges:
        starting.setdefault(merge[1], []).append(merge)
    carried: dict[int, tuple[str, int]] = {}
    for line, cells in rows:
        if carried:
            carried = {column: (cell, last) for column, (cell, last) in carried.items() if line <= last}
            for column, (cell, _) in carried.items() if any(cells) else ():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = cell
        for column, _, last in starting.get(line, ()):
            if column < len(cells):
                carried[column] = cells[column], last
        yield line, cells
