"""Write a plan in the format that a file's extension names."""

import io
import json
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import DtecpError, InputError
from ...instance import Instance
from ...result import Result
from ..extras import gis_library
from ..tables.delimited import format_table
from ..text.atomic import check_can_write, write_atomically
from ..text.decoding import FilePath, blame
from ..text.labels import guard
from .geojson import geojson_of
from .geopackage import geopackage_of
from .kml import kml_of
from .layers import Layers
from .plain import cell_text, summary_of
from .plan import Plan
from .result_json import plan_to_dict


class _Format(NamedTuple):
    name: str
    content: Callable[[Plan], bytes]
    is_quick: bool = False  # enough to be written with each better network of a solve
    is_map: bool = False


def write_result(result: Result, *paths: FilePath) -> None:
    write_plan(Plan.of(result), paths)


def write_interim(result: Result, paths: Iterable[FilePath]) -> None:
    write_plan(replace(Plan.of(result), is_interim=True), paths)


def write_plan(plan: Plan, paths: Iterable[FilePath]) -> None:
    """Write each file atomically. One that fails does not keep the others from being written."""
    errors = []
    for path in paths:
        try:
            with blame(path):
                write_atomically(path, _format_of(path, plan.instance).content(plan))
        except DtecpError as error:
            errors.append(error)
    if errors:
        raise errors[0]


def check_writable(path: FilePath, instance: Instance) -> None:
    """Raise now if `write_result` would fail after the solve. An existing file stays as it is."""
    with blame(path):
        _format_of(path, instance)
    check_can_write(path)


def is_quick(path: FilePath) -> bool:
    return _FORMATS[Path(path).suffix.lower()].is_quick


def _format_of(path: FilePath, instance: Instance) -> _Format:
    extension = Path(path).suffix.lower()
    if extension not in _FORMATS:
        raise InputError(f"the extension must be one of {', '.join(_FORMATS)}")
    found = _FORMATS[extension]
    if found.is_map and instance.coordinates is None:
        raise InputError(f"{found.name} needs coordinates, and the sites have none: choose another format")
    if extension == ".kml" and not instance.geographic:
        raise InputError(
            "KML needs longitudes and latitudes, and the sites have x and y: choose another format"
        )
    if extension == ".gpkg":
        gis_library("pyogrio")
    return found


def _link_rows(plan: Plan, layers: Layers) -> tuple[list[str], list[dict[str, Any]]]:
    """The columns that say something of this plan, and the rows."""
    links = layers.links(with_cases=False)
    extras = {"built": len(plan.instance.built), "new_link": plan.instance.roads, "corridor": plan.corridors}
    return ["id", "source", "target", "cost", *filter(extras.get, extras)], links.rows


def _csv(plan: Plan) -> bytes:
    layers = Layers(plan)
    header, rows = _link_rows(plan, layers)
    if drops := {row["drop_to"]: row["length"] for row in layers.drops().rows}:
        header += ["source_drop", "target_drop"]
        rows = [row | {f"{end}_drop": drops.get(row[end]) for end in ("source", "target")} for row in rows]

    def text(cell: Any) -> str:
        return guard(cell) if isinstance(cell, str) else cell_text(cell)

    return format_table(header, ([text(row[name]) for name in header] for row in rows))


def _graphml(plan: Plan) -> bytes:
    import networkx as nx

    layers = Layers(plan)
    graph = nx.MultiGraph(**{key: value for key, value in summary_of(plan).items() if value is not None})
    known = plan.instance.coordinates
    for site, row in zip(plan.sites.tolist(), layers.sites().rows, strict=True):
        axes = zip(layers.axes, () if known is None else known[site].tolist(), strict=False)
        drop = {} if row.get("drop") is None else {"drop": float(row["drop"])}
        graph.add_node(row["site"], **{axis: value for axis, value in axes if math.isfinite(value)}, **drop)
    header, rows = _link_rows(plan, layers)
    for row in rows:
        marks = {name: row[name] for name in header[3:] if row[name] is not None}
        graph.add_edge(row["source"], row["target"], key=row["id"], **marks)  # the key becomes the edge's id
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    return buffer.getvalue()


def _dump(content: dict[str, Any]) -> bytes:
    text = json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    return text.encode("utf-8", "backslashreplace")  # a lone surrogate becomes its JSON escape


def _workbook(plan: Plan) -> bytes:
    from .workbook import workbook_of  # openpyxl is slow to import

    return workbook_of(plan)


def _page(plan: Plan) -> bytes:
    from ...plotting.page import page_of

    return page_of(plan).encode()


_FORMATS = {
    ".html": _Format("HTML", _page),
    ".xlsx": _Format("Excel", _workbook),
    ".gpkg": _Format("GeoPackage", geopackage_of, is_map=True),
    ".kml": _Format("KML", kml_of, is_map=True),
    ".geojson": _Format("GeoJSON", lambda plan: _dump(geojson_of(plan)), is_quick=True, is_map=True),
    ".graphml": _Format("GraphML", _graphml, is_quick=True),
    ".csv": _Format("CSV", _csv, is_quick=True),
    ".json": _Format("JSON", lambda plan: _dump(plan_to_dict(plan)), is_quick=True),
}
