"""The Graph Modelling Language (M. Himsolt), as the Topology Zoo, igraph, NetworkX and yEd write it."""

import html
import re
from typing import Any

from ...errors import InputError
from ..network.draft import Draft
from ..network.graphs import Graph, check_one_graph, draft_of_graph
from ..source import Format, Source
from ..text.labels import quote

_TOKEN = re.compile(
    r'#.*|(?P<close>\])|(?P<key>[A-Za-z_][\w.]*+)(?:\s|#.*)*+(?:(?P<open>\[)|"(?P<text>[^"]*)"|(?P<word>[^\s\[\]"#]+))'
    r"|(?P<stray>\S+)"
)
_WHOLE = re.compile(r"[-+]?[0-9]{1,18}")
_REAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_ENTITY = re.compile(r"&#?\w{1,10};")
_DEEPEST = 50
_LIST_MARK = "_networkx_list_start"  # it tells a list of one from a single value


class _Block(dict[str, Any]):
    """What stands between brackets. A repeated key makes a list."""

    __slots__ = ("line",)

    def __init__(self, line: int) -> None:
        self.line = line

    def add(self, key: str, value: Any) -> None:
        if key not in self:
            self[key] = value
        elif isinstance(self[key], list):
            self[key].append(value)
        else:
            self[key] = [self[key], value]

    def blocks(self, key: str) -> list["_Block"]:
        found = self.get(key, [])
        found = found if isinstance(found, list) else [found]
        if not all(isinstance(block, _Block) for block in found):
            raise InputError(f"each {key} is a list in brackets", line=self.line)
        return found


def _recognises(source: Source) -> bool:
    if source.suffix == ".gml" and source.text and not source.xml_root:  # Geography ML is .gml too
        return True
    return bool(re.search(r"(?m)^\s*graph\s*\[", source.text[:2000])) and "{" not in source.text[:200]


def _read(source: Source) -> Draft:
    tops = _parse(source.text).blocks("graph")
    check_one_graph([top.line for top in tops])
    top = tops[0]
    is_directed = str(top.get("directed", 0)).lower() not in ("0", "false")
    graph = Graph(directed_at=top.line if is_directed else None, crs=top.get("crs"))
    for node in top.blocks("node"):
        graph.add_node(node.pop("id", None), node, node.line)
    for edge in top.blocks("edge"):
        graph.add_edge(edge.pop("source", None), edge.pop("target", None), edge, edge.line)
    return draft_of_graph(graph, source.name, source.options)


def _parse(text: str) -> _Block:
    open_blocks, line, counted = [_Block(1)], 1, 0
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "word":
            word = token["word"]
            value = int(word) if _WHOLE.fullmatch(word) else float(word) if _REAL.fullmatch(word) else word
            open_blocks[-1].add(token["key"], value)
        elif kind == "text" and token["text"] != _LIST_MARK:
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token["text"])
            open_blocks[-1].add(token["key"], value)
        elif kind == "close" and len(open_blocks) > 1:
            open_blocks.pop()
        elif kind in ("open", "close", "stray"):
            line, counted = line + text.count("\n", counted, token.start()), token.start()
            if kind != "open" or len(open_blocks) > _DEEPEST:
                raise InputError(f"this is not valid GML at {quote(token[0])}, or it is truncated", line=line)
            open_blocks[-1].add(token["key"], block := _Block(line))
            open_blocks.append(block)
    if len(open_blocks) > 1:
        raise InputError("a bracket is not closed: is the file truncated?", line=open_blocks[-1].line)
    return open_blocks[0]


FORMAT = Format("GML", _recognises, _read)
