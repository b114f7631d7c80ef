"""A NetworkX graph, read as its file would be."""

from ..network.draft import Draft
from ..network.graphs import Graph, draft_of_graph
from ..source import Source
from .format import Format


def _read(source: Source) -> Draft:
    given = source.graph
    graph = Graph(directed_at=0 if given.is_directed() else None, crs=given.graph.get("crs"))
    for node, attributes in given.nodes(data=True):
        graph.add_node(node, attributes)
    for tail, head, attributes in given.edges(data=True):
        graph.add_edge(tail, head, attributes)
    return draft_of_graph(graph, str(given.name or source.name), source.options)


FORMAT = Format("a NetworkX graph", lambda source: source.graph is not None, _read)
