"""Points and lines, from WKT and from Shapely."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Floats
from ...attributes.graph import WGS84
from ...attributes.values import NOTHING
from ...maps.splitting import pinned
from ..options import Options
from ..tables.table import Table
from ..text.labels import quote
from .crs import NO_CRS, to_degrees

# The parts of a geometry, each with a row for each point. A point is one part of one row.
Shape = list[Floats]

_WKT = re.compile(
    r"(?is)\s*(?:SRID=(?P<srid>\d{1,9});)?\s*(?P<text>(?:MULTI)?(?P<kind>[A-Z]{5,18}) ?Z?M? ?(\(|EMPTY).*)"
)
_KINDS = ("POINT", "LINESTRING")
_SHAPELY_KINDS = (0, 1, 2, 4, 5)  # points and lines, single or multiple
# In a projection's units, which may be feet or Mercator's short metres. Short segments hardly bend.
_BENDING_SEGMENT, _USUAL_PIN, _UNITS_IN_A_METRE = 100, 0.01, 10


def is_line(shape: Shape) -> bool:
    return bool(shape) and all(len(part) > 1 for part in shape)


def is_point(shape: Shape) -> bool:
    return len(shape) == 1 and len(shape[0]) == 1


def converted(shapes: list[Shape], crs: str, options: Options) -> tuple[list[Shape], bool]:
    """The shapes in longitude and latitude, and True. Those that need no change, or allow none, stay."""
    parts = [part for shape in shapes for part in shape]
    if options.split and not (WGS84.fullmatch(crs) or crs == NO_CRS):
        parts = pinned(parts, _UNITS_IN_A_METRE * (options.snap or _USUAL_PIN), _BENDING_SEGMENT)
    given = np.concatenate(parts)
    points, geographic = to_degrees(given, crs)
    if points is given:
        return shapes, geographic
    moved = iter(np.split(points, np.cumsum([len(part) for part in parts])))
    return [[next(moved) for _ in shape] for shape in shapes], True


def wkt_kinds(table: Table) -> set[str]:
    """Whether the geometry column holds a POINT, a LINESTRING, or both. Its name alone proves nothing."""
    found = (_WKT.match(cell[:60]) for cell in table.columns.get("geometry", ()))
    return {kind for match in found if match for kind in _KINDS if match["kind"].upper().startswith(kind)}


def shapes_in(table: Table) -> tuple[list[Shape], str | None]:
    """The shape of each row, and the coordinate system if the cells name one."""
    import shapely

    cells = table.cells("geometry")
    matches = [_WKT.fullmatch(cell) for cell in cells]
    # Only flat kinds reach the parser, which would recurse into nested collections without end.
    texts = [
        match["text"] if match and match["kind"].upper().startswith(_KINDS) else None for match in matches
    ]
    with warnings.catch_warnings(action="ignore"):
        geometries = shapely.from_wkt([text and text.encode("ascii", "replace") for text in texts], "ignore")
    for row in np.flatnonzero(shapely.is_missing(geometries)):
        if texts[row] or not (matches[row] or cells[row].strip() in NOTHING):
            raise table.error(row, f"{quote(cells[row])} is not a whole WKT point or line")
    systems = {match["srid"]: row for row, match in enumerate(matches) if match}
    if len(systems.keys() - {None}) > 1:
        raise table.error(max(systems.values()), "the rows have different coordinate systems")
    return shapes_of(geometries), next((f"EPSG:{srid}" for srid in systems if srid), None)


def shapes_of(geometries: Sequence[Any]) -> list[Shape]:
    """Shapely's geometries. All but points and lines come out empty."""
    import shapely

    wanted = np.flatnonzero(np.isin(shapely.get_type_id(geometries), _SHAPELY_KINDS))
    parts, owners = shapely.get_parts(np.asarray(geometries)[wanted], return_index=True)
    points = np.split(shapely.get_coordinates(parts), np.cumsum(shapely.get_num_coordinates(parts)))
    shapes: list[Shape] = [[] for _ in geometries]
    for owner, part in zip(wanted[owners].tolist(), points, strict=False):
        if len(part):
            shapes[owner].append(part)
    return shapes
