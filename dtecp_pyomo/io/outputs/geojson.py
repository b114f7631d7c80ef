"""A plan as GeoJSON: a line for each link, along any known route, and a point for each site.

The format has no layers, so weak points are properties of their links and sites, and a list beside them.
"""

from collections.abc import Sequence
from typing import Any

from ...arrays import Floats
from .layers import Layers, marked
from .plain import plain_label, summary_of
from .plan import Plan


def geojson_of(plan: Plan) -> dict[str, Any]:
    layers = Layers(plan, plain_label)
    features = [
        {"type": "Feature", "geometry": _geometry(shape, layer.is_of_points), "properties": _filled(row)}
        for layer in map(
            marked, (layers.links(with_cases=False), layers.sites(), layers.corridors(), layers.drops())
        )
        for row, shape in zip(layer.rows, layer.shapes, strict=True)
    ]
    about = {"geographic": bool(plan.instance.geographic), "weak_points": layers.weak_points().rows}
    return {"type": "FeatureCollection", **summary_of(plan), **about, "features": features}


def _filled(row: dict[str, Any]) -> dict[str, Any]:
    labels = "source", "target", "site"
    return {name: value for name, value in row.items() if value is not None or name in labels}


def _geometry(parts: Sequence[Floats], is_point: bool) -> dict[str, Any] | None:
    if not parts:
        return None
    if is_point:
        return {"type": "Point", "coordinates": parts[0][0].tolist()}
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0].tolist()}
    return {"type": "MultiLineString", "coordinates": [part.tolist() for part in parts]}
