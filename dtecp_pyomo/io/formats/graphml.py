"""GraphML graphs."""

from ..network.graph_syntax import graph_format, parse_graph
from ..network.graphs import network_of_graph
from .format import Format

FORMAT = Format(
    "GraphML",
    lambda source: graph_format(source.text, source.suffix) == "GraphML",
    lambda source: network_of_graph(parse_graph(source.text, "GraphML"), source.name, source.options),
)
