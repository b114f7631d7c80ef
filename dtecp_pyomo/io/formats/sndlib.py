"""SNDlib networks (S. Orlowski, R. Wessäly, M. Pióro, A. Tomaszewski, 2010), native and as XML."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace

from ...errors import InputError
from ...maps.distances import look_like_degrees
from ..network.draft import Draft
from ..network.graphs import Graph, draft_of_graph
from ..source import Format, Source
from ..text.labels import quote
from ..text.markup import line_of, parse_xml

_NAME = r"([^\s()]+)"
_SECTION = re.compile(r"([A-Z_]+)\s*\(\s*(\))?")
_NODE = re.compile(rf"{_NAME}\s*(?:\(\s*(?:{_NAME}\s+{_NAME}\s*)?\))?")
# The id, the ends, the installed capacity and its cost, the routing cost, the setup cost, and the modules.
_LINK = re.compile(rf"{_NAME}\s*\(\s*{_NAME}\s+{_NAME}\s*\)\s*{_NAME}\s+\S+\s+\S+\s+{_NAME}\s*\(([^()]*)\)")


@dataclass
class _Link:
    id: str | None
    ends: list[str | None]
    installed: float
    setup_cost: float
    module_costs: list[float]
    line: int


def _recognises(source: Source) -> bool:
    top = source.text[:20_000]
    if source.xml_root:
        return source.xml_root == "network" and ("sndlib" in top or "networkStructure" in top)
    return top.lstrip().startswith("?SNDlib") or bool(re.search(r"(?m)^ *NODES *\( *$", top))


def _read(source: Source) -> Draft:
    graph = Graph()
    links, in_degrees = (_xml if source.xml_root else _native)(source.text, graph)
    has_setup_costs = any(link.setup_cost for link in links)
    for link in links:
        cost = link.setup_cost if has_setup_costs else min(link.module_costs, default=0.0)
        graph.add_edge(link.ends[0], link.ends[1], {"id": link.id, "cost": cost}, link.line)
    if not has_setup_costs and not all(link.module_costs for link in links):
        source.options.note("Links with no setup cost and no module cost 0.")
    if any(link.installed for link in links):
        source.options.note("Installed capacity does not make a link built: --upgrade or --built does.")

    draft = draft_of_graph(graph, source.name, source.options)
    points = draft.instance.coordinates
    geographic = points is not None and in_degrees and look_like_degrees(points)
    instance = replace(draft.instance, geographic=draft.instance.geographic or geographic)
    if draft.table and "cost" in draft.table:
        by_module = "that of the cheapest module, as all setup costs are 0"
        words = "the setup cost" if has_setup_costs else by_module
        return replace(draft, instance=replace(instance, costs=draft.table.numbers("cost")[0]), cost=words)
    return replace(draft, instance=instance)


def _native(text: str, graph: Graph) -> tuple[list[_Link], bool]:
    links, section, seen, line = [], None, set(), 0
    for line, row in enumerate(text.rstrip().split("\n"), start=1):
        row = row.partition("#")[0].strip()
        if row.startswith("?") and not re.search(r"type:\s*network", row):
            raise InputError("this SNDlib file is no network, but a model or a solution", line=line)
        if section is None and (opening := _SECTION.fullmatch(row)) and opening[1] in ("NODES", "LINKS"):
            seen.add(opening[1])
            section = None if opening[2] else opening[1]
        elif section and row == ")":
            section = None
        elif section == "NODES" and row:
            name, x, y = _fields(_NODE, row, "a node is 'ID ( LONGITUDE LATITUDE )'", line)
            graph.add_node(name, {"x": x and _number(x, line), "y": y and _number(y, line)}, line)
        elif section == "LINKS" and row:
            shape = "a link is 'ID ( SOURCE TARGET )', four numbers, and its modules in brackets"
            name, tail, head, installed, setup, modules = _fields(_LINK, row, shape, line)
            numbers = [_number(word, line) for word in modules.split()]
            if len(numbers) % 2:
                raise InputError("a module is a capacity and a cost", line=line)
            capacity, cost = _number(installed, line), _number(setup, line)
            links.append(_Link(name, [tail, head], capacity, cost, numbers[1::2], line))
    if section or len(seen) < 2:
        raise InputError("the NODES or LINKS are missing or not closed: is the file truncated?", line=line)
    return links, True


def _xml(text: str, graph: Graph) -> tuple[list[_Link], bool]:
    root = parse_xml(text)
    nodes = root.find("networkStructure/nodes")
    if nodes is None:
        raise InputError("there are no nodes in a networkStructure", line=line_of(root))
    for node in nodes.iterfind("node"):
        point = {axis: node.findtext(f"coordinates/{axis}") for axis in "xy"}
        graph.add_node(node.get("id"), point, line_of(node))
    links = []
    for link in root.iterfind("networkStructure/links/link"):
        line = line_of(link)
        ends = [link.findtext(end, "").strip() or None for end in ("source", "target")]
        installed = _number(link.findtext("preInstalledModule/capacity", "0"), line)
        setup = _number(link.findtext("setupCost", "0"), line)
        offers = link.iterfind("additionalModules/addModule")
        modules = [_number(module.findtext("cost", ""), line) for module in offers]
        links.append(_Link(link.get("id"), ends, installed, setup, modules, line))
    return links, nodes.get("coordinatesType") != "pixel"


def _fields(pattern: re.Pattern[str], row: str, shape: str, line: int) -> tuple[str, ...]:
    if not (match := pattern.fullmatch(row)):
        raise InputError(shape, line=line)
    return match.groups("")


def _number(word: str, line: int) -> float:
    with suppress(ValueError):
        if math.isfinite(float(word)) and "_" not in word:
            return float(word)
    raise InputError(f"{quote(word)} is not a finite number", line=line)


FORMAT = Format("SNDlib", _recognises, _read)
