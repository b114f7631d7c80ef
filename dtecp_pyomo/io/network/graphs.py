"""A network from the nodes, edges and attributes of a graph."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ...arrays import Floats
from ...attributes.graph import WGS84, with_drawn_position
from ...attributes.names import GLOBE, PLANE
from ...attributes.values import MISSING, cell_of, typed
from ...errors import InputError
from ...maps.distances import fit_on_globe
from ..options import Options
from ..rules.columns import with_site_rules
from ..tables.columns import Layout
from ..tables.table import table_of_records
from ..text.labels import are_serial, name_of, names_of, told_apart
from .draft import Draft
from .lines import with_routes
from .links import LINK_ROLES, links_of, with_usable_ids
from .shapes import converted, shapes_in
from .sites import coordinates_in

Attributes = dict[Any, Any]

YED_FRAME = "isGroup"
_NOT_A_NUMBER = ("nan", "NaN", "<NA>")  # pandas makes a node of a missing end


@dataclass
class Graph:
    """A graph as its file lists it. A line is 0 where it is not known."""

    nodes: dict[Hashable, Attributes] = field(default_factory=dict)
    node_lines: list[int] = field(default_factory=list)
    ends: list[tuple[Any, Any]] = field(default_factory=list)
    edges: list[Attributes] = field(default_factory=list)
    edge_lines: list[int] = field(default_factory=list)
    directed_at: int | None = None
    crs: Any = None

    def add_node(self, node: Any, attributes: Attributes, line: int = 0) -> None:
        if node is None or not isinstance(node, Hashable) or str(node) in _NOT_A_NUMBER:
            raise InputError(f"a node needs an id, and {node!r} is none", line=line or None)
        if node in self.nodes:
            raise InputError(f"the node id {node!r} is repeated", line=line or None)
        self.nodes[node] = attributes
        self.node_lines.append(line)

    def add_edge(self, source: Any, target: Any, attributes: Attributes, line: int = 0) -> None:
        self.ends.append((source, target))
        self.edges.append(attributes)
        self.edge_lines.append(line)


def check_one_graph(lines: Sequence[int]) -> None:
    """`lines` holds the line of each graph in a file."""
    if len(lines) != 1:
        raise InputError(f"the file holds {len(lines)} graphs, and not one", line=lines[1] if lines else None)


def draft_of_graph(graph: Graph, name: str, options: Options) -> Draft:
    graph = _without_frames(graph, options)
    table = table_of_records(graph.edges, graph.edge_lines, Layout((), (*LINK_ROLES, "geometry")), options)
    table = with_usable_ids(table, options)
    instance = links_of(table, _site_labels(graph, options), _end_positions(graph), name, options)
    points, geographic = _coordinates(graph, options)
    instance = replace(instance, coordinates=points, geographic=geographic)
    draft = Draft(
        instance=instance,
        table=table,
        directed_at=graph.directed_at,
        other_names=names_of(graph.nodes),
        crs=str(graph.crs) if graph.crs else None,
    )
    layout = Layout((), ("optional", "status"))
    sites = table_of_records(list(graph.nodes.values()), graph.node_lines, layout, options)
    draft = with_site_rules(draft, sites, options)
    if "geometry" in table and points is not None:
        with suppress(InputError):  # the links have their ends, so routes are a nicety
            shapes, _ = shapes_in(table)
            if geographic and draft.crs and options.are_roads and any(shapes):
                shapes, _ = converted(shapes, draft.crs, options)  # OSMnx keeps degrees on projected nodes
            if not geographic or all(fit_on_globe(part) for shape in shapes for part in shape):
                return with_routes(draft, shapes, options)
    return draft


def _without_frames(graph: Graph, options: Options) -> Graph:
    """yEd saves a frame around nodes as a node. It is a site only if an edge ends at it."""
    frames = {node for node, data in graph.nodes.items() if str(data.get(YED_FRAME)).lower() in ("1", "true")}
    ends = (end for pair in graph.ends for end in pair if isinstance(end, Hashable))
    if frames := frames and frames.difference(ends):
        options.note("The frames around nodes are not sites.")
        lines = [line for node, line in zip(graph.nodes, graph.node_lines, strict=True) if node not in frames]
        nodes = {node: data for node, data in graph.nodes.items() if node not in frames}
        return replace(graph, nodes=nodes, node_lines=lines)
    return graph


def _end_positions(graph: Graph) -> list[int]:
    places = {node: place for place, node in enumerate(graph.nodes)}
    positions = []
    for ends, line in zip(graph.ends, graph.edge_lines, strict=True):
        for role, end in zip(("source", "target"), ends, strict=True):
            if not isinstance(end, Hashable) or end not in places:
                cause = f"the {role} is missing" if end is None else f"there is no site {end!r}"
                raise InputError(cause, line=line or None)
            positions.append(places[end])
    return positions


def _site_labels(graph: Graph, options: Options) -> Sequence[Hashable]:
    """The nodes' ids, or their labels where the ids are mere serial numbers."""
    ids, chosen = list(graph.nodes), options.columns.names.get("site")
    keys = {str(key).lower(): key for data in graph.nodes.values() for key in data}
    usual = ["label", "name"] if are_serial(map(cell_of, ids)) else []
    wanted = usual if chosen is None else [chosen.lower()]
    key = next((keys[name] for name in wanted if name in keys), None)
    if key or chosen == "id":
        options.columns.found.add("site")
    if not key:
        return typed(names_of(ids)) if all(isinstance(node, str) for node in ids) else ids
    labels = [name_of(cell_of(data.get(key))) for data in graph.nodes.values()]
    # The Topology Zoo calls all its junctions None, which become `None (12)`. A lone one is no name.
    kept = ["None"] if labels.count("None") > 1 else []
    labels = ["" if label in MISSING and label not in kept else label for label in labels]
    return typed(told_apart(labels, list(map(cell_of, ids))))


def _coordinates(graph: Graph, options: Options) -> tuple[Floats | None, bool]:
    records = [with_drawn_position(data) for data in graph.nodes.values()]
    for axes in ((*GLOBE, *PLANE), PLANE):
        try:
            table = table_of_records(records, graph.node_lines, Layout((), axes), options)
            points, geographic = coordinates_in(table)
        except InputError as error:
            if options.columns.names.keys() & axes:
                raise
            options.note(f"Some coordinates are not used, since {error.cause}.")
        else:
            is_declared = points is not None and WGS84.fullmatch(str(graph.crs)) and fit_on_globe(points)
            return points, geographic or bool(is_declared)
    return None, False
