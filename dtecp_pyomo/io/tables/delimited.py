"""CSV, TSV and their kin."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from ...errors import InputError
from .columns import Layout, Options
from .table import HEADER_ROWS, Header, Row, Table, best_header, collect, no_header

_DELIMITERS = ",;\t| "


def parse_table(text: str, layouts: Sequence[Layout], options: Options) -> Table:
    """The delimiter is the one that reveals a header: counting marks would trip over decimal commas."""
    tops = {delimiter: _top_rows(text, delimiter) for delimiter in _DELIMITERS}
    headers = {mark: best_header((row for row, _ in top), layouts, options) for mark, top in tops.items()}
    delimiter = max(headers, key=lambda mark: (headers[mark].merit, len(headers[mark].roles)))
    header = headers[delimiter]
    if header.missing:
        bare = Layout(("link",))
        if bare not in [Layout(layout.required) for layout in layouts] or re.search("[,;\t]", text):
            raise no_header(header, layouts)
        return collect(Header((0, ["link"]), bare, frozenset()), _rows(text, ",", 0, 1), Options())

    header_end = next(end for row, end in tops[delimiter] if row is header.row)
    table = collect(header, _rows(text, delimiter, header_end, len(header.row[1])), options)
    # Spreadsheets that write 1.250 for 1250 save with semicolons or tabs, and write 980 with no decimals.
    whole_costs = any(cell.strip().isdigit() for cell in table.columns.get("cost", ()))
    if delimiter == ";" or (delimiter == "\t" and whole_costs):
        table.usual_decimal = None
    return table


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def _top_rows(text: str, delimiter: str) -> list[tuple[Row, int]]:
    """The first rows, each with its last line."""
    reader = csv.reader(io.StringIO(text[:200_000]), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    with suppress(csv.Error):
        for cells in islice(reader, HEADER_ROWS):
            rows.append(((line, cells), reader.line_num))
            line = reader.line_num + 1
    return rows


def _rows(text: str, delimiter: str, skipped: int, width: int) -> Iterator[Row]:
    if delimiter != " " and '" ' in text:  # a strict reader refuses spaces after a closing quote
        text = re.sub(rf'(?m)(?<!")" +(?=[{delimiter}]|$)', '"', text)
    lines = islice(io.StringIO(text), skipped, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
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
