"""GraphML (graphml.graphdrawing.org), with the labels and positions that yEd adds."""

from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element

from ...errors import InputError
from ..network.draft import Draft
from ..network.graphs import YED_FRAME, Attributes, Graph, check_one_graph, draft_of_graph
from ..source import Format, Source
from ..text.labels import quote
from ..text.markup import line_of, parse_xml

_DIRECTIONS = {"true": True, "1": True, "directed": True, "false": False, "0": False, "undirected": False}
_REFUSED = {
    "hyperedge": "a hyperedge is no link: replace it by a node and edges",
    "locator": "the graph is in another file",
}


def _recognises(source: Source) -> bool:
    is_named = source.suffix == ".graphml" and source.text.lstrip().startswith("<")
    return is_named or source.xml_root == "graphml"


def _read(source: Source) -> Draft:
    root = parse_xml(source.text)
    tops = root.findall("graph")
    check_one_graph(list(map(line_of, tops)))
    keys = _Keys(root)
    graph = Graph(crs=keys.attributes(tops[0]).get("crs"))
    are_keys = sum(edge.get("id") == "0" for edge in root.iter("edge")) > 1  # of a NetworkX MultiGraph
    for element, parent in _members(tops[0]):
        attributes, line = keys.attributes(element), line_of(element)
        if element.tag == "edge":
            own_id = {} if are_keys or element.get("id") is None else {"id": element.get("id")}
            graph.add_edge(element.get("source"), element.get("target"), own_id | attributes, line)
            marked, name = (element, "directed") if "directed" in element.attrib else (parent, "edgedefault")
            if _is_directed(marked, name) and graph.directed_at is None:
                graph.directed_at = line_of(marked)
        else:
            frame = {YED_FRAME: 1} if element.get("yfiles.foldertype") else {}
            graph.add_node(element.get("id"), attributes | frame, line)
    return draft_of_graph(graph, source.name, source.options)


def _members(top: Element) -> Iterator[tuple[Element, Element]]:
    """Each node and edge with its graph, in file order, nested graphs included."""
    waiting = [(child, top) for child in reversed(top)]
    while waiting:
        element, graph = waiting.pop()
        if element.tag in _REFUSED:
            raise InputError(_REFUSED[element.tag], line=line_of(element))
        if element.tag in ("node", "edge"):
            yield element, graph
            for inner in reversed(element.findall("graph")):
                waiting += [(child, inner) for child in reversed(inner)]


def _is_directed(element: Element, attribute: str) -> bool:
    word = element.get(attribute, "false").strip().lower()
    if word not in _DIRECTIONS:
        raise InputError(f"{attribute} cannot be {quote(word)}", line=line_of(element))
    return _DIRECTIONS[word]


class _Keys:
    """Values stay text, so that a bad one is reported with its line."""

    def __init__(self, root: Element) -> None:
        self._names: dict[tuple[str, str | None], str] = {}
        self._defaults: dict[str, Attributes] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.findall("key"):
            name, domain = key.get("attr.name") or key.get("id", ""), key.get("for", "all").strip()
            for tag, defaults in self._defaults.items():
                if domain in (tag, "all"):
                    self._names[tag, key.get("id")] = name
                    if default := key.findtext("default", "").strip():
                        defaults[name] = default
                else:  # some programs use a key outside its domain
                    self._names.setdefault((tag, key.get("id")), name)

    def attributes(self, element: Element) -> Attributes:
        own: Attributes = {}
        drawn: Attributes = {}
        for data in element.findall("data"):
            name, value = self._names.get((element.tag, data.get("key"))), (data.text or "").strip()
            if name is None:
                raise InputError(f"the key {data.get('key')!r} is not declared", line=line_of(data))
            if len(data):
                drawn |= _drawn(data)
            elif own.setdefault(name, value) != value:
                raise InputError(f"{quote(name)} is given twice", line=line_of(data))
        return drawn | self._defaults[element.tag] | own


def _drawn(data: Element) -> Attributes:
    box, label = data.find("*/Geometry"), data.findtext("*/NodeLabel") or data.findtext("*/EdgeLabel")
    drawn: Attributes = {"label": label} if label else {}
    for axis, size in (("x", "width"), ("y", "height")):
        if box is not None and (corner := box.get(axis)):
            drawn[axis] = corner
            with suppress(ValueError):  # the site stands in the middle of its box
                drawn[axis] = float(corner) + float(box.get(size, 0)) / 2
    return drawn


FORMAT = Format("GraphML", _recognises, _read)
