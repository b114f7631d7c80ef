"""A file or frame that the user gave, opened once and then read as whatever it turns out to be."""

import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..errors import InputError
from .network.draft import Draft
from .options import Options
from .tables.columns import Layout
from .tables.delimited import parse_table
from .tables.excel import xls_sheets, xlsx_sheets
from .tables.frames import frame_sheet, is_frame
from .tables.ods import ods_sheets
from .tables.sheets import Sheet, fitting_sheet, named
from .tables.table import Table
from .text.archives import Archive
from .text.decoding import FilePath, NotText, decode, read_bytes, stem, suffix
from .text.json_text import looks_like_json, parse_json
from .text.markup import root_name
from .text.signatures import OLD_OFFICE, ZIP, NotATable, binary_kind, structured_kind

Input = FilePath | Any  # or a pandas frame, or a NetworkX graph


def is_graph(given: Input) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(given, networkx.Graph)


def is_one_input(given: Input) -> bool:
    return isinstance(given, str | os.PathLike) or is_frame(given)


def shown_name(given: Input) -> FilePath:
    """What a message calls it."""
    if is_frame(given) or is_graph(given):
        return "the data frame" if is_frame(given) else "the graph"
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"expected a path or a pandas frame, not {type(given).__name__}")
    return given


class Source:
    """The path `plan.xlsx#Ducts` names one sheet of a workbook, or one layer of a GeoPackage."""

    def __init__(
        self, given: Input, options: Options, layers: Sequence[str] = (), only_sites: bool = False
    ) -> None:
        self.options, self.layers, self.only_sites = options, layers, only_sites
        self.frame = given if is_frame(given) else None
        self.graph: Any = given if is_graph(given) else None
        is_file = self.frame is None and self.graph is None
        self.path: FilePath = given if is_file else "network"
        with_sheet = re.fullmatch(r"(?i)(.*\.(?:xls[xm]?|ods|gpkg|zip))#(.+)", os.fspath(self.path))
        if with_sheet and not os.path.exists(self.path):
            self.path, *self.layers = with_sheet.groups()
        self.data = read_bytes(self.path) if is_file else b""
        self.name, self.suffix = stem(self.path), suffix(self.path)

    @property
    def sheet(self) -> str | None:
        if len(set(self.layers)) > 1 and self.all_sheets and self.frame is None:
            raise InputError(
                "a workbook's network is one sheet: --sheet may be repeated only for a map's layers"
            )
        return self.layers[0] if self.layers else None

    @cached_property
    def text(self) -> str:
        """Empty for all that is not text."""
        if self.frame is not None or self.graph is not None or binary_kind(self.data):
            return ""
        try:
            return decode(self.data, self.options.encoding, self._note_guess)
        except NotText:
            return ""

    @cached_property
    def json(self) -> dict[str, Any]:
        """Empty for all that is not a JSON object."""
        is_json = self.text and (self.suffix in (".json", ".geojson") or looks_like_json(self.text))
        content = parse_json(self.text) if is_json else None
        return content if isinstance(content, dict) else {}

    @cached_property
    def xml_root(self) -> str | None:
        return root_name(self.text)

    @cached_property
    def archive(self) -> Archive | None:
        return Archive(self.data) if self.data.startswith(ZIP) else None

    @cached_property
    def all_sheets(self) -> list[Sheet]:
        """Empty for all that is not a workbook or a frame."""
        if self.frame is not None:
            return [frame_sheet(self.frame)]
        if self.data.startswith(OLD_OFFICE):
            return xls_sheets(self.data)
        if self.archive and "xl/workbook.xml" in self.archive.names:
            return xlsx_sheets(self.archive)
        return ods_sheets(self.archive) if self.archive and "content.xml" in self.archive.names else []

    @property
    def sheets(self) -> list[Sheet]:
        """The named sheet, or else the visible ones."""
        if self.sheet is None or self.frame is not None or not self.all_sheets:
            return [sheet for sheet in self.all_sheets if sheet.visible]
        if found := named(self.all_sheets, self.sheet):
            return found
        titles = ", ".join(repr(sheet.title) for sheet in self.all_sheets)
        raise InputError(f"there is no sheet {self.sheet!r} among {titles}")

    def describe(self, sheet: str | None) -> str:
        """Where a table came from."""
        if self.frame is not None:
            return "a data frame"
        return f"the workbook's sheet {sheet!r}" if sheet else "CSV"

    def table(self, *layouts: Layout) -> Table:
        if self.sheets:
            return fitting_sheet(self.sheets, layouts, self.options).table(layouts, self.options)
        if not self.text:
            unknown = "not a text file (if it is, name its encoding with --encoding)"
            raise NotATable(f"this is {binary_kind(self.data) or unknown}")
        if kind := structured_kind(self.text, self.suffix):
            raise NotATable(f"this is {kind}")
        return parse_table(self.text, layouts, self.options)

    def _note_guess(self, encoding: str) -> None:
        name = os.path.basename(self.path)
        self.options.note(f"{name} is not UTF-8, and is read as {encoding}: --encoding names another.")


@dataclass(frozen=True)
class Format:
    name: str  # as the notes and the list of formats give it
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Draft]
