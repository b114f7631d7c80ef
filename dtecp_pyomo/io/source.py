"""A file that the user named, opened once and then read as whatever it turns out to be."""

import os
import re

from .tables.columns import Layout, Options
from .tables.delimited import parse_table
from .tables.table import Table
from .tables.workbook import has_sheet, is_workbook, parse_workbook
from .text.decoding import FilePath, decode, read_bytes, stem, suffix


class Source:
    """`text` is empty for a workbook. The path `plan.xlsx#Ducts` names one of its sheets."""

    def __init__(self, path: FilePath, options: Options, sheet: str | None = None) -> None:
        with_sheet = re.fullmatch(r"(?i)(.*\.xls[xm])#(.+)", os.fspath(path))
        if with_sheet and not os.path.exists(path):
            path, sheet = with_sheet.groups()
        data = read_bytes(path)
        self.name, self.suffix = stem(path), suffix(path)
        self.text = "" if is_workbook(data) else decode(data, options.encoding)
        self._workbook, self._sheet, self.options = b"" if self.text else data, sheet, options

    def prefer_sheet(self, sheet: str | None) -> None:
        """Read this sheet if there is one, and the path has not named another."""
        if sheet and self._workbook and self._sheet is None and has_sheet(self._workbook, sheet):
            self._sheet = sheet

    def table(self, *layouts: Layout) -> Table:
        if self.text:
            return parse_table(self.text, layouts, self.options)
        return parse_workbook(self._workbook, layouts, self.options, self._sheet)
