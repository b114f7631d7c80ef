"""GML graphs."""

from ..network.graph_syntax import graph_format, parse_graph
from ..network.graphs import network_of_graph
from .format import Format

FORMAT = Format(
    "GML",
    lambda source: graph_format(source.text, source.suffix) == "GML",
    lambda source: network_of_graph(parse_graph(source.text, "GML"), source.name, source.options),
)
