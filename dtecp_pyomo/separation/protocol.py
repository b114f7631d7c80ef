"""What every separator speaks: a point goes in, and inequalities come out."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, locate
from ..errors import InputError
from ..graph.algorithms import make_graph, source_side
from ..instance import EdgeId, EdgeName, Instance

if TYPE_CHECKING:
    import networkx as nx

ZERO = 1e-6  # solvers' values are exact to about this
MIN_VIOLATION = 1e-4  # a fractional point must break a row by more than this

Terms = Mapping[EdgeName, float] | Iterable[EdgeName]
T = TypeVar("T")


class Separator(Protocol):
    """A family of inequalities.

    Lazy rows are rules of the problem: every candidate network is put to them. User cuts (`lazy = False`)
    only tighten the bound, so each must hold for every feasible network.

    Attributes:
        name: Under which its rows are counted.
        lazy: Whether its rows are rules.
        frequency: Optional. With k, fractional points come from every k-th node of the tree only.
        special_case_of: Optional, for our own families. On a core it waits while the named one finds rows.
        finds_conflict_rows: Optional, for our own families. The root LP leaves the model's conflicts to it.
    """

    name: str
    lazy: bool

    def separate(self, point: Point) -> Iterable[Inequality]:
        """Return or yield inequalities. Those that the point does not violate are ignored.

        Yours may be linear Pyomo inequalities too, in `x` and in the model's own variables.
        """


class ModelTerms(Protocol):
    """Speaks Pyomo for a user's separator."""

    def value(self, point: Point, variable: Any) -> float: ...

    def inequalities(self, row: Any, author: str) -> list[Inequality] | None: ...


class ValuesUnknown(Exception):
    """The point has links alone, since only the solver knows the variables of a nonlinear model."""


class Columns:
    """The ascending edges that one LP or model has variables for."""

    def __init__(self, instance: Instance, edges: Ints) -> None:
        self.instance, self.edges = instance, edges
        self.tails = instance.tails[edges].astype(np.intp)
        self.heads = instance.heads[edges].astype(np.intp)

    def __len__(self) -> int:
        return len(self.edges)

    @cached_property
    def contested(self) -> frozenset[int]:
        """Those that take part in a conflict."""
        contested = self.instance.conflicts.edges
        return frozenset(contested[locate(self.edges, contested)[1]].tolist())


@dataclass(eq=False, repr=False)
class Inequality:
    """A linear inequality over all edges of an instance. Make one with `Point.at_least` or `Point.at_most`.

    An edge's coefficient is its entry in `weights`, plus half the number of node sets that it leaves, rounded
    up. So a cut found on a few edges is right for all of them, also those priced in later.
    """

    instance: Instance
    sense: Literal[">=", "<="]
    rhs: float
    edges: Ints = field(default_factory=lambda: NO_INTS)  # distinct
    weights: Floats = field(default_factory=lambda: np.empty(0))
    members: Ints = field(default_factory=lambda: NO_INTS)  # the nodes in some set
    # A row for each depth of nesting: each member's set there, from 1. None for one set.
    parts: Ints | None = None
    family: str = ""
    own: Ints = field(default_factory=lambda: NO_INTS)  # a model's own variables, by their numbers
    own_weights: Floats = field(default_factory=lambda: np.empty(0))
    is_continuous: bool = False  # whether one of those is

    @property
    def coefficients(self) -> dict[EdgeId, float]:
        """The nonzero coefficients, by edge id."""
        edges = np.arange(self.instance.edge_count) if len(self.members) else np.sort(self.edges)
        places, values = self.on(Columns(self.instance, edges))
        ids = (self.instance.edge_ids[edge] for edge in edges[places].tolist())
        return dict(zip(ids, values.tolist(), strict=True))

    @property
    def node_sets(self) -> list[list[Hashable]]:
        """The sets V₁, …, V_p of a cut or F-partition inequality, and nothing for other families."""
        layers = np.ones((1, len(self.members)), dtype=int) if self.parts is None else self.parts
        sets = (self.members[layer == n] for layer in layers for n in range(1, layer.max(initial=0) + 1))
        return [[self.instance.nodes[node] for node in nodes.tolist()] for nodes in sets]

    @property
    def sign(self) -> int:
        """The factor that turns this into a ≥ row."""
        return 1 if self.sense == ">=" else -1

    def violation(self, point: Point) -> float:
        """Returns by how much the point breaks this inequality: negative if it holds with room to spare."""
        links = float(self.dense(point.support) @ point.weights)
        return self.sign * (self.rhs - links - (float(self.own_terms(point).sum()) if len(self.own) else 0))

    def own_terms(self, point: Point) -> Floats:
        if not len(self.own):
            return self.own_weights
        if point.others is None:
            raise InputError("the inequality names a model's own variables, but the point has links alone")
        return self.own_weights * point.others[self.own]

    def dense(self, columns: Columns) -> Floats:
        """The coefficient of each column."""
        values = self._set_terms(columns) if len(self.members) else np.zeros(len(columns))
        if len(self.edges):
            places, present = locate(columns.edges, self.edges)
            values[places[present]] += self.weights[present]
        return values

    def on(self, columns: Columns) -> tuple[Ints, Floats]:
        """The places of the columns with a nonzero coefficient, and those coefficients."""
        values = self.dense(columns)
        places = (values != 0).nonzero()[0]
        return places, values[places]

    def _set_terms(self, columns: Columns) -> Floats:
        part = np.zeros(self.instance.node_count, dtype=np.int32)
        if self.parts is None or len(self.parts) == 1:
            part[self.members] = 1 if self.parts is None else self.parts[0]
            return (part[columns.tails] != part[columns.heads]).astype(float)
        left = np.ones(len(columns), dtype=np.int32)
        for layer in self.parts:
            part[self.members] = layer
            tails, heads = part[columns.tails], part[columns.heads]
            left += (tails != heads) * (np.sign(tails) + np.sign(heads))
        return (left >> 1).astype(float)

    def __repr__(self) -> str:
        terms = [f"{'' if a == 1 else f'{a:g} '}x[{edge}]" for edge, a in self.coefficients.items()]
        terms += [f"{a:g} own[{number}]" for number, a in zip(self.own, self.own_weights, strict=True)]
        if len(terms) > 12:
            terms[10:] = [f"… ({len(terms) - 10} more)"]
        return f"{' + '.join(terms) or 0} {self.sense} {self.rhs:g}"


class Point:
    """A value for each edge of an `instance`. Edges that `values` does not name are at 0."""

    others: Floats | None = None  # the values of a model's own variables, where they are known
    model: ModelTerms | None = None

    def __init__(self, instance: Instance, values: Mapping[EdgeName, float]) -> None:
        edges, weights = _by_position(instance, values)
        everywhere = np.bincount(edges, weights, instance.edge_count).astype(float)
        self._set(Columns(instance, np.arange(instance.edge_count)), everywhere)

    @classmethod
    def of_columns(cls, columns: Columns, values: Floats, others: Floats | None = None) -> Point:
        point = cls.__new__(cls)
        point._set(columns, values)
        point.others = others
        return point

    @classmethod
    def of_network(cls, instance: Instance, edges: Ints, others: Floats | None = None) -> Point:
        return cls.of_columns(Columns(instance, edges), np.ones(len(edges)), others)

    def _set(self, columns: Columns, values: Floats) -> None:
        positive = (values > ZERO).nonzero()[0]
        self.instance = columns.instance
        self.columns = columns
        self.support = Columns(self.instance, columns.edges[positive])
        self.weights = values[positive]  # of the support
        self._derived: dict[Callable[[Point], Any], Any] = {}

    @cached_property
    def values(self) -> dict[EdgeId, float]:
        """The positive values, by edge id."""
        ids = (self.instance.edge_ids[edge] for edge in self.support.edges.tolist())
        return dict(zip(ids, self.weights.tolist(), strict=True))

    @cached_property
    def is_integer(self) -> bool:
        return bool((self.weights > 1 - ZERO).all())

    def __getitem__(self, edge: EdgeName) -> float:
        return self.values.get(self.instance.edge_ids[self.instance.position(edge)], 0.0)

    def value(self, variable: Any) -> float:
        """Returns the value of any one variable of the model that is being solved, or of a number.

        Raises:
            InputError: There is no model, or it is not that model's `variable`.
        """
        if self.model is None:
            raise InputError(
                "this point has no Pyomo model: solve dtecp.build_model(instance), or use point[link]"
            )
        return self.model.value(self, variable)

    def of_variables(self, variables: Any) -> Point:
        """Returns the point of a second network, whose `variables` are indexed by the links as `x` is."""
        values = np.array([self.value(variables[link]) for link in self.instance.edge_ids])
        return Point.of_columns(Columns(self.instance, np.arange(len(values))), values)

    def minimum_cut(self, a: Hashable, b: Hashable) -> tuple[float, set[Hashable]]:
        """Returns the least value of links that part the sites `a` and `b`, and the fewest sites on a's side.

        Raises:
            InputError: A site is unknown, or both are the same.
        """
        support, (near, far) = self.support, map(self.instance.node_position, (a, b))
        if near == far:
            raise InputError(f"no cut parts site {a!r} from itself")
        side = ~source_side(self.derived(flow_graph), self.weights, far, near)
        weight = float(self.weights[side[support.tails] != side[support.heads]].sum())
        return weight, {self.instance.nodes[site] for site in np.flatnonzero(side).tolist()}

    def to_networkx(self) -> nx.Graph:
        """Returns all sites and the links with a positive value, which is their attribute `value`."""
        graph = self.instance.to_networkx(self.values)
        for _, _, data in graph.edges(data=True):
            data["value"] = self.values[data["id"]]
        return graph

    def crossing(self, sites: Iterable[Hashable], others: Iterable[Hashable] | None = None) -> list[EdgeId]:
        """Returns the ids of all links from `sites` to `others` (by default, the rest), also those at 0."""
        instance = self.instance
        side = np.full(instance.node_count, -1 if others is None else 0, dtype=np.int8)
        side[[instance.node_position(site) for site in (() if others is None else others)]] = -1
        side[[instance.node_position(site) for site in sites]] = 1
        crossing = np.flatnonzero(side[instance.tails] * side[instance.heads] < 0)
        return [instance.edge_ids[edge] for edge in crossing.tolist()]

    def at_least(self, terms: Terms, rhs: float) -> Inequality:
        """Returns Σ terms ≥ rhs, for a list of links or a mapping from links to coefficients."""
        return self._inequality(terms, ">=", rhs)

    def at_most(self, terms: Terms, rhs: float) -> Inequality:
        """Returns Σ terms ≤ rhs, for a list of links or a mapping from links to coefficients."""
        return self._inequality(terms, "<=", rhs)

    def derived(self, compute: Callable[[Point], T]) -> T:
        """Compute something of this point once, however many separators ask for it."""
        if compute not in self._derived:
            self._derived[compute] = compute(self)
        return self._derived[compute]

    def _inequality(self, terms: Terms, sense: Literal[">=", "<="], rhs: float) -> Inequality:
        if not math.isfinite(rhs):
            raise InputError(f"the right-hand side of an inequality must be finite, not {rhs}")
        return Inequality(self.instance, sense, float(rhs), *_by_position(self.instance, terms))


def flow_graph(point: Point) -> Any:
    return make_graph(point.instance.node_count, point.support.tails, point.support.heads)


def _by_position(instance: Instance, terms: Terms) -> tuple[Ints, Floats]:
    names: Sequence[EdgeName] = list(terms)
    weights = np.array(list(terms.values()), float) if isinstance(terms, Mapping) else np.ones(len(names))
    if not np.isfinite(weights).all():
        raise InputError("every coefficient and value must be a finite number")
    edges, places = np.unique(instance.positions(names), return_inverse=True)
    return edges, np.bincount(places, weights, len(edges)).astype(float)
