"""JSON graphs."""

from ..network.graph_syntax import graph_format, parse_graph
from ..network.graphs import network_of_graph
from .format import Format

FORMAT = Format(
    "JSON",
    lambda source: graph_format(source.text, source.suffix) == "JSON",
    lambda source: network_of_graph(parse_graph(source.text, "JSON"), source.name, source.options),
)
