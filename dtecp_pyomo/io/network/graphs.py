"""A network from the nodes, edges and attributes of a graph file."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...instance import Instance
from ..tables.columns import Layout, Options
from ..tables.table import Table
from ..text.decimals import Exact
from ..text.decoding import quote
from ..text.labels import name_of, names_of, typed
from .complete import euclidean, great_circle
from .graph_syntax import Attributes, Graph
from .links import GLOBE, LINK_RULES, PLANE, coordinates_of, links_of


def network_of_graph(graph: Graph, name: str, options: Options) -> Instance:
    attributes = [data for _, _, data in graph.edges]
    table = _attribute_table(attributes, graph.lines, Layout((), ("cost", *LINK_RULES)), options)
    if "id" in table and "" in table.columns["id"] and "id" not in options.columns:
        del table.columns["id"]  # editors give ids to some edges only
    places = {node: place for place, node in enumerate(graph.nodes)}
    ends = [places[end] for edge in graph.edges for end in edge[:2]]
    points, geographic = _coordinates(list(graph.nodes.values()), options)
    others = sorted({key for data in attributes for key in data} - set(LINK_RULES))
    if "cost" in table:
        costs = table.numbers("cost")[0]
    elif not attributes:
        costs = np.empty(0)
    elif points is not None and (options.declines("cost") or not others):
        costs = (great_circle if geographic else euclidean)(points[ends[::2]].T, points[ends[1::2]].T)
    else:
        among = f" among their attributes {', '.join(map(quote, others[:12]))}" if others else ""
        fallback = "" if points is None else ", or take the distances between the sites with --column cost="
        raise table.error(0, f"the links have no cost{among}: name it with --column cost=NAME{fallback}")
    instance = links_of(table, site_labels(graph, options), ends, costs, name)
    return replace(instance, coordinates=points, geographic=geographic)


def _attribute_table(
    records: list[Attributes], lines: Sequence[int], layout: Layout, options: Options
) -> Table:
    keys = list(dict.fromkeys(key for record in records for key in record))
    columns = {
        role: [_cell(record.get(keys[place])) for record in records]
        for role, place in options.assign(keys, layout).items()
    }
    return Table(columns, lines, options.decimal)


def _cell(value: Any) -> str:
    return "" if value is None else Exact(value) if type(value) in (int, float) else str(value)


def site_labels(graph: Graph, options: Options) -> Sequence[Hashable]:
    """The nodes' ids, or their labels where the ids are mere serial numbers."""
    ids, chosen = list(graph.nodes), options.columns.get("site")
    serial = all(re.fullmatch(r"n?\d+", str(node)) for node in ids)
    keys = {key.lower(): key for data in graph.nodes.values() for key in data}
    wanted = [chosen.lower()] if chosen is not None else ["label", "name"] if serial else []
    key = next((keys[name] for name in wanted if name in keys), None)
    if key or chosen == "id":
        options.note_found("site")
    if not key:
        return typed(names_of(ids)) if all(isinstance(node, str) for node in ids) else ids
    labels = [name_of(_cell(data.get(key))) or str(node) for node, data in graph.nodes.items()]
    uses = Counter(labels)
    distinct = [
        label if uses[label] == 1 else f"{label} ({node})" for node, label in zip(ids, labels, strict=True)
    ]
    return typed(names_of(distinct))


def _coordinates(nodes: list[Attributes], options: Options) -> tuple[Floats | None, bool]:
    """The points of all nodes, if all have one, and whether they lie on the globe."""
    records = [_drawn_position(data) | data for data in nodes]
    for axes in (GLOBE, PLANE):
        try:
            table = _attribute_table(records, [0] * len(nodes), Layout(axes), options)
            if all(axis in table for axis in axes):
                return coordinates_of(table, axes), axes is GLOBE
        except InputError:
            if options.columns.keys() & axes:
                raise
    return None, False


def _drawn_position(data: Attributes) -> Attributes:
    position, graphics = data.get("pos"), data.get("graphics")
    if isinstance(position, list | tuple) and len(position) == 2:
        return dict(zip(PLANE, position, strict=True))
    return {axis: graphics.get(axis) for axis in PLANE} if isinstance(graphics, dict) else {}
