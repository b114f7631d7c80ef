"""OpenDocument spreadsheets. Their repeated rows and cells are spelt out only where they hold a value."""

import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from ...attributes.values import Exact, cell_of
from ...errors import InputError
from ..text.archives import Archive
from ..text.decoding import damaged, decode
from ..text.markup import parse_xml
from .columns import Row
from .sheets import NO_WORKBOOK, Merge, Sheet, with_merges
from .table import UNSAVED_FORMULA

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_STYLE_NAME = f"{_TABLE}style-name"
_MOST_COLUMNS = 1 << 14  # the spreadsheets' own limit
_MOST_REPEATED_CELLS = 5_000_000
_MOST_SPACES = 100


def ods_sheets(archive: Archive) -> list[Sheet]:
    root = parse_xml(decode(archive.read("content.xml")))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter("style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    return [
        Sheet(sheet.get(f"{_TABLE}name"), partial(_rows, sheet), sheet.get(_STYLE_NAME) not in hidden)
        for sheet in root.iterfind("body/spreadsheet/table")
    ]


def _rows(table: Element) -> Iterator[Row]:
    with damaged(NO_WORKBOOK.format("ods")):
        rows: list[Row] = []
        merges: list[Merge] = []
        line, repeated = 1, 0
        for row in table.iter("table-row"):
            cells, count = _cells(row, line, merges), _count(row, f"{_TABLE}number-rows-repeated")
            repeated += max(0, count * len(cells) - len(row))
            if repeated > _MOST_REPEATED_CELLS:
                cause = f"it repeats more than the limit of {_MOST_REPEATED_CELLS:,} cells"
                raise InputError(cause, line=line)
            rows += [(line + copy, list(cells)) for copy in range(count if cells else 0)]
            line += count
        yield from with_merges(iter(rows), merges)


def _cells(row: Element, line: int, merges: list[Merge]) -> list[str]:
    """The cells up to the last one that has a value."""
    cells: list[str] = []
    column = 0
    for cell in row:
        count = _count(cell, f"{_TABLE}number-columns-repeated")
        if cell.tag == "table-cell" and (value := _value(cell)):
            if column + count > _MOST_COLUMNS:
                raise InputError(f"the row has more than the limit of {_MOST_COLUMNS:,} columns", line=line)
            cells += [""] * (column - len(cells)) + [value] * count
            if (height := _count(cell, f"{_TABLE}number-rows-spanned")) > 1:
                merges.append((column, line, line + height - 1))
        column += count
    return cells


def _value(cell: Element) -> str:
    shown = "\n".join("".join(_words(paragraph)) for paragraph in cell.iterfind("p"))
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "currency", "percentage") and not shown.startswith(("#", "Err:")):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return Exact(shown) if re.fullmatch("0[0-9]+", shown) and int(shown) == number else cell_of(number)
    if kind in ("boolean", "date"):
        return cell.attrib[f"{_OFFICE}{kind}-value"]
    if cell.get(f"{_TABLE}formula") and not kind and cell.find("p") is None:
        return UNSAVED_FORMULA
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _words(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag in ("s", "tab", "line-break"):
            yield " " * min(_count(child, f"{_TEXT}c"), _MOST_SPACES)
        yield from _words(child)
        yield child.tail or ""


def _count(element: Element, attribute: str) -> int:
    return max(1, int(element.get(attribute, 1)))
