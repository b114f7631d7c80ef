"""A plan as an Excel workbook: the answer in words, and a sheet for each layer."""

import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from ...attributes.values import WHOLE
from ...errors import InputError
from ...savings import ConflictCosts
from ..text.labels import guard, name_of
from .answer import conflict_words, facts, headline, other_savings
from .layers import RUN_JOINER, Layer, Layers
from .plain import plain, summary_of
from .plan import Plan

_MOST_ROWS, _MOST_LETTERS = 1_048_575, 32_000  # in a sheet and in a cell
_WIDEST, _PROSE_WIDTH, _MEASURED_ROWS = 60, 100, 200
_BOLD, _WRAPPED = Font(bold=True), Alignment(wrap_text=True, vertical="top")


def workbook_of(plan: Plan) -> bytes:
    if max(len(plan.routes), len(plan.sites)) > _MOST_ROWS:
        raise InputError(f"a sheet holds at most {_MOST_ROWS:,} rows: choose another format")
    book, layers = Workbook(write_only=True), Layers(plan)
    _add_summary(book, plan)
    for layer in layers.all():
        has_axes = layer.name == "sites" and plan.instance.coordinates is not None
        _add_table(book, layer.name, [*layer.types, *layers.axes * has_axes], _rows(layer, has_axes))
    if plan.new_routes:
        _add_table(book, "without_each_link", ["new_link", "what_fails", "cut_off", "with_it"], _losses(plan))
    if plan.conflict_costs:
        header = ["conflict", "least_saving", "most_saving", "total_without_it"]
        _add_table(book, "conflict_costs", header, _savings(plan.conflict_costs))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _add_summary(book: Workbook, plan: Plan) -> None:
    sheet = book.create_sheet("summary")
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 16, _PROSE_WIDTH
    said = [("Answer", headline(plan)), *facts(plan)]
    rows = [(label, name_of(line)) for label, text in said for line in text.split("\n")]
    rows += [(name, value) for name, value in summary_of(plan).items() if value not in (None, "")]
    for label, value in [*rows, *(("Note", name_of(note)) for note in plan.instance.notes)]:
        heading, content = _cell(sheet, label), _cell(sheet, value)
        heading.font, heading.alignment = _BOLD, _WRAPPED
        content.alignment = Alignment(wrap_text=True, vertical="top", horizontal="left")
        sheet.append([heading, content])


def _add_table(book: Workbook, name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    sheet, rows = book.create_sheet(name), list(rows)
    for place, title in enumerate(header):
        texts = (row[place] for row in rows[:_MEASURED_ROWS] if isinstance(row[place], str))
        width = max(len(title) + 2, 10, *map(len, texts)) + 2
        sheet.column_dimensions[get_column_letter(place + 1)].width = min(width, _WIDEST)
    sheet.freeze_panes, sheet.auto_filter.ref = "A2", f"A1:{get_column_letter(len(header))}{len(rows) + 1}"
    titles = [_cell(sheet, title) for title in header]
    for title in titles:
        title.font = _BOLD
    sheet.append(titles)
    for row in rows:
        sheet.append([_cell(sheet, value) if isinstance(value, str | float) else value for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, float):  # openpyxl would write one digit too few to give the same number back
        cell.value, cell.data_type = repr(value), "n"
    elif isinstance(value, str):
        cell.data_type = "s"  # or it would be a formula after a "=", and an error after a "#"
        if guard(value) != value:
            cell.quotePrefix = True  # it stays text when someone edits the cell
    return cell


def _rows(layer: Layer, has_axes: bool) -> Iterator[list[Any]]:
    for row, shape in zip(layer.rows, layer.shapes, strict=True):
        cells = [_value(row[name], kind) for name, kind in layer.types.items()]
        more_ids = []
        if layer.name == "links" and len(row["id"]) > _MOST_LETTERS:  # a very long run: a row for each road
            cells[0], *more_ids = row["id"].split(RUN_JOINER)
            cells[1:3] = None, None
        yield [*cells, *((shape[0][0].tolist() if shape else [None, None]) if has_axes else ())]
        yield from ([key, *[None] * (len(cells) - 1)] for key in more_ids)


def _value(cell: Any, kind: type) -> Any:
    if cell is None or kind not in (bool, object):
        return cell
    if kind is bool:
        return "yes" if cell else "no"
    if WHOLE.fullmatch(cell):
        return int(cell)
    return guard(cell) if cell.startswith("'") else cell  # our readers take one such mark off


def _losses(plan: Plan) -> Iterator[list[Any]]:
    for route, case in zip(plan.new_routes, plan.cases, strict=True):
        for loss in case.worst:
            yield [route.number, name_of(loss.outage.words), loss.cut_off, loss.anyway]


def _savings(costs: ConflictCosts) -> Iterator[list[Any]]:
    for found in costs.binding:
        yield [name_of(conflict_words(found)), *plain((found.least_saving, found.most_saving, found.cost))]
    yield [other_savings(costs), None, None, None]
