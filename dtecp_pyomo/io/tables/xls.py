"""The workbooks of Excel 97 to 2003."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from .headers import Row
from .sheets import Sheet, reading_workbook, with_merges
from .xlsx import number_cell


def xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    with reading_workbook("xls"):
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        return [Sheet(sheet.name, partial(_rows, sheet), not sheet.visibility) for sheet in book.sheets()]


def _rows(sheet: Any) -> Iterator[Row]:
    with reading_workbook("xls"):
        merges = [(column, first + 1, last) for first, last, column, _ in sheet.merged_cells]
        rows = enumerate(sheet.get_rows(), start=1)
        yield from with_merges(((line, [_text(c, sheet.book) for c in row]) for line, row in rows), merges)


def _text(cell: Any, book: Any) -> str:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return number_cell(cell.value, (shown_as and shown_as.format_str) or "")
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode)).removesuffix(" 00:00:00")
    return str(cell.value)
