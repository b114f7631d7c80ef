"""What a solve returns, and what it reports on the way."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import StrEnum
from os import PathLike
from typing import TYPE_CHECKING, Any

from .instance import Edge, Instance

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes

    from .plotting.page import Page


class Status(StrEnum):
    """What a solve has proven. Each member equals its name in lower case, as in `status == "optimal"`.

    Attributes:
        OPTIMAL: A network, proven the cheapest of the whole input.
        FEASIBLE: Stopped with a network, also at a positive gap.
        INFEASIBLE: Proven: no network exists.
        UNKNOWN: Stopped without a network.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def relative_gap(cost: float | None, bound: float | None, beyond: float = 0.0) -> float | None:
    """|cost − bound| as a fraction of the larger of the two in size, each less `beyond`."""
    if cost is None or bound is None:
        return None
    return 0.0 if cost == bound else abs(cost - bound) / max(abs(cost - beyond), abs(bound - beyond))


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a running solve. Cost and bound speak of the whole input.

    Attributes:
        phase: What the solve is doing, such as "root LP" or "branch-and-cut".
        seconds: The time since it began.
        cost, bound: The best network's cost, and the limit on the optimum. None while unknown.
        built_cost: The part of both that the built links account for.
    """

    phase: str
    seconds: float
    cost: float | None
    bound: float | None
    built_cost: float = 0.0

    @property
    def gap(self) -> float | None:
        """How far the cost may be from the optimum, as a share of it."""
        return relative_gap(self.cost, self.bound)

    @property
    def new_gap(self) -> float | None:
        """The same, as a share of the cost beyond the built links."""
        return relative_gap(self.cost, self.bound, self.built_cost)

    def __setstate__(self, values: list[Any]) -> None:
        for name, value in zip(self.__slots__, [*values, 0.0], strict=False):  # older pickles lack the last
            object.__setattr__(self, name, value)


@dataclass(kw_only=True)
class Stats:
    """How a solve went."""

    root_bound: float | None = None
    tree_nodes: int = 0
    cuts: dict[str, int] = field(default_factory=dict)  # rows added, by family
    formulation: str = "full"
    path: str = "fast"  # or "paths" or "all_edges"
    core_edges: int = 0  # edge variables in the last model given to the solver
    trees: int = 0  # branch-and-cut runs
    first_network_seconds: float | None = None
    native_seconds: float = 0.0  # inside the solver, the LP solver and the compiled local search
    stopped_by: str | None = None  # "time_limit", "gap", "interrupt", "callback" or "solver"
    history: list[Progress] = field(default_factory=list, repr=False)


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Why no network exists, in the user's labels."""

    # Of the links: "degree", "disconnected", "bridge", "cut" (of several links), "cut_site" or "risk".
    # Of the rules: "built_conflict", "conflicts" or "model".
    kind: str
    message: str
    nodes: tuple[Any, ...] = ()
    edges: tuple[Edge, ...] = ()
    conflicts: tuple[tuple[Edge, ...], ...] = ()  # each a pair or a group
    minimal: bool = False  # proven: without any one of these conflicts, the others can all hold

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, kw_only=True)
class WeakPoint:
    """A failure that parts served sites.

    Attributes:
        kind: What fails: "link", "links", "site" or "risk".
        cut_off: How many served sites it parts from the largest remaining piece.
        edges: The links that fail, unless a site does.
        site, risk: The label of the site or the name of the risk, for those kinds.
    """

    kind: str
    cut_off: int
    edges: tuple[Edge, ...] = ()
    site: Any = None
    risk: Any = None

    @property
    def cause(self) -> str:
        """The start of a sentence, which goes on to say what follows from the failure."""
        links = " and ".join(f"link {edge.id} ({edge.source} – {edge.target})" for edge in self.edges)
        return {
            "link": f"{links} is a bridge: if it fails",
            "links": f"{links} are a cut: if they fail",
            "site": f"site {self.site} is a cut site: if it fails",
            "risk": f"risk {self.risk} is fatal: if its links fail",
        }[self.kind]


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best network found, and what is proven about it.

    Attributes:
        status: "optimal", "feasible", "infeasible" or "unknown": see `Status`.
        cost, bound: The network's cost, and the limit on the optimum. None where unknown.
        built_cost: The part of both that the built links account for, if known.
        edges: The network's links, as `Edge` records.
        weak_points, islands: What `where_possible` left unprotected: failures, worst first, and served
            sites apart from the rest.
        explanation: Why no network exists: a `message`, and the `nodes`, `edges` and `conflicts` it names.
        solver, seconds, stats: Which solver ran, for how long, and how it went.
        instance: The problem that was solved.
    """

    status: Status
    cost: float | None
    bound: float | None
    edges: tuple[Edge, ...] = field(repr=False)
    solver: str
    seconds: float
    stats: Stats = field(repr=False)
    instance: Instance = field(repr=False, compare=False)
    explanation: Explanation | None = field(default=None, repr=False)
    weak_points: tuple[WeakPoint, ...] = field(default=(), repr=False)
    islands: tuple[tuple[Any, ...], ...] = field(default=(), repr=False)
    built_cost: float | None = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        """How far the cost may be from the optimum, as a share of it."""
        return relative_gap(self.cost, self.bound)

    @property
    def new_gap(self) -> float | None:
        """The same, as a share of the cost beyond the built links."""
        built = self.built_cost
        if built is None:
            built = math.fsum(self.instance.costs[self.instance.built].tolist())
        return relative_gap(self.cost, self.bound, built)

    @property
    def new_edges(self) -> tuple[Edge, ...]:
        """The links of the network that are not built already."""
        built = {self.instance.edge_ids[position] for position in self.instance.built.tolist()}
        return tuple(edge for edge in self.edges if edge.id not in built)

    @property
    def new_cost(self) -> float | None:
        return None if self.cost is None else math.fsum(edge.cost for edge in self.new_edges)

    def to_networkx(self) -> nx.Graph:
        """Returns the network as a NetworkX graph on all sites. Links have `id`, `cost` and `weight`."""
        return self.instance.to_networkx(self.edges)

    def to_pandas(self) -> Any:
        """Returns a data frame with a row for each link: `id`, `source`, `target`, `cost` and `built`.

        Raises:
            DtecpError: pandas is not installed.
        """
        from .io import result_to_frame

        return result_to_frame(self)

    def to_geopandas(self, layer: str = "links") -> Any:
        """Make a GeoDataFrame of one layer of the map outputs.

        Args:
            layer: "links", "sites", "weak_points", "corridors" or "drops".

        Returns:
            The frame, in WGS 84 if the sites are on the globe. What has no coordinates has no geometry.

        Raises:
            DtecpError: GeoPandas is not installed, or the layer is unknown.
        """
        from .io import result_to_geo_frame

        return result_to_geo_frame(self, layer)

    def save(self, path: str | PathLike[str], *more_paths: str | PathLike[str]) -> None:
        """Write the result to `path` and any `more_paths`, each atomically.

        The extension is .html, .xlsx, .gpkg, .kml, .geojson, .graphml, .csv or .json.

        Raises:
            InputError: An extension is unknown, a file cannot be written, or a map has no coordinates.
        """
        from .io import write_result

        write_result(self, path, *more_paths)

    def explore(self) -> Page:
        """Returns the page that `save` writes as .html, which Jupyter shows: a map to zoom, and tables."""
        from .plotting.page import explore

        return explore(self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the network on the matplotlib Axes `ax`, or on a new figure: see `plotting.plot_network`.

        Returns:
            The Axes.
        """
        from .plotting import plot_network

        return plot_network(self, ax=ax)

    def _repr_html_(self) -> str:
        from .plotting.summaries import result_html

        return result_html(self)
