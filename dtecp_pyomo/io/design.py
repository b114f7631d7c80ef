"""Read a design: the links that someone chose from a network."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ..errors import InputError
from ..instance import EdgeId, Instance
from .formats.tsplib import is_tsplib, parse_tour
from .network.graph_syntax import graph_format, lines_of, parse_graph, parse_json
from .network.graphs import site_labels
from .network.rules import LIST_LAYOUTS, listed_links
from .outputs.result_json import check_version, hashable, plain_label
from .source import Source
from .tables.columns import Options
from .tables.table import Table
from .text.decoding import FilePath, blame
from .text.labels import names_of


def read_design(
    path: FilePath,
    instance: Instance,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[EdgeId]:
    """The ids of the links in one of our outputs, a table of links, a graph file or a TSPLIB tour."""
    options = Options(columns or {}, decimal, encoding)
    with blame(path):
        source = Source(path, options)
        source.prefer_sheet(sheet)  # the command line gives one sheet name for all its files
        kind = graph_format(source.text, source.suffix)
        saved = parse_json(source.text) if kind == "JSON" else None
        if kind == "JSON" and not (isinstance(saved, dict) and "nodes" in saved):
            table = _json_links(saved, source.text, instance)
        elif kind:
            table = _graph_links(source.text, kind, options)
        elif source.suffix == ".tour" or is_tsplib(source.text):
            table = _tour_links(source.text)
        else:
            table = source.table(*LIST_LAYOUTS)
        return [instance.edge_ids[link] for link in listed_links(instance, table).tolist()]


def _json_links(saved: Any, text: str, instance: Instance) -> Table:
    if isinstance(saved, dict) and "format_version" in saved:
        check_version(saved)
    try:
        if "features" in saved:
            drawn = [item for item in saved["features"] if (item["geometry"] or {}).get("type") != "Point"]
            records = [item["properties"] for item in drawn]
        else:
            records = saved["edges"]
        ids = () if isinstance(instance.edge_ids, range) else instance.edge_ids
        columns = {
            "link": _names(records, "id", ids),
            "source": _names(records, "source", instance.nodes),
            "target": _names(records, "target", instance.nodes),
        }
    except (KeyError, TypeError, AttributeError, RecursionError):
        cause = 'a JSON design has "edges" or "features", each with an "id" or a "source" and a "target"'
        raise InputError(cause) from None
    return Table(columns, lines_of(r'"source"\s*:', text, len(records)))


def _names(records: list[dict[str, Any]], key: str, labels: Sequence[Hashable]) -> list[str]:
    """Saved labels as a table would spell them. JSON tells 1 from "1", and so must we."""
    names = dict(zip((hashable(plain_label(label)) for label in labels), names_of(labels), strict=True))
    return [names.get(hashable(r[key]), str(hashable(r[key]))) if key in r else "" for r in records]


def _graph_links(text: str, kind: str, options: Options) -> Table:
    graph = parse_graph(text, kind)
    sites = dict(zip(graph.nodes, map(str, site_labels(graph, options)), strict=True))
    columns = {
        "link": ["" if options.declines("id") else str(data.get("id", "")) for _, _, data in graph.edges],
        "source": [sites[source] for source, _, _ in graph.edges],
        "target": [sites[target] for _, target, _ in graph.edges],
    }
    return Table(columns, graph.lines)


def _tour_links(text: str) -> Table:
    nodes, lines = parse_tour(text)
    sites = list(map(str, nodes))
    return Table({"source": sites, "target": sites[1:] + sites[:1]}, lines)
