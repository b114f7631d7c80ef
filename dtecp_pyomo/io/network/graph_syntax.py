"""GraphML, GML and node-link JSON, parsed by NetworkX.

NetworkX forgets the order of edges, on which link numbers depend, so each edge is numbered on its way in.
"""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

from ...errors import InputError
from ..text.decoding import line_at

if TYPE_CHECKING:
    import networkx as nx

Attributes = dict[str, Any]

_ORDER = "dtecp_order"
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|(?P<graph>\bgraph\s*\[)|(?P<edge>\bedge\s*\[)|(?P<multigraph>\bmultigraph\s+\d)'
    r"|(?<![\w.])(?P<mantissa>\d+)(?=[eE][-+]?\d)"
)


@dataclass
class Graph:
    """A graph as its file lists it."""

    nodes: dict[Any, Attributes]
    edges: list[tuple[Any, Any, Attributes]]
    lines: list[int]  # of the edges; 0 where unknown


def graph_format(text: str, suffix: str) -> str | None:
    start = text[:2000].lstrip()
    if suffix == ".graphml" or (start.startswith("<") and ("graphml" in start or suffix == ".xml")):
        return "GraphML"
    if suffix in (".json", ".geojson") or re.match(r'\{\s*"', start):
        return "JSON"
    return "GML" if suffix == ".gml" or re.search(r"(?m)^\s*graph\s*\[", start) else None


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        at_end = error.pos >= len(text.rstrip()) - 5 or error.msg.startswith("Unterminated")
        doubt = ": is the file truncated?" if at_end else ""
        raise InputError(f"this is not valid JSON ({error.msg}){doubt}", line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds a number that is too long") from None


def lines_of(pattern: str, text: str, expected: int) -> list[int]:
    """The line of each match, if there are as many as expected. The parsers keep no lines themselves."""
    lines, line, counted = [], 1, 0
    for match in re.finditer(pattern, text):
        if match.lastgroup == "skip":
            continue
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        lines.append(line)
    return lines if len(lines) == expected else [0] * expected


def parse_graph(text: str, kind: str) -> Graph:
    parse, edge_pattern = _FORMATS[kind]
    try:
        with warnings.catch_warnings(action="ignore"):  # about ports and the like, which we do not read
            graph = parse(text)
        if graph.is_directed():
            found = re.search(r"""edgedefault\s*=\s*["']directed|\bdirected"?[\s:]+(1|true)""", text)
            cause = "the graph is directed, but links work both ways: save it as undirected"
            raise InputError(cause, line=line_at(text, found.start()) if found else None)
        edges = sorted(graph.edges(data=True), key=lambda edge: edge[2].pop(_ORDER))
    except (InputError, MemoryError, ImportError):
        raise
    except ElementTree.ParseError as error:
        cause = f"the XML is truncated or not well-formed ({error.msg.partition(':')[0]})"
        raise InputError(cause, line=error.position[0]) from None
    except Exception as error:  # NetworkX reports a malformed file with many kinds of exception
        place = re.search(r" at \((\d+), \d+\)", str(error))
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        line = min(int(place[1]), line_at(text, len(text.rstrip()))) if place else None
        raise InputError(
            f"this is not a valid {kind} graph, or it is truncated: {detail}", line=line
        ) from None
    return Graph(dict(graph.nodes(data=True)), edges, lines_of(edge_pattern, text, len(edges)))


def _graphml(text: str) -> nx.Graph:
    import networkx as nx

    if "<!ENTITY" in text:
        raise InputError("XML entities are not supported", line=line_at(text, text.index("<!ENTITY")))
    root = ElementTree.fromstring(text.lstrip())
    for element in root.iter():  # NetworkX insists on the namespace, which hand-written files lack
        if not element.tag.startswith("{"):
            element.tag = "{http://graphml.graphdrawing.org/xmlns}" + element.tag
    for key in root.iterfind("{*}key"):  # values stay text, so that a bad one is reported with its line
        key.attrib = {"attr.name": key.get("id", ""), **key.attrib, "attr.type": "string"}
    _check_ends(
        [node.get("id") for node in root.iterfind(".//{*}node")],
        [edge.attrib for edge in root.iterfind(".//{*}edge")],
        text,
        "GraphML",
    )
    ids = []
    for order, edge in enumerate(root.iterfind(".//{*}edge")):
        ids.append(edge.get("id"))
        edge.set("id", str(order))
    graph = nx.parse_graphml(ElementTree.tostring(root, encoding="unicode"), force_multigraph=True)
    if graph.number_of_edges() != len(ids):
        raise InputError("the file holds several graphs, or nested ones: keep one")

    are_keys = ids.count("0") > 1  # NetworkX writes a MultiGraph's keys, 0, 1, … for each pair, as ids
    for _, _, order, data in graph.edges(keys=True, data=True):
        own_id = {} if are_keys or ids[order] is None else {"id": ids[order]}
        data.update({**graph.graph["edge_default"], **own_id, **data, _ORDER: order})
    for _, data in graph.nodes(data=True):
        data.update(graph.graph["node_default"] | data)
    return graph


def _gml(text: str) -> nx.Graph:
    import networkx as nx

    orders = count()

    def mend(token: re.Match[str]) -> str:
        if token["graph"]:
            return f"{token[0]} multigraph 1 "  # few files that have parallel links say so
        if token["edge"]:
            return f"{token[0]} {_ORDER} {next(orders)} "
        if token["mantissa"]:
            return f"{token[0]}.0"  # NetworkX would read 1e-05 as 1
        return "" if token["multigraph"] else token[0]

    return nx.parse_gml(_GML_TOKEN.sub(mend, text).split("\n"), label=None)


def _node_link(text: str) -> nx.Graph:
    import networkx as nx

    data = parse_json(text)
    if not isinstance(data, dict) or "nodes" not in data or not data.keys() & {"edges", "links"}:
        raise InputError(
            'this is not a node-link graph, which has the lists "nodes" and "edges" (or "links")'
        )
    edges = data["edges"] if "edges" in data else data["links"]
    _check_ends([node.get("id", place) for place, node in enumerate(data["nodes"])], edges, text, "JSON")
    edges = [{**edge, "key": order, _ORDER: order} for order, edge in enumerate(edges)]
    plain = {"directed": data.get("directed"), "multigraph": True, "nodes": data["nodes"], "edges": edges}
    return nx.node_link_graph(plain, edges="edges")


def _check_ends(nodes: list[Any], edges: list[Attributes], text: str, kind: str) -> None:
    """NetworkX would merge nodes of one id, and make up a node for a mistyped end."""
    known: set[str] = set()
    for node in map(repr, nodes):
        if node in known:
            raise InputError(f"the node id {node} is repeated")
        known.add(node)
    for order, edge in enumerate(edges):
        for end in ("source", "target"):
            if repr(edge.get(end)) not in known or edge.get(end) is None:
                cause = f"there is no site {edge[end]!r}" if end in edge else f"the {end} is missing"
                raise InputError(cause, line=lines_of(_FORMATS[kind][1], text, len(edges))[order] or None)


_FORMATS: dict[str, tuple[Callable[[str], nx.Graph], str]] = {
    "GraphML": (_graphml, r"(?s)(?P<skip><!--.*?(?:-->|$))|<(?:\w+:)?edge[\s/>]"),
    "GML": (_gml, r'(?P<skip>"[^"]*"|#.*)|\bedge\s*\['),
    "JSON": (_node_link, r'"source"\s*:'),
}
