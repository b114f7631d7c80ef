"""Excel workbooks. openpyxl streams .xlsx, and what it hides we look up in the XML. xlrd reads .xls."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from typing import Any

from ...attributes.values import Exact
from ...errors import InputError
from ..text.archives import Archive
from ..text.decoding import damaged
from .columns import Row
from .sheets import NO_WORKBOOK, Merge, Sheet, with_merges
from .table import UNSAVED_FORMULA

_MOST_ROWS = 1 << 20  # Excel's own limit
_BATCH = 100  # rows read at a time while warnings are off
_STRICT_NAMESPACE = re.compile(rb"""(=["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d+):[A-Z]+(\d+)""")
_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c\s(?P<attributes>[^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)"
    rb"\s*(?P<saved><(?:\w+:)?(?:v|is)\b[^<>]*>(?P<value>[^<]*))?"
)


def xlsx_sheets(archive: Archive) -> list[Sheet]:
    from openpyxl import load_workbook

    # The warnings are about styles and the like.
    with damaged(NO_WORKBOOK.format("xlsx")), warnings.catch_warnings(action="ignore"):
        parts = archive.unpacked((".xml", ".rels"), _as_transitional)
        book = load_workbook(parts, read_only=True, data_only=True, keep_links=False)
        # Programs that cannot calculate save 0 for each formula, and ask the spreadsheet to start afresh.
        uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)', archive.read("xl/workbook.xml")))
        return [_sheet(sheet, archive, uncalculated) for sheet in book.worksheets]


def _as_transitional(xml: bytes) -> bytes:
    """Strict Open XML holds the same cells under other namespaces, which openpyxl does not know."""
    usual = rb"\1http://schemas.openxmlformats.org/\2/2006/"
    return _STRICT_NAMESPACE.sub(usual, xml) if b"/ooxml/" in xml else xml


def _number_cell(value: float, number_format: str) -> str:
    if value % 1 == 0 and abs(value) < 1e15:
        padded = re.fullmatch("0+", number_format)  # the format 000 shows 7 as 007
        return Exact(str(int(value)).zfill(len(padded[0]) if padded else 0))
    return Exact(value)


def _sheet(sheet: Any, archive: Archive, uncalculated: bool) -> Sheet:
    @cache
    def hidden_facts() -> tuple[list[Merge], dict[int, list[int]]]:
        xml = archive.read(sheet._worksheet_path)
        merges = [(_column(name), int(first), int(last)) for name, first, last in _MERGE.findall(xml)]
        return merges, _unsaved_formulas(xml, uncalculated)

    def rows() -> Iterator[Row]:
        with damaged(NO_WORKBOOK.format("xlsx")):
            merges, unsaved = hidden_facts()
            yield from with_merges(_rows(sheet, unsaved), merges)

    return Sheet(sheet.title, rows, sheet.sheet_state == "visible")


def _rows(sheet: Any, unsaved: dict[int, list[int]]) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs store a size that is too small
    stream = enumerate(sheet.iter_rows(), start=1)
    while True:
        with warnings.catch_warnings(action="ignore"):
            batch = [(line, [_text(cell) for cell in row]) for line, row in islice(stream, _BATCH)]
        for line, cells in batch:
            if line > _MOST_ROWS:
                raise InputError(f"the sheet has more than the limit of {_MOST_ROWS:,} rows")
            for column in unsaved.get(line, ()):
                cells[column] = UNSAVED_FORMULA
            yield line, cells
        if len(batch) < _BATCH:
            return


def _unsaved_formulas(xml: bytes, uncalculated: bool) -> dict[int, list[int]]:
    """Their columns, by line. openpyxl shows them as empty cells."""
    found: dict[int, list[int]] = {}
    for cell in _FORMULA_CELL.finditer(xml) if re.search(rb"[<:]f[\s/>]", xml) else ():
        is_text = cell["saved"] and re.search(rb"""\bt=["'](str|inlineStr)""", cell["attributes"])
        if not is_text and (not cell["value"] or (uncalculated and cell["value"] == b"0")):
            place = re.search(rb"""\br=["']([A-Z]{1,3})(\d+)""", cell["attributes"])
            if not place:
                raise InputError("a formula has no saved value: open the workbook and save it again")
            found.setdefault(int(place[2]), []).append(_column(place[1]))
    return found


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).removesuffix(" 00:00:00" if cell.is_date else "")
    return _number_cell(value, cell.number_format)


def xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    with damaged(NO_WORKBOOK.format("xls")):
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        return [Sheet(sheet.name, partial(_xls_rows, sheet), not sheet.visibility) for sheet in book.sheets()]


def _xls_rows(sheet: Any) -> Iterator[Row]:
    with damaged(NO_WORKBOOK.format("xls")):
        merges = [(column, first + 1, last) for first, last, column, _ in sheet.merged_cells]
        rows = ([_xls_text(cell, sheet.book) for cell in row] for row in sheet.get_rows())
        yield from with_merges(enumerate(rows, start=1), merges)


def _xls_text(cell: Any, book: Any) -> str:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _number_cell(cell.value, (shown_as and shown_as.format_str) or "")
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode)).removesuffix(" 00:00:00")
    return str(cell.value)
