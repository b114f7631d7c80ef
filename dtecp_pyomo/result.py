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


class Status(StrEnum):
    OPTIMAL = "optimal"  # proven for the whole input
    FEASIBLE = "feasible"  # stopped with a network
    INFEASIBLE = "infeasible"  # proven for the whole input
    UNKNOWN = "unknown"  # stopped without a network


def relative_gap(cost: float | None, bound: float | None, beyond: float = 0.0) -> float | None:
    """|cost − bound| as a fraction of the larger of the two in size, each less `beyond`."""
    if cost is None or bound is None:
        return None
    return 0.0 if cost == bound else abs(cost - bound) / max(abs(cost - beyond), abs(bound - beyond))


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a running solve. Cost and bound speak of the whole input."""

    phase: str
    seconds: float
    cost: float | None
    bound: float | None
    built_cost: float = 0.0  # the part of both that the built links account for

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
    path: str = "fast"  # or "all_edges"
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
    """A failure that parts served sites."""

    kind: str  # "link", "links", "site" or "risk"
    cut_off: int  # served sites that it parts from the largest remaining piece
    edges: tuple[Edge, ...] = ()  # the links that fail, unless a site does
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
    """The best network found, and what is proven about it."""

    status: Status
    cost: float | None
    bound: float | None
    edges: tuple[Edge, ...] = field(repr=False)
    solver: str
    seconds: float
    stats: Stats = field(repr=False)
    instance: Instance = field(repr=False, compare=False)
    explanation: Explanation | None = field(default=None, repr=False)
    weak_points: tuple[WeakPoint, ...] = field(default=(), repr=False)  # worst first
    islands: tuple[tuple[Any, ...], ...] = field(default=(), repr=False)  # served sites apart from the rest
    built_cost: float | None = field(default=None, repr=False, compare=False)  # in the objective, if known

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
        """The network, on all sites."""
        return self.instance.to_networkx(self.edges)

    def to_pandas(self) -> Any:
        """A data frame with a row for each link: `id`, `source`, `target`, `cost` and `built`."""
        from .io import result_to_frame

        return result_to_frame(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write JSON, CSV, GraphML or GeoJSON, by the extension, atomically."""
        from .io import write_result

        write_result(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the network, with the links that conflicts ruled out."""
        from .plotting import plot_network

        return plot_network(self, ax=ax)

    def _repr_html_(self) -> str:
        from .plotting.summaries import result_html

        return result_html(self)
