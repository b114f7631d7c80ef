"""CSV, TSV and their kin."""

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Literal

from ...errors import InputError
from ..options import Options
from ..text.limits import check_limit
from ..text.signatures import NotATable, text_kind
from .columns import HEADER_ROWS, Header, Layout, Row, best_header, no_header
from .sheets import Sheet
from .table import Table, collect

_DELIMITERS = ",;\t| "
_TOP_CHARACTERS = 200_000
_LISTS = ("link", "site")  # a bare list of these needs no header


def parse_table(text: str, layouts: Sequence[Layout], options: Options) -> Table:
    """The delimiter is the one that reveals a header: counting marks would trip over decimal commas."""
    check_limit("rows", text.count("\n") - 1)  # before they fill the memory
    with _long_cells():
        tops = {mark: _top_rows(text, mark) for mark in _delimiters_in(text)}
        headers = {
            mark: best_header((row for row, _ in top), layouts, options.columns) for mark, top in tops.items()
        }
        delimiter = max(headers, key=lambda mark: (headers[mark].merit, len(headers[mark].roles)))
        header = headers[delimiter]
        try:
            if header.missing:
                return _bare_list(text, header, layouts)
            header_end = next(end for row, end in tops[delimiter] if row is header.row)
            table = collect(header, _rows(text, delimiter, header_end, len(header.row[1])), options)
        except InputError:
            if header.missing or delimiter == " ":  # any sentence with "from" and "to" has such a header
                _check_is_a_table(text, tops)
            raise
    table.usual_decimal = usual_decimal(delimiter, table.columns.get("cost", ()))
    return table


def usual_decimal(delimiter: str, costs: Iterable[str]) -> str | None:
    """Spreadsheets that write 1.250 for 1250 save with semicolons or tabs, and write 980 with no decimals."""
    is_doubtful = delimiter == ";" or (delimiter == "\t" and any(cell.strip().isdigit() for cell in costs))
    return None if is_doubtful else "."


def readings(text: str) -> dict[str, Sheet]:
    """The text as a sheet, under each delimiter that it may have."""
    return {mark: Sheet(None, partial(_rows, text, mark, 0, sys.maxsize)) for mark in _delimiters_in(text)}


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


@contextmanager
def _long_cells() -> Iterator[None]:
    """A route may take megabytes, and the csv module's limit is global."""
    usual = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _delimiters_in(text: str) -> list[str]:
    return [mark for mark in _DELIMITERS if mark == "," or mark in text[:_TOP_CHARACTERS]]


def _bare_list(text: str, closest: Header, layouts: Sequence[Layout]) -> Table:
    role = next((role for role in _LISTS for layout in layouts if layout.required == (role,)), None)
    if role is None or re.search("[,;\t]", text):
        raise no_header(closest, layouts)
    return collect(Header((0, [role]), Layout((role,)), frozenset()), _rows(text, ",", 0, 1), Options())


def _check_is_a_table(text: str, tops: dict[str, list[tuple[Row, int]]]) -> None:
    """Most rows of a table have the same number of cells."""
    if kind := text_kind(text):
        raise NotATable(f"this is {kind}") from None
    for mark, top in tops.items():
        widths = Counter(len(cells) for (_, cells), _ in top if cells and not cells[0].startswith("#"))
        for width, count in widths.most_common(1):
            if width > 1 and count > widths.total() / 2 and (mark != " " or count > 1):
                return
    raise NotATable("this text is no table") from None


def _quote_mark(text: str, delimiter: str) -> Literal['"', "'"]:
    """An apostrophe is part of a label, unless it quotes the header or WKT, or makes the rows even."""
    top, cell_start = "\n" + text[:_TOP_CHARACTERS], f"[{delimiter}\n] ?"
    if "'" not in top or re.search(f'{cell_start}"', top):
        return '"'
    if re.search(rf"\A\n'\w[^'\n]*'{cell_start}'|{cell_start}'\w*(POINT|LINESTRING)\b", top):
        return "'"
    rows = top.split("\n")[:-1]
    bare = [re.sub(rf"(?<![^{delimiter}]) ?'[^']*'(?![^{delimiter}])", "", row) for row in rows]
    widths = [len({row.count(delimiter) for row in reading if row}) for reading in (bare, rows)]
    return "'" if widths[0] < widths[1] else '"'


def _top_rows(text: str, delimiter: str) -> list[tuple[Row, int]]:
    """The first rows, each with its last line."""
    top, quote = text[:_TOP_CHARACTERS], _quote_mark(text, delimiter)
    reader = csv.reader(io.StringIO(top), delimiter=delimiter, quotechar=quote, skipinitialspace=True)
    rows, line = [], 1
    with suppress(csv.Error):
        for cells in islice(reader, HEADER_ROWS):
            rows.append(((line, cells), reader.line_num))
            line = reader.line_num + 1
    return rows


def _rows(text: str, delimiter: str, skipped: int, width: int) -> Iterator[Row]:
    if delimiter != " " and '" ' in text:  # a strict reader refuses spaces after a closing quote
        text = re.sub(rf'(?m)(?<!")" +(?=[{delimiter}]|$)', '"', text)
    lines, quote = islice(io.StringIO(text), skipped, None), _quote_mark(text, delimiter)
    reader = csv.reader(lines, delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=True)
    line = skipped + 1
    try:
        for cells in reader:
            if len(cells) > width and "".join(cells[width:]).strip():
                cause = f"put quotes around a label or number that holds {delimiter!r}"
                raise InputError(
                    f"the row has {len(cells)} cells, but the header has {width}: {cause}", line=line
                )
            yield line, cells
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        cause = f"a quote is not closed where it should be, or the file is truncated ({error})"
        raise InputError(cause, line=line) from None
