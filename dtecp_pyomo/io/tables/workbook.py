"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from ...errors import InputError
from ..text.decimals import Exact
from ..text.limits import check_limit
from .columns import Layout, Options
from .table import HEADER_ROWS, Row, Table, best_header, collect, no_header


def is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a password-protected workbook: save it as .xlsx or CSV")
    return data.startswith(b"PK\x03\x04")


def parse_workbook(data: bytes, layouts: Sequence[Layout], options: Options, sheet: str | None) -> Table:
    """The table on the named sheet, or else on the one sheet that has a fitting header."""
    with _reading():
        return _table(_open(data), layouts, options, sheet)


def has_sheet(data: bytes, name: str) -> bool:
    with _reading():
        return bool(_named(_open(data), name))


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles, which we do not read
            yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML layers raise
        raise InputError(f"this is not an xlsx workbook, or it is truncated or damaged ({error})") from None


def _named(book: Any, name: str) -> list[Any]:
    return [sheet for sheet in book.worksheets if sheet.title.strip().lower() == name.strip().lower()]


def _open(data: bytes) -> Any:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit("unpacked bytes", sum(member.file_size for member in archive.infolist()))
        merged = any(b"mergeCell " in archive.read(name) for name in archive.namelist() if "sheets/" in name)
    # The streaming mode needs far less memory, but does not show merged cells.
    return load_workbook(io.BytesIO(data), read_only=not merged, data_only=True)


def _table(book: Any, layouts: Sequence[Layout], options: Options, wanted: str | None) -> Table:
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        sheets = _named(book, wanted)
        if not sheets:
            raise InputError(f"there is no sheet {wanted!r} among {', '.join(map(repr, book.sheetnames))}")
    headers = {sheet: best_header(islice(_rows(sheet), HEADER_ROWS), layouts, options) for sheet in sheets}
    fitting = [sheet for sheet, header in headers.items() if not header.missing]
    if not fitting:
        raise no_header(max(headers.values(), key=lambda header: header.merit), layouts)
    if len(fitting) > 1:
        titles = " and ".join(repr(sheet.title) for sheet in fitting)
        fix = f"choose one as in 'FILE.xlsx#{fitting[-1].title}', or the network's with --sheet"
        raise InputError(f"the sheets {titles} each hold such a table: {fix}")
    header = headers[fitting[0]]
    try:
        table = collect(header, islice(_rows(fitting[0]), header.row[0], None), options)
    except InputError as error:
        raise InputError(f"{error.cause} (sheet {fitting[0].title!r})", line=error.line) from None
    table.usual_decimal = None  # this concerns only numbers that were typed as text
    return table


def _rows(sheet: Any) -> Iterator[Row]:
    if sheet.parent.read_only:
        sheet.reset_dimensions()  # some programs store a size that is too small
    merges = [] if sheet.parent.read_only else sheet.merged_cells.ranges
    tall = {(area.min_row, area.min_col - 1): area.max_row for area in merges if area.max_row > area.min_row}
    carried: dict[int, tuple[str, int]] = {}  # a cell merged downwards speaks for each of its rows
    for line, row in enumerate(sheet.iter_rows(), start=1):
        cells = [_text(cell) for cell in row]
        for column in range(len(cells) if tall else 0):
            if (line, column) in tall:
                carried[column] = cells[column], tall[line, column]
            elif column in carried and line <= carried[column][1]:
                cells[column] = carried[column][0]
        yield line, cells


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).removesuffix(" 00:00:00" if cell.is_date else "")
    if value % 1 == 0 and abs(value) < 1e15:
        padded = re.fullmatch("0+", cell.number_format)  # the format 000 shows 7 as 007
        return Exact(str(int(value)).zfill(len(padded[0]) if padded else 0))
    return Exact(value)
