"""A distance matrix with the sites' labels above and beside it. It may be full or triangular."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...arrays import Floats, Ints
from ...attributes.names import places_by_role
from ...attributes.values import NOTHING, typed
from ...errors import InputError
from ..network.draft import Draft, numbered
from ..rules.lookup import pair_codes
from ..source import Format, Source
from ..tables.columns import Row
from ..tables.delimited import readings, usual_decimal
from ..tables.sheets import Sheet, only
from ..tables.table import TOTAL, Table, refuse_error_cells
from ..text.labels import name_of
from ..text.limits import check_limit
from .table import link_sheets, with_other_sheets

_NO_LINK = NOTHING | {"inf", "Inf", "INF", "Infinity", "∞", "–", "—", "x", "X"}
_TOP_ROWS, _TOP_CHARACTERS = 12, 2_000_000  # enough to recognise one by


@dataclass(frozen=True)
class _Corner:
    line: int  # of the column labels
    column: int  # of the row labels
    labels: list[str]


def _recognises(source: Source) -> bool:
    sheets = link_sheets(source) if len(source.sheets) > 1 else {}
    has_links = any("cost" in top.roles for top in sheets.values())
    if source.only_sites or has_links or "source" in source.options.columns.names:
        return False
    return any(map(_corner, source.sheets or readings(source.text[:_TOP_CHARACTERS]).values()))


def _read(source: Source) -> Draft:
    options = source.options
    marks = {} if source.sheets else {sheet: mark for mark, sheet in readings(source.text).items()}
    corners = {sheet: corner for sheet in source.sheets or marks if (corner := _corner(sheet))}
    sheet = only(list(corners)) if source.sheets else next(iter(corners))
    with sheet.blamed():
        labels, tails, heads, table = _entries(sheet, corners[sheet])
        usual = usual_decimal(marks[sheet], table.columns["cost"]) if marks else sheet.usual_decimal
        costs = replace(table, decimal=options.decimal, usual_decimal=usual).numbers("cost")[0]
        links = _without_zero_triangle(tails, heads, costs)
        if options.mirrored is None:
            cells = table.take(links.tolist())
            links = links[_each_pair_once(tails[links], heads[links], costs[links], cells, labels)]
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    if not costs[links].all():
        options.note("A 0 in the matrix is a link that costs nothing. Only an empty cell means no link.")
    instance = numbered(source.name, typed(labels), np.column_stack([tails, heads])[links], costs[links])
    form = f"a distance matrix in {source.describe(sheet.title)}"
    return with_other_sheets(Draft(instance=instance, form=form, cost="the matrix entry"), sheet, source)


def _corner(sheet: Sheet) -> _Corner | None:
    """A matrix shows in the first cells of its rows, which repeat the labels above them."""
    top: list[Row] = []
    with suppress(InputError):  # the wrong delimiter
        for line, cells in islice(_filled(sheet.rows()), _TOP_ROWS):
            top.append((line, list(map(name_of, cells))))
    for place, (line, header) in enumerate(top[:-2]):
        below = [cells for _, cells in top[place + 1 :]]
        column = min(next((at for at, cell in enumerate(cells) if cell), 0) for cells in below)
        firsts = [cells[column] if column < len(cells) else "" for cells in below]
        if header[:1] == firsts[:1] and max(map(len, below)) > len(header):  # R writes no corner cell
            header = ["", *header]
        corner, labels = "".join(header[: column + 1]), header[column + 1 :]
        labels = _spelt_like(labels, firsts)
        known = set(labels) - {""}
        inside = known.intersection(firsts)  # a triangle may have one row label that is not above it
        is_data = re.fullmatch(r"[\d.,]+", corner) or corner in known or corner in firsts
        if not is_data and len(inside) >= max(2, len(firsts) - 1):
            return _Corner(line, column, labels)
        if len(places_by_role(header, ("source", "target", "x", "y", "latitude", "longitude"))) > 1:
            return None
    return None


def _spelt_like(labels: list[str], others: list[str]) -> list[str]:
    """A header may be in capitals."""
    spelling, exact = {other.casefold(): other for other in others}, set(others)
    return [label if label in exact else spelling.get(label.casefold(), label) for label in labels]


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    return ((line, cells) for line, cells in rows if "".join(cells).strip())


def _entries(sheet: Sheet, corner: _Corner) -> tuple[list[str], Ints, Ints, Table]:
    """The labels, and for each cell off the diagonal its row, its column and its cost."""
    known = {label.casefold() for label in corner.labels}
    rows = [
        (line, cells[corner.column :])
        for line, cells in _filled(sheet.below(corner.line))
        if not TOTAL.fullmatch(label := name_of("".join(cells[: corner.column + 1])))
        and (label.casefold() in known or "".join(cells[corner.column + 1 :]).strip())  # or it is a footnote
    ]
    lines = [line for line, _ in rows]
    beside = Table({"site": ["".join(cells[:1]) for _, cells in rows]}, lines).distinct_labels("site")
    refuse_error_cells(beside, lines, corner.column)
    header = _spelt_like(corner.labels, beside)
    named = [label for label in header if label and not TOTAL.fullmatch(label)]
    above = Table({"site": named}, [corner.line] * len(named)).distinct_labels("site")
    refuse_error_cells(above, [corner.line] * len(above))
    _check_square(above, beside, lines)
    labels = list(dict.fromkeys(above + beside if above[0] not in beside else beside + above))
    places = {label: place for place, label in enumerate(labels)}
    columns = [places.get(label, -1) for label in header]

    tails, heads, costs, cost_lines = [], [], [], []
    for label, (line, cells) in zip(beside, rows, strict=True):
        for at, cell in enumerate(cells[1:]):
            if cell.strip() in _NO_LINK or (at < len(columns) and TOTAL.fullmatch(corner.labels[at])):
                continue
            if at >= len(columns) or columns[at] < 0:
                raise InputError(f"{cell.strip()!r} stands in a column that has no label", line=line)
            if "#" in cell or ":" in cell:
                refuse_error_cells([cell], [line], corner.column + 1 + at)
            if columns[at] != places[label]:
                tails.append(places[label])
                heads.append(columns[at])
                costs.append(cell)
                cost_lines.append(line)
        check_limit("links", len(tails) // 2, line)
    table = Table({"cost": costs}, cost_lines)
    return labels, np.array(tails, dtype=np.int32), np.array(heads, dtype=np.int32), table


def _check_square(above: list[str], beside: list[str], lines: list[int]) -> None:
    """A triangle may lack its empty row and its empty column, which are at opposite ends."""
    in_both = set(above) & set(beside)
    for first, last in ((above, beside), (beside, above)):
        if in_both.issuperset(first[1:] + last[:-1]):
            return
    label = next(label for label in (*beside[1:], *above, *beside) if label not in in_both)
    line = lines[beside.index(label) if label in beside else -1]
    cause = f"{label!r} needs both a row and a column: is it misspelt, or the file truncated?"
    raise InputError(cause, line=line)


def _without_zero_triangle(tails: Ints, heads: Ints, costs: Floats) -> Ints:
    """Programs fill the other half of a triangular matrix with zeros."""
    for half in (tails < heads, tails > heads):
        if costs[half].any() and not costs[~half].any():
            return np.flatnonzero(half)
    return np.arange(len(costs))


def _each_pair_once(tails: Ints, heads: Ints, costs: Floats, table: Table, labels: list[str]) -> Ints:
    _, first, pair = np.unique(pair_codes(tails, heads), return_index=True, return_inverse=True)
    for cell in np.flatnonzero(~np.isclose(costs, costs[first[pair]], rtol=1e-9, atol=0))[:1]:
        there, back = costs[cell], costs[first[pair[cell]]]
        cause = f"the matrix is asymmetric: {labels[tails[cell]]} to {labels[heads[cell]]} is {there:g}, "
        cause += f"but the way back is {back:g}"
        raise table.error(cell, f"{cause}. Keep one triangle, or add --mirrored merge to count both as links")
    return first


FORMAT = Format("a distance matrix", _recognises, _read)
