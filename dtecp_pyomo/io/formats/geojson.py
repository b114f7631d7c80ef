"""GeoJSON (RFC 7946), and the `crs` member of its first edition."""

from typing import Any

import numpy as np

from ...arrays import Floats
from ...attributes.names import MARK, names_an_id
from ...errors import InputError
from ..network.crs import NO_CRS
from ..network.draft import Draft
from ..network.maps import Feature, draft_of_features
from ..network.shapes import Shape, is_line
from ..source import Format, Source
from ..text.json_text import lines_of, objects_in

_NESTING = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2}  # lists around a position
_AREAS = ("Polygon", "MultiPolygon")


def features_in(source: Source) -> list[Feature]:
    content = source.json
    items = [content] if content.get("type") == "Feature" else objects_in(content, "features")
    lines = lines_of(r'"geometry"\s*:', source.text, len(items))
    shapes = [shape_of(item.get("geometry"), line) for item, line in zip(items, lines, strict=True)]
    # GeoPandas gives each feature its row number, which must not hide a column of real ids.
    are_rows = all(str(item.get("id")) == str(row) and is_line(shapes[row]) for row, item in enumerate(items))
    features = []
    for item, shape, line in zip(items, shapes, lines, strict=True):
        properties = item.get("properties") or {}
        if not isinstance(properties, dict):
            raise InputError('"properties" must be an object', line=line or None)
        if "id" in item and not are_rows and not names_an_id(properties):
            properties["id"] = item["id"]
        features.append(Feature(shape, properties, line))
    return [feature for feature in features if not feature.properties.get(MARK)]


def crs_of(content: dict[str, Any]) -> str:
    if content.get("geographic") is False:  # our own output, of a network in the plane
        return NO_CRS
    try:
        return str(content["crs"]["properties"]["name"]) if content.get("crs") else "EPSG:4326"
    except (KeyError, TypeError):
        raise InputError('the "crs" has no name: save the file in WGS 84') from None


def shape_of(geometry: Any, line: int = 0) -> Shape:
    """Areas come out empty."""
    try:
        if not geometry:
            return []
        members = geometry["geometries"] if geometry["type"] == "GeometryCollection" else [geometry]
        return [part for member in members for part in _parts(member)]
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError("this is not a valid GeoJSON geometry", line=line or None) from None


def _parts(geometry: dict[str, Any]) -> Shape:
    kind, coordinates = geometry["type"], geometry["coordinates"]
    if kind in _AREAS:
        return []
    if not _NESTING[kind]:
        coordinates = [coordinates] if coordinates else []
    if kind == "MultiPoint":
        return [_points([position]) for position in coordinates]
    parts = [_points(part) for part in (coordinates if _NESTING[kind] == 2 else [coordinates]) if part]
    return parts if kind == "Point" else [part if len(part) > 1 else part[[0, 0]] for part in parts]


def _points(positions: list[Any]) -> Floats:
    return np.array([position[:2] for position in positions], dtype=float).reshape(len(positions), 2)


def _read(source: Source) -> Draft:
    return draft_of_features(features_in(source), crs_of(source.json), source.name, source.options)


def is_geojson(source: Source) -> bool:
    return source.json.get("type") in ("FeatureCollection", "Feature")


FORMAT = Format("GeoJSON", is_geojson, _read)
