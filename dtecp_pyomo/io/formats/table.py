"""A table of links, of sites, or of a map's lines and points: as text, in a workbook or in a frame."""

import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ...attributes.names import GLOBE, PLANE, places_by_role
from ...errors import InputError
from ..network.draft import Draft
from ..network.links import ENDS, draft_of_links, end_roles
from ..network.maps import LINE_ROLES, NO_LAYER, Layer, draft_of_layers
from ..network.shapes import Shape, is_line, is_point, shapes_in, shapes_of, wkt_kinds
from ..network.sites import SITE_ROLES, draft_of_sites
from ..rules.files import CONFLICT_LAYOUTS, LIST_LAYOUTS
from ..source import Format, Source
from ..tables.columns import Header, Layout
from ..tables.frames import point_column
from ..tables.sheets import Sheet, fitting_sheet, only
from ..tables.table import Table
from ..text.labels import name_of, names_of, some
from .ofds import in_plain_terms

_LINK_ROLES = (*LINE_ROLES, "geometry", *end_roles(PLANE), *end_roles(GLOBE))
LINK_LAYOUTS = (Layout((*ENDS, "cost"), _LINK_ROLES), Layout(ENDS, _LINK_ROLES))
SITE_LAYOUTS = tuple(Layout(axes, (*SITE_ROLES, "geometry")) for axes in (GLOBE, PLANE))
MARKED_SITES = Layout(("site", "optional"), SITE_ROLES)
LINES, POINTS = Layout(("geometry",), LINE_ROLES), Layout(("geometry",), SITE_ROLES)

_WKT = re.compile(r"(?i)(POINT|LINESTRING) ?Z?M? ?\(")

TableReader = Callable[[Sequence[Layout]], Table]
_LINK_TITLES = ("links", "edges", "lines", "spans", "cables", "routes", "kanten")


def _wkt_kinds_in(sheet: Sheet) -> set[str]:
    return {kind.upper() for _, cells in sheet.top for cell in cells for kind in _WKT.findall(cell[:60])}


def _draft(source: Source, sheet: Sheet | None, only_sites: bool) -> Draft:
    """From one sheet, or without one from the file's text."""
    options, named = source.options, source.options.columns.names
    with_wkt = bool(_wkt_kinds_in(sheet) if sheet else _WKT.search(source.text[:200_000]))
    layouts = [*SITE_LAYOUTS, MARKED_SITES] if only_sites else [*LINK_LAYOUTS, *SITE_LAYOUTS]
    # In a GeoDataFrame, as in its file, the points win over any columns of coordinates.
    if (points := point_column(source.frame)) and named.keys().isdisjoint((*GLOBE, *PLANE)):
        options = replace(options, columns=replace(options.columns, names={"geometry": points, **named}))
        layouts, with_wkt = [] if only_sites else [*LINK_LAYOUTS], True

    def read(layouts: Sequence[Layout]) -> Table:
        return in_plain_terms(sheet.table(layouts, options) if sheet else source.table(*layouts), options)

    table = read([*layouts, Layout(("geometry",))] if with_wkt else layouts)
    if not len(table):
        raise InputError("the network has no sites: there is no row below the header")
    kinds, has_axes = wkt_kinds(table), "x" in table or "longitude" in table
    if "source" in table and "target" in table:
        what, draft = "links", _links(table, read, source)
    elif "LINESTRING" in kinds or (with_wkt and not has_axes):
        what, draft = "lines and points", _map(read([LINES]), read, source)
    else:
        what, draft = "sites", draft_of_sites(table, source.name, source.options)
    return replace(draft, form=f"a table of {what} in {source.describe(table.sheet)}")


def _links(table: Table, read: TableReader, source: Source) -> Draft:
    if "LINESTRING" in wkt_kinds(table):
        try:
            return _map(table, read, source)
        except InputError as error:
            if "cost" not in table:
                raise
            source.options.note(f"The routes are not used: {error.cause}.")
    return draft_of_links(_with_needed_coordinates(table, read, source), source.name, source.options)


def _with_needed_coordinates(table: Table, read: TableReader, source: Source) -> Table:
    """Columns such as `lat1` or `Lon B` count only where distances are needed, and have no other source."""
    if not source.options.has_sites_file and (source.options.upgrade or "cost" not in table):
        for roles in map(end_roles, (GLOBE, PLANE)):
            if all(role in table for role in roles):
                break
            if len(places_by_role(list(table.unused), roles, required=roles)) == len(roles):
                return read([Layout((*ENDS, *roles), _LINK_ROLES)])
    return table


def _map(table: Table, read: TableReader, source: Source) -> Draft:
    shapes, crs = _projected_shapes(source.frame, table) or shapes_in(table)
    named = [all(ends) for ends in zip(*map(table.given, ENDS), strict=True)]
    lines = [row for row, shape in enumerate(shapes) if is_line(shape) or (named[row] and not shape)]
    points = [row for row, shape in enumerate(shapes) if is_point(shape)]
    for row in sorted(set(range(len(table))).difference(lines, points))[:1]:
        raise table.error(row, "the row is neither a line nor a single point, and does not name two ends")
    point_layer = Layer(read([POINTS]), shapes).take(points) if points else NO_LAYER
    return draft_of_layers(Layer(table, shapes).take(lines), point_layer, crs, source.name, source.options)


def _projected_shapes(frame: Any, table: Table) -> tuple[list[Shape], str] | None:
    """A GeoDataFrame's lines are straight in its own system, and not in the degrees of its table."""
    if table.headers["geometry"] != getattr(frame, "active_geometry_name", None):
        return None
    if frame.crs is None or not frame.crs.is_projected:
        return None
    return shapes_of(frame.geometry.to_numpy()[[line - 2 for line in table.lines]]), frame.crs.to_wkt()


def _draft_of_workbook(source: Source) -> Draft:
    links = {} if source.only_sites else link_sheets(source)
    by_position = source.options.columns.is_position("cost")  # which any wide sheet has
    priced = [sheet for sheet, header in links.items() if "cost" in header.roles and not by_position]
    titled = [sheet for sheet in links if _has_link_title(sheet)]
    if candidates := priced or titled or list(links) or _site_sheets(source):
        sheet = only(candidates)
    else:
        sheet = fitting_sheet(source.sheets, (*LINK_LAYOUTS, *SITE_LAYOUTS), source.options)
    draft = _draft(source, sheet, source.only_sites)
    if draft.all_pairs and source.sheet is None and not source.only_sites:
        _refuse_to_pass_over_links(draft, sheet, source)
    return with_other_sheets(draft, sheet, source)


def link_sheets(source: Source) -> dict[Sheet, Header]:
    found = {}
    for sheet in source.sheets:
        layouts = (*LINK_LAYOUTS, LINES) if "LINESTRING" in _wkt_kinds_in(sheet) else LINK_LAYOUTS
        header = sheet.header(layouts, source.options)
        if not header.missing and ("cost" in header.roles or not _holds_rules(sheet, source)):
            found[sheet] = header
    return found


def with_other_sheets(draft: Draft, sheet: Sheet, source: Source) -> Draft:
    """One sheet of sites goes with the links, unless the user has said what to read."""
    if source.only_sites:
        return draft
    read = [sheet]
    if not (draft.all_pairs or source.sheet or source.options.has_sites_file):
        sites = [other for other in _site_sheets(source) if other is not sheet]
        if len(sites) == 1:
            read += sites
            form = f"{draft.form}, with the sites of {sites[0].title!r}"
            draft = replace(draft, form=form, sites=_draft(source, sites[0], only_sites=True))
    unread = (other for other in source.all_sheets if other not in read)
    if others := [other.title for other in unread if not _is_named(other, source)]:
        source.options.note(f"Sheets that are not read as the network: {some(others, 8)}.")
    return draft


def _site_sheets(source: Source) -> list[Sheet]:
    options = source.options
    by_name = replace(options, columns=options.columns.without_positions())
    return [
        sheet
        for sheet in source.sheets
        if "POINT" in _wkt_kinds_in(sheet) or not sheet.header((*SITE_LAYOUTS, MARKED_SITES), options).missing
        if sheet.header(LINK_LAYOUTS[1:], by_name).missing
    ]


def _refuse_to_pass_over_links(draft: Draft, chosen: Sheet, source: Source) -> None:
    """Whatever its header, a sheet with two columns of site names lists links."""
    names = {*names_of(draft.instance.nodes), *(draft.other_names or ())} - {""}
    for sheet in source.all_sheets:
        if sheet is chosen or _holds_rules(sheet, source):
            continue
        rows = [cells for _, cells in sheet.top if any(cells)]
        hits = Counter(at for cells in rows for at, cell in enumerate(cells) if name_of(cell) in names)
        columns = sorted(at + 1 for at, count in hits.most_common(2) if count >= len(rows) / 3)
        if len(columns) == 2 or (_has_link_title(sheet) and len(rows) > 1):
            source_at, target_at = columns if len(columns) == 2 else ("NAME", "NAME")
            flags = f"--sheet {sheet.title!r} --column source={source_at} --column target={target_at}"
            cause = f"the sheet {sheet.title!r} looks like links, but it is hidden or has an unknown header"
            raise InputError(
                f"{cause}: read it with {flags}, or link all sites with --sheet {chosen.title!r}"
            )


def _has_link_title(sheet: Sheet) -> bool:
    return (sheet.title or "").strip().lower() in _LINK_TITLES


def _is_named(sheet: Sheet, source: Source) -> bool:
    """Whether the command gives this sheet for its conflicts, its built links or the like."""
    own = f"{source.path}#{sheet.title}".lower()
    return any(path.lower() == own for _, path in source.options.rule_files)


def _holds_rules(sheet: Sheet, source: Source) -> bool:
    """A sheet of rules names links too, so the command must show that it is meant as one."""
    if source.sheet is not None:
        return False
    rules = {rule for rule, path in source.options.rule_files if path == os.fspath(source.path)}
    sets, lists = (sheet.header(layouts, source.options) for layouts in (CONFLICT_LAYOUTS, LIST_LAYOUTS))
    holds_sets = not sets.missing and bool(rules & {"conflicts", "risks"} or "source" not in sets.roles)
    holds_list = not lists.missing and bool(rules & {"built", "forbidden"})
    return _is_named(sheet, source) or ((holds_sets or holds_list) and not _has_link_title(sheet))


def _read(source: Source) -> Draft:
    return _draft_of_workbook(source) if source.sheets else _draft(source, None, source.only_sites)


FORMAT = Format("a table of links or sites in CSV, xlsx, xls or ods", lambda _: True, _read)
