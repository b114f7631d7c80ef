"""The problem's data: sites, candidate links, and the rules on them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, product
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from .arrays import NO_INTS, Floats, Ints, Mask
from .attributes.graph import attribute_for, columns_of, points_of
from .attributes.names import LINK_RULES
from .conflicts import Conflicts
from .errors import InputError
from .requirement import Requirement

if TYPE_CHECKING:
    import networkx as nx

_ANY_ONE_LINK = Requirement()

EdgeId = int | str
EdgeName = Any  # an id, an Edge, (u, v), or a MultiGraph's (u, v, key)


@dataclass(frozen=True, slots=True)
class Edge:
    """One link, under the input's own labels: its `id`, its ends `source` and `target`, and its `cost`."""

    id: EdgeId
    source: Hashable
    target: Hashable
    cost: float


@dataclass(frozen=True)
class Drop:
    """The way from a road to a site: the site's own `point`, and its `length` in metres or plane units."""

    point: tuple[float, float]
    length: float


@dataclass(frozen=True, eq=False)
class Corridor:
    """Links that run together: their positions, and the points and total length of their `stretches`."""

    name: str
    links: Ints
    stretches: tuple[Floats, ...]
    length: float  # in metres, or in the units of a plane


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance:
    """An immutable problem. Make one with `read`, `from_networkx` or `from_edges`.

    Wherever a link is asked for, give its id, its `Edge`, `(u, v)`, or a MultiGraph's `(u, v, key)`.
    In a rule, the id of a map's line that was split stands for all its parts.
    The arrays speak of sites and links by position, so that millions of links need no Python objects.

    Attributes:
        name: What titles and summaries call it.
        nodes, edge_ids: The labels of the sites, and the ids of the links.
        node_count, edge_count: How many there are.
        edges: All links as `Edge` records.
        conflicts: Its `pairs` and `groups` hold positions in `edge_ids`.
        cost_unit: That of the costs, such as "km", or "" if it is not known.
        notes: What was read, and what was assumed on the way.
    """

    nodes: tuple[Hashable, ...]
    edge_ids: Sequence[EdgeId]
    tails: Ints
    heads: Ints
    costs: Floats
    conflicts: Conflicts = field(default_factory=Conflicts)
    built: Ints = field(default_factory=lambda: NO_INTS)
    forbidden: Ints = field(default_factory=lambda: NO_INTS)
    name: str = "network"
    coordinates: Floats | None = None  # one (x, y) row per node; NaN where a site has none
    geographic: bool = False  # whether (x, y) is (longitude, latitude) in degrees
    keys: Sequence[Hashable] | None = None  # a MultiGraph's own edge keys
    # Later fields need a plain default, which is what an instance from an older pickle falls back on.
    requirement: Requirement = _ANY_ONE_LINK
    notes: tuple[str, ...] = ()  # what was read, and what was assumed on the way
    routes: Mapping[int, Floats] | None = None  # the points along a link, by its position, where known
    aliases: Mapping[EdgeId, int] | None = None  # the positions of merged links, by their mirrors' ids
    parts: Mapping[EdgeId, Ints] | None = None  # the positions of a split line's parts in turn, by its id
    roads: range = range(0)  # the positions of the links that follow roads
    drops: Mapping[int, Drop] | None = None  # by the position of each site that was moved onto a road
    corridors: tuple[Corridor, ...] = ()  # those that became risks of the same name, or conflicts
    corridor_width: float | None = None  # at which they were sought, if they were
    cost_unit: str = ""  # such as "km", where it is known
    mixes_units: bool = False  # whether the built links' costs may be in another unit

    def __post_init__(self) -> None:
        if not self.nodes:
            raise InputError("the network has no sites")
        for position in np.flatnonzero(~np.isfinite(self.costs))[:1]:
            raise InputError(f"{self.describe(position)} has the cost {self.costs[position]}")
        pairs = self.conflicts.pairs
        for position in pairs[pairs[:, 0] == pairs[:, 1], 0][:1]:
            raise InputError(f"{self.describe(position)} is in conflict with itself")
        for position in np.intersect1d(self.built, self.forbidden)[:1]:
            raise InputError(f"{self.describe(position)} is both built and forbidden")
        for position in self.built[self.tails[self.built] == self.heads[self.built]][:1]:
            raise InputError(f"{self.describe(position)} is a loop, so it cannot be a built link")

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Sequence[Any]],
        conflicts: Iterable[Sequence[EdgeName]] = (),
        *,
        ids: Iterable[EdgeId] | None = None,
        nodes: Iterable[Hashable] = (),
        name: str = "network",
        **rules: Any,
    ) -> Instance:
        """Make an instance of a list of links.

        Args:
            edges: Rows of `(source, target, cost)`.
            conflicts: Pairs of links that cannot both be built.
            ids: An id for each link, text or a whole number. The default is 0, 1, 2, …
            nodes: Sites to list first, or that no link names.
            name: What titles and summaries call it.
            **rules: `groups`, `built` and `forbidden`, as in `with_rules`.

        Returns:
            The instance, which must survive any one link failure.

        Raises:
            InputError: A row, cost or id is unfit, or a rule is wrong.
        """
        places = {node: place for place, node in enumerate(dict.fromkeys(nodes))}
        ends, costs = [], []
        for row in edges:
            if len(row) != 3:
                raise InputError(f"a link is (source, target, cost), not {row!r}")
            ends.append([places.setdefault(node, len(places)) for node in row[:2]])
            costs.append(_as_cost(*row))
        tails, heads = np.array(ends, dtype=np.int32).reshape(-1, 2).T.copy()
        edge_ids = range(len(costs)) if ids is None else _checked_ids(ids, len(costs))
        plain = cls(
            nodes=tuple(places), edge_ids=edge_ids, tails=tails, heads=heads, costs=np.array(costs), name=name
        )
        return plain.with_rules(conflicts, **rules)

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph,
        conflicts: Iterable[Sequence[EdgeName]] = (),
        weight: str = "weight",
        **rules: Any,
    ) -> Instance:
        """Make an instance of a NetworkX graph.

        Attributes mean what they do in the graph's file: `id`, `status`, `built`, `forbidden`, `group` and
        `risk` on edges, and coordinates and `optional` on nodes.

        Args:
            graph: A Graph or MultiGraph, with any node labels.
            conflicts: Pairs of links that cannot both be built.
            weight: The attribute that holds the cost. If no edge has a "weight", a "cost" will do.
            **rules: `groups`, `built` and `forbidden`, as in `with_rules`.

        Returns:
            The instance, with the graph's own labels.

        Raises:
            InputError: The graph is directed, a link has no finite cost, or a rule is wrong.
        """
        if graph.is_directed():
            raise InputError("the graph is directed, but links work both ways: pass graph.to_undirected()")
        edges = list(graph.edges(data=True))
        links, sites = [data for _, _, data in edges], [data for _, data in graph.nodes(data=True)]
        ids, as_in_files = [data.get("id") for data in links], attribute_for("cost", links)
        if weight == "weight" and as_in_files and not any(weight in data for data in links):
            weight = as_in_files
        for source, target, data in edges:
            if weight not in data:
                raise InputError(
                    f"link {source} – {target} has no {weight!r} attribute: name its cost with weight=..."
                )
        plain = cls.from_edges(
            ((source, target, data[weight]) for source, target, data in edges),
            ids=None if None in ids else ids,
            nodes=graph,
            name=str(graph.name or "network"),
        )
        keys = [key for _, _, key in graph.edges(keys=True)] if graph.is_multigraph() else None
        points, geographic = points_of(sites, graph.graph.get("crs"))
        notes = [f"Read as a NetworkX graph. The cost is the attribute {weight!r}."]
        columns = columns_of(links, LINK_RULES, notes)
        optional = np.flatnonzero(columns_of(sites, ["optional"], notes).says_yes("optional"))
        return replace(
            plain,
            conflicts=Conflicts(groups=columns.members("group")),
            built=np.flatnonzero(columns.marked("built") & plain.usable),
            forbidden=np.flatnonzero(columns.marked("forbidden")),
            requirement=Requirement(risks=columns.members("risk"), optional=optional),
            keys=keys,
            coordinates=points,
            geographic=geographic,
            notes=tuple(notes),
        ).with_rules(conflicts, **rules)

    def with_rules(
        self,
        conflicts: Iterable[Sequence[EdgeName]] = (),
        *,
        groups: Mapping[Any, Iterable[EdgeName]] | None = None,
        built: Iterable[EdgeName] = (),
        forbidden: Iterable[EdgeName] = (),
    ) -> Instance:
        """Add rules on the links.

        Args:
            conflicts: Pairs of links that cannot both be built.
            groups: For each name, links of which at most one may be built.
            built: Links that the network must hold. Their cost counts in the total.
            forbidden: Links that it must not hold.

        Returns:
            A copy, with these rules and the earlier ones.

        Raises:
            InputError: A link is unknown, in conflict with itself, or both built and forbidden.
        """
        pairs: list[tuple[int, ...]] = []
        for pair in conflicts:
            if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
                raise InputError(f"a conflict is a pair of links, not {pair!r}: put more links in groups=...")
            pairs += product(*map(self._parts_of, pair))
        all_groups = dict(self.conflicts.groups)
        for group, members in (groups or {}).items():
            earlier = all_groups.get(group, NO_INTS)
            if self.parts:  # a group lists only one part of each line
                earlier = np.flatnonzero(np.isin(self.lines, self.lines[earlier]))
            all_groups[group] = np.union1d(earlier, self.positions(members))
        united = Conflicts(np.append(self.conflicts.pairs, np.array(pairs, np.int64)), all_groups)
        return replace(
            self,
            conflicts=united.between(self.lines) if self.parts else united,
            built=np.union1d(self.built, self.positions(built)),
            forbidden=np.union1d(self.forbidden, self.positions(forbidden)),
        )

    def with_requirement(
        self,
        *,
        paths: int | None = None,
        site_failures: bool | None = None,
        risks: Mapping[Any, Iterable[EdgeName]] | None = None,
        optional: Iterable[Hashable] | None = None,
        where_possible: bool | None = None,
        hubs: Iterable[Hashable] | None = None,
    ) -> Instance:
        """A copy that must survive other failures. Only the given arguments change.

        Args:
            paths: Any `paths` − 1 links may fail at once.
            site_failures: Any one site may fail, with its links.
            risks: For each shared risk, such as a duct, the links that fail together.
            optional: Sites that the network may pass through or leave out.
            where_possible: Protect two sites only against the failures that the candidate links can.
            hubs: Sites that a backbone joins, which never fails. A served site must reach any one of them.

        Returns:
            The copy.

        Raises:
            InputError: A link or site is unknown, a value is unfit, or the choices cannot be combined.
        """
        changes: dict[str, Any] = {}
        if paths is not None:
            if isinstance(paths, bool) or not isinstance(paths, Integral) or paths < 1:
                raise InputError(f"the number of paths is a whole number of at least 1, not {paths!r}")
            changes["paths"] = int(paths)
        for name, flag in (("site_failures", site_failures), ("where_possible", where_possible)):
            if flag is not None:
                if flag not in (True, False):
                    raise InputError(f"{name} is True or False, not {flag!r}")
                changes[name] = bool(flag)
        if risks is not None:
            if not isinstance(risks, Mapping):
                raise InputError("risks map a name to its links, as in {'river duct': ['L1', 'L4']}")
            changes["risks"] = {
                risk: np.unique(self.positions(_several(links))) for risk, links in risks.items()
            }
        for name, labels in (("optional", optional), ("hubs", hubs)):
            if labels is not None:
                sites = [self.node_position(site) for site in _several(labels)]
                changes[name] = np.unique(np.array(sites, dtype=np.int64))
        return replace(self, requirement=replace(self.requirement, **changes))

    def without_conflicts(self) -> Instance:
        """Returns a copy with no conflicting pairs and no groups."""
        return replace(self, conflicts=Conflicts())

    @property
    def node_count(self) -> int:
        return len(self.nodes)

    @property
    def edge_count(self) -> int:
        return len(self.costs)

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """All links as records."""
        return tuple(self.records(np.arange(self.edge_count)))

    def edge(self, source: Hashable, target: Hashable, key: Hashable = None) -> EdgeId:
        """Find the link between the sites `source` and `target`, in either direction.

        Args:
            key: Among parallel links, a MultiGraph's key or an id.

        Returns:
            The link's id.

        Raises:
            InputError: There is no such link, or there are several.
        """
        return self.edge_ids[self.position((source, target) if key is None else (source, target, key))]

    def position(self, name: EdgeName) -> int:
        """Where the named link stands in the arrays."""
        if isinstance(name, tuple | list) and len(name) in (2, 3):
            return self._position_between(*name)
        edge_id = name.id if isinstance(name, Edge) else name
        if isinstance(self.edge_ids, range):
            if isinstance(edge_id, Integral) and int(edge_id) in self.edge_ids:
                return self.edge_ids.index(int(edge_id))
        elif isinstance(edge_id, Hashable) and edge_id in self._id_positions:
            return self._id_positions[edge_id]
        if self.parts and isinstance(edge_id, int | str) and edge_id in self.parts:
            first, last = (self.edge_ids[part] for part in self.parts[edge_id][[0, -1]])
            raise InputError(f"the line {edge_id!r} is split into the links {first!r} to {last!r}: name one")
        raise InputError(f"there is no link with the id {edge_id!r}")

    def positions(self, names: Iterable[EdgeName]) -> Ints:
        return np.array([link for name in names for link in self._parts_of(name)], dtype=np.int64)

    @cached_property
    def lines(self) -> Ints:
        """For each link, the first part of the line that it was split from, or else the link itself."""
        lines = np.arange(self.edge_count)
        for parts in (self.parts or {}).values():
            lines[parts] = parts[0]
        return lines

    def node_position(self, node: Hashable) -> int:
        if not isinstance(node, Hashable) or node not in self._node_positions:
            raise InputError(f"there is no site {node!r}")
        return self._node_positions[node]

    def records(self, positions: Ints) -> Iterator[Edge]:
        """The links at these positions."""
        columns = (positions, self.tails[positions], self.heads[positions], self.costs[positions])
        for position, tail, head, cost in zip(*(column.tolist() for column in columns), strict=True):
            yield Edge(self.edge_ids[position], self.nodes[tail], self.nodes[head], cost)

    def describe(self, position: int | np.integer[Any]) -> str:
        """A link as messages name it."""
        source, target = self.nodes[self.tails[position]], self.nodes[self.heads[position]]
        return f"link {self.edge_ids[int(position)]} ({source} – {target})"

    @cached_property
    def usable(self) -> Mask:
        """Which links may be built: all but the forbidden ones and the loops."""
        usable = self.tails != self.heads
        usable[self.forbidden] = False
        return usable

    def to_networkx(self, edges: Iterable[EdgeName] | None = None) -> nx.Graph:
        """Make a NetworkX graph of all sites, with the links in `edges`, or else all links.

        Returns:
            A Graph, or a MultiGraph if the input has parallel links. Links have `id`, `cost` and `weight`,
            and sites with coordinates have `pos`.

        Raises:
            InputError: A link is unknown.
        """
        import networkx as nx

        multi = self.keys is not None or bool((np.diff(self._end_index[0]) == 0).any())
        graph = nx.MultiGraph(name=self.name) if multi else nx.Graph(name=self.name)
        graph.add_nodes_from(self.nodes)
        if self.coordinates is not None:
            places = zip(self.nodes, map(tuple, self.coordinates.tolist()), strict=True)
            nx.set_node_attributes(graph, {node: at for node, at in places if np.isfinite(at[0])}, "pos")
        positions = np.arange(self.edge_count) if edges is None else self.positions(edges)
        for position, edge in zip(positions.tolist(), self.records(positions), strict=True):
            key = [self._key(position)] if multi else []
            graph.add_edge(edge.source, edge.target, *key, id=edge.id, cost=edge.cost, weight=edge.cost)
        return graph

    def __repr__(self) -> str:
        sizes = f"{self.node_count} sites, {self.edge_count} links, {len(self.conflicts)} conflicts"
        return f"<Instance {self.name!r}: {sizes}>"

    def _repr_html_(self) -> str:
        from .plotting.summaries import instance_html

        return instance_html(self)

    def __deepcopy__(self, memo: dict[int, Any]) -> Instance:
        return self  # immutable, and Pyomo's clone() would copy every array

    def _parts_of(self, name: EdgeName) -> list[int]:
        if self.parts and isinstance(name, str | Integral) and name in self.parts:
            return self.parts[name].tolist()  # type: ignore[index]
        return [self.position(name)]

    def _key(self, position: int) -> Hashable:
        return (self.edge_ids if self.keys is None else self.keys)[position]

    def _position_between(self, source: Hashable, target: Hashable, *key: Hashable) -> int:
        low, high = sorted((self.node_position(source), self.node_position(target)))
        codes, order = self._end_index
        code = low * self.node_count + high
        found = order[codes.searchsorted(code) : codes.searchsorted(code + 1)].tolist()
        if key:
            found = [position for position in found if self._key(position) == key[0]]
        if not found:
            with_key = f" with the key {key[0]!r}" if key else ""
            raise InputError(f"there is no link between {source!r} and {target!r}{with_key}")
        if len(found) > 1:
            ids = ", ".join(str(self.edge_ids[position]) for position in found)
            raise InputError(
                f"{source!r} – {target!r} is ambiguous between the parallel links {ids}: name one by its id"
            )
        return int(found[0])

    @cached_property
    def _node_positions(self) -> dict[Hashable, int]:
        return {node: position for position, node in enumerate(self.nodes)}

    @cached_property
    def _id_positions(self) -> dict[Hashable, int]:
        aliases = (self.aliases or {}).items()
        return dict(chain(zip(self.edge_ids, range(self.edge_count), strict=True), aliases))

    @cached_property
    def _end_index(self) -> tuple[Ints, Ints]:
        codes = np.minimum(self.tails, self.heads).astype(np.int64) * self.node_count
        codes += np.maximum(self.tails, self.heads)
        order = np.argsort(codes, kind="stable")
        return codes[order], order


def _several(names: Iterable[Any]) -> Iterable[Any]:
    """A lone name is a list of one, and not a list of its letters."""
    return [names] if isinstance(names, str | Integral | Edge) else names


def _as_cost(source: Hashable, target: Hashable, cost: Any) -> float:
    try:
        return float(cost)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"link {source} – {target} has the cost {cost!r}, which is not a number") from None


def _checked_ids(ids: Iterable[Any], count: int) -> tuple[EdgeId, ...]:
    checked = tuple(int(edge_id) if isinstance(edge_id, Integral) else edge_id for edge_id in ids)
    if len(checked) != count:
        raise InputError(f"there are {len(checked)} ids for {count} links")
    for edge_id in checked:
        if not isinstance(edge_id, int | str):
            raise InputError(f"a link id is text or a whole number, not {edge_id!r}")
    if len(set(checked)) < count:
        raise InputError(f"the link id {Counter(checked).most_common(1)[0][0]!r} is repeated")
    return checked
