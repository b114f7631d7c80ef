"""A draft from one table, which lists links, or sites, or the lines and points of a map."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...attributes.names import GLOBE, PLANE, places_by_role
from ...errors import InputError
from ..network.draft import Draft
from ..network.links import ENDS, draft_of_links, end_roles
from ..network.maps import LINE_ROLES, NO_LAYER, Layer, draft_of_layers
from ..network.shapes import is_line, is_point, shapes_in, wkt_kinds
from ..network.sites import SITE_ROLES, draft_of_sites
from ..source import Source
from ..tables.columns import Layout
from ..tables.sheets import Sheet
from ..tables.table import Table

_LINK_ROLES = (*LINE_ROLES, "geometry", *end_roles(PLANE), *end_roles(GLOBE))
LINK_LAYOUTS = (Layout((*ENDS, "cost"), _LINK_ROLES), Layout(ENDS, _LINK_ROLES))
SITE_LAYOUTS = tuple(Layout(axes, (*SITE_ROLES, "geometry")) for axes in (GLOBE, PLANE))
MARKED_SITES = Layout(("site", "optional"), SITE_ROLES)
LINES, POINTS = Layout(("geometry",), LINE_ROLES), Layout(("geometry",), SITE_ROLES)

_WKT = re.compile(r"(?i)(POINT|LINESTRING) ?Z?M? ?\(")

TableReader = Callable[[Sequence[Layout]], Table]


def wkt_kinds_in(sheet: Sheet) -> set[str]:
    return {kind.upper() for _, cells in sheet.top for cell in cells for kind in _WKT.findall(cell[:60])}


def draft_of_sheet(sheet: Sheet, source: Source, only_sites: bool = False) -> Draft:
    with_wkt = bool(wkt_kinds_in(sheet))
    return _draft(lambda layouts: sheet.table(layouts, source.options), with_wkt, source, only_sites)


def draft_of_text(source: Source) -> Draft:
    with_wkt = bool(_WKT.search(source.text[:200_000]))
    return _draft(lambda layouts: source.table(*layouts), with_wkt, source, source.only_sites)


def _draft(read: TableReader, with_wkt: bool, source: Source, only_sites: bool) -> Draft:
    layouts = [*SITE_LAYOUTS, MARKED_SITES] if only_sites else [*LINK_LAYOUTS, *SITE_LAYOUTS]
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
    shapes, crs = shapes_in(table)
    named = [all(ends) for ends in zip(*map(table.given, ENDS), strict=True)]
    lines = [row for row, shape in enumerate(shapes) if is_line(shape) or (named[row] and not shape)]
    points = [row for row, shape in enumerate(shapes) if is_point(shape)]
    for row in sorted(set(range(len(table))).difference(lines, points))[:1]:
        raise table.error(row, "the row is neither a line nor a single point, and does not name two ends")
    point_layer = Layer(read([POINTS]), shapes).take(points) if points else NO_LAYER
    return draft_of_layers(Layer(table, shapes).take(lines), point_layer, crs, source.name, source.options)
