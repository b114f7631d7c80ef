"""A result as GeoJSON: a line for each link, along any known route, and a point for each site."""

from typing import Any

import numpy as np

from ...arrays import Floats
from ...result import Result
from .plain import edge_records, plain_label, summary_of


def geojson_of(result: Result) -> dict[str, Any]:
    instance, routes = result.instance, result.instance.routes or {}
    assert instance.coordinates is not None
    points, geographic = instance.coordinates, bool(instance.geographic)
    features = []
    for edge, record in zip(result.edges, edge_records(result.edges, instance), strict=True):
        ends = points[[instance.node_position(edge.source), instance.node_position(edge.target)]]
        features.append(_feature(_line(routes.get(instance.position(edge), ends), geographic), record))
    optional = set(instance.requirement.optional.tolist())
    for place, point in enumerate(_wrapped(points) if geographic else points):
        geometry = {"type": "Point", "coordinates": point.tolist()} if np.isfinite(point).all() else None
        marks = {"optional": place in optional} if optional else {}
        features.append(_feature(geometry, {"site": plain_label(instance.nodes[place]), **marks}))
    return {"type": "FeatureCollection", **summary_of(result), "geographic": geographic, "features": features}


def _feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _line(route: Floats, geographic: bool) -> dict[str, Any] | None:
    if not np.isfinite(route).all():
        return None
    parts = _cut_at_antimeridian(_wrapped(route).tolist()) if geographic else [route.tolist()]
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _wrapped(points: Floats) -> Floats:
    longitudes = points[:, 0]
    return np.column_stack(
        [np.where(abs(longitudes) > 180, (longitudes + 180) % 360 - 180, longitudes), points[:, 1]]
    )


def _cut_at_antimeridian(route: list[list[float]]) -> list[list[list[float]]]:
    """Maps would draw a step of more than 180° the long way round (RFC 7946, 3.1.9)."""
    parts = [[route[0]]]
    for lon, lat in route[1:]:
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) > 180:
            border = 180.0 if last_lon > 0 else -180.0
            before, after = abs(border - last_lon), abs(border + lon)
            crossing = last_lat + (lat - last_lat) * (before / (before + after) if before else 0)
            parts[-1] += [[border, crossing]] if before else []
            parts.append([[-border, crossing]] if after or not before else [])
        parts[-1].append([lon, lat])
    return [part for part in parts if len(part) > 1]
