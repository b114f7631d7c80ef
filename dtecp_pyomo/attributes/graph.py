"""The attributes of a graph object, read as those of its file would be."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from .names import GLOBE, PLANE, places_by_role
from .values import RuleColumns, are_ratings, cell_of

Attributes = Mapping[Any, Any]

WGS84 = re.compile(r"(?i)(.*epsg.{1,9})?4326|.*CRS:?84|WGS ?84")


def attribute_for(role: str, records: Sequence[Attributes]) -> Any:
    """The one attribute that plays this role, or None."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    places = places_by_role(list(map(str, keys)), [role]).get(role, [])
    return keys[places[0]] if len(places) == 1 else None


def columns_of(records: Sequence[Attributes], roles: Sequence[str], notes: list[str]) -> RuleColumns:
    """A program's graph may use these names for its own ends, so an unknown word is only noted."""
    keys = {role: key for role in roles if (key := attribute_for(role, records)) is not None}
    cells = {role: [cell_of(record.get(key)).strip() for record in records] for role, key in keys.items()}
    if are_ratings(cells.get("risk", ())):
        del cells["risk"]
    notes += [f"The attribute {keys[role]!r} is read as the {role}." for role in cells]

    def note_unknown(role: str, row: int, known: str) -> None:
        notes.append(f"The {role} {cells[role][row]!r} is none of {known}, and is not used.")

    return RuleColumns(cells, len(records), note_unknown)


def with_drawn_position(node: Attributes) -> dict[Any, Any]:
    """The attributes, with `x` and `y` from where drawing programs keep them."""
    position, graphics = node.get("pos"), node.get("graphics")
    if isinstance(position, list | tuple | np.ndarray) and len(position) == 2:
        return {**dict(zip(PLANE, position, strict=True)), **node}
    if isinstance(graphics, dict):
        return {**{axis: graphics.get(axis) for axis in PLANE}, **node}
    return dict(node)


def points_of(nodes: Sequence[Attributes], crs: Any) -> tuple[Floats | None, bool]:
    """Each node's point, NaN where it has none, and whether the points are degrees."""
    nodes = [with_drawn_position(node) for node in nodes]
    found = []
    for axes in (GLOBE, PLANE):
        keys = [attribute_for(axis, nodes) for axis in axes]
        try:
            points = np.array([[node.get(key) for key in keys] for node in nodes], dtype=float)
        except (TypeError, ValueError):
            continue
        points[~np.isfinite(points).all(axis=1)] = np.nan
        if axes is PLANE or not (np.abs(points) > (360, 90)).any():
            found.append((points, axes is GLOBE or bool(WGS84.fullmatch(str(crs)))))
    return most_complete(found)


def most_complete(choices: Sequence[tuple[Floats, bool]]) -> tuple[Floats | None, bool]:
    """The first coordinates that place all sites, or else the first that place any."""
    for enough in (np.all, np.any):
        for points, geographic in choices:
            if enough(np.isfinite(points)):
                return points, geographic
    return None, False
