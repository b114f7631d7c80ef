"""A table of links or of sites: as text, in a workbook or in a frame. It is what is left to try."""

from ..network.draft import Draft
from ..source import Source
from .format import Format
from .table_kinds import draft_of_text
from .workbook_sheets import draft_of_workbook


def _read(source: Source) -> Draft:
    return draft_of_workbook(source) if source.sheets else draft_of_text(source)


FORMAT = Format("a table of links or sites in CSV, xlsx, xls or ods", lambda _: True, _read)
