"""Write a result as JSON, CSV, GraphML or GeoJSON."""

import io
import json
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ...attributes.names import GLOBE, PLANE
from ...errors import InputError
from ...instance import Instance
from ...result import Result
from ..rules.lookup import id_names
from ..tables.delimited import format_table
from ..text.atomic import check_can_write, write_atomically
from ..text.decoding import FilePath
from ..text.labels import guard, names_of
from .geojson import geojson_of
from .plain import summary_of
from .result_json import result_to_dict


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
    rows = (
        [*map(guard, names), format_number(cost), *("yes" if built else "no" for built in marks.values())]
        for names, cost, marks in _named_links(result)
    )
    return format_table(
        ("id", "source", "target", "cost", *(["built"] if len(result.instance.built) else [])), rows
    )


def _graphml(result: Result) -> bytes:
    import networkx as nx

    instance = result.instance
    graph = nx.MultiGraph(**{key: value for key, value in summary_of(result).items() if value is not None})
    points = [()] * instance.node_count if instance.coordinates is None else instance.coordinates.tolist()
    for site, point in zip(names_of(instance.nodes), points, strict=True):
        axes = zip(GLOBE if instance.geographic else PLANE, point, strict=False)
        graph.add_node(site, **{axis: value for axis, value in axes if math.isfinite(value)})
    for (link, source, target), cost, marks in _named_links(result):
        graph.add_edge(source, target, key=link, cost=cost, **marks)  # the key becomes the edge's id
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    return buffer.getvalue()


def _geojson(result: Result) -> bytes:
    return _dump(geojson_of(result))


def _named_links(result: Result) -> Iterator[tuple[tuple[str, str, str], float, dict[str, bool]]]:
    """Each link's id and ends, its cost, and `built` if the network has any built links."""
    instance, new = result.instance, {edge.id for edge in result.new_edges}
    sites, ids = dict(zip(instance.nodes, names_of(instance.nodes), strict=True)), id_names(instance)
    for edge in result.edges:
        names = str(ids[instance.position(edge)]), sites[edge.source], sites[edge.target]
        yield names, float(edge.cost), {"built": edge.id not in new} if len(instance.built) else {}


def _dump(content: dict[str, Any]) -> bytes:
    text = json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    return text.encode("utf-8", "backslashreplace")  # a lone surrogate becomes its JSON escape


_FORMATTERS = {".json": _json, ".csv": _csv, ".graphml": _graphml, ".geojson": _geojson}
