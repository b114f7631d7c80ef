"""NetworkX graphs: as objects, and as the node-link JSON that D3 writes too."""

from ..network.draft import Draft
from ..network.graphs import Graph, draft_of_graph
from ..source import Format, Source
from ..text.json_text import hashable, lines_of, objects_in


def _recognises(source: Source) -> bool:
    return "nodes" in source.json and bool(source.json.keys() & {"edges", "links"})


def _read(source: Source) -> Draft:
    content = source.json
    about = content.get("graph")
    graph = Graph(crs=about.get("crs") if isinstance(about, dict) else None)
    if str(content.get("directed")).lower() not in ("none", "false", "0"):
        graph.directed_at = lines_of(r'"directed"\s*:', source.text, 1)[0]
    for place, node in enumerate(objects_in(content, "nodes")):
        graph.add_node(hashable(node.pop("id", place)), node)
    edges = objects_in(content, "edges" if "edges" in content else "links")
    for edge, line in zip(edges, lines_of(r'"source"\s*:', source.text, len(edges)), strict=True):
        graph.add_edge(hashable(edge.pop("source", None)), hashable(edge.pop("target", None)), edge, line)
    return draft_of_graph(graph, source.name, source.options)


FORMAT = Format("node-link JSON", _recognises, _read)


def _read_object(source: Source) -> Draft:
    given = source.graph
    graph = Graph(directed_at=0 if given.is_directed() else None, crs=given.graph.get("crs"))
    for node, attributes in given.nodes(data=True):
        graph.add_node(node, attributes)
    for tail, head, attributes in given.edges(data=True):
        graph.add_edge(tail, head, attributes)
    return draft_of_graph(graph, str(given.name or source.name), source.options)


GRAPH_OBJECT = Format("a NetworkX graph", lambda source: source.graph is not None, _read_object)
