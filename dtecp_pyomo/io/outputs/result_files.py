"""Write a result as JSON, CSV, GraphML or GeoJSON."""

import io
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...instance import Instance
from ...result import Result
from ..network.links import GLOBE, PLANE
from ..network.rules import id_names
from ..tables.delimited import format_table
from ..text.atomic import check_can_write, write_atomically
from ..text.decoding import FilePath
from ..text.labels import guard, name_of, names_of
from .result_json import plain, plain_label, result_to_dict


def write_result(result: Result, path: FilePath) -> None:
    """Write the format that the extension names, atomically."""
    write_atomically(path, _formatter(path, result.instance)(result))


def check_writable(path: FilePath, instance: Instance) -> None:
    """Raise now if `write_result` would fail after the solve. An existing file stays as it is."""
    _formatter(path, instance)
    check_can_write(path)


def format_number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _formatter(path: FilePath, instance: Instance) -> Callable[[Result], bytes]:
    extension = Path(path).suffix.lower()
    if extension not in _FORMATTERS:
        raise InputError(f"the extension must be one of {', '.join(_FORMATTERS)}", path)
    if extension == ".geojson" and instance.coordinates is None:
        raise InputError("GeoJSON needs coordinates, and the sites have none: choose another format", path)
    return _FORMATTERS[extension]


def _json(result: Result) -> bytes:
    return _dump(result_to_dict(result))


def _csv(result: Result) -> bytes:
    rows = ([*map(guard, names), format_number(cost)] for *names, cost in _named_links(result))
    return format_table(("id", "source", "target", "cost"), rows)


def _graphml(result: Result) -> bytes:
    import networkx as nx

    instance = result.instance
    summary = {key: value for key, value in _summary(result).items() if value is not None}
    graph = nx.MultiGraph(**summary)
    points = [()] * instance.node_count if instance.coordinates is None else instance.coordinates.tolist()
    for site, point in zip(names_of(instance.nodes), points, strict=True):
        graph.add_node(site, **dict(zip(GLOBE if instance.geographic else PLANE, point, strict=False)))
    for link, source, target, cost in _named_links(result):
        graph.add_edge(source, target, key=link, cost=cost)  # the key becomes the edge's id
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    return buffer.getvalue()


def _geojson(result: Result) -> bytes:
    instance = result.instance
    points = dict(zip(instance.nodes, plain(instance.coordinates), strict=True))
    links = [_feature("LineString", [points[e.source], points[e.target]], plain(e)) for e in result.edges]
    sites = [_feature("Point", point, {"site": plain_label(site)}) for site, point in points.items()]
    return _dump({"type": "FeatureCollection", **_summary(result), "features": links + sites})


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def _summary(result: Result) -> dict[str, Any]:
    figures = {name: plain(getattr(result, name)) for name in ("status", "cost", "bound", "gap")}
    return {"name": name_of(result.instance.name), **figures}


def _named_links(result: Result) -> Iterator[tuple[str, str, str, float]]:
    instance = result.instance
    sites, ids = dict(zip(instance.nodes, names_of(instance.nodes), strict=True)), id_names(instance)
    for edge in result.edges:
        yield str(ids[instance.position(edge)]), sites[edge.source], sites[edge.target], float(edge.cost)


def _dump(content: dict[str, Any]) -> bytes:
    text = json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    return text.encode("utf-8", "backslashreplace")  # a lone surrogate becomes its JSON escape


_FORMATTERS = {".json": _json, ".csv": _csv, ".graphml": _graphml, ".geojson": _geojson}
