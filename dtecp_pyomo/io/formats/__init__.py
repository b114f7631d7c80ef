"""One module for each format. To add one, write its module with a `FORMAT`, and list it here."""

from . import cms, gml, graphml, node_link, table, tsplib

# The first format that recognises a file reads it.
FORMATS = tuple(module.FORMAT for module in (cms, graphml, node_link, gml, tsplib, table))
