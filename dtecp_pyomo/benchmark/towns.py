"""Made-up towns: streets on the globe, a few sites to serve, and a small network that is there already."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from numpy.random import MT19937, RandomState

from ..arrays import Floats
from ..errors import InputError
from ..instance import Instance
from ..io.outputs.instance_files import write_files
from ..io.tables.delimited import format_table

_FEWEST_JUNCTIONS, _MOST_JUNCTIONS = 100, 100_000
_JUNCTIONS_PER_SITE, _FEWEST_SITES = 50, 5
_BLOCKS = 90, 200  # metres between two rows or columns of streets
_JITTER, _BEND = 18, 8  # metres by which a junction leaves the grid, and a street's middle its chord
_MISSING = 0.25  # of the streets; this leaves dead ends, chains and pockets
_DROP = 5, 15  # metres from a site to its street
_MIDDLE = np.array([10.0, 50.0])  # longitude and latitude
_METRES_PER_DEGREE = 111_200 * np.array([math.cos(math.radians(_MIDDLE[1])), 1])
_SITE_KINDS = "School", "Clinic", "Library", "Depot", "Fire station"
# The existing network, in shares of the way from the middle of the town to its edge.
_RING = {"North": (0, 0.45), "East": (0.45, 0), "South": (0, -0.45), "West": (-0.45, 0)}
_SPURS = {"Hill": ("North", (0.5, 0.8)), "Mill": ("East", (0.8, -0.5)), "Farm": ("West", (-0.8, -0.4))}


@dataclass(frozen=True)
class MadeUpTown:
    streets: nx.Graph  # in metres: each junction has a `point`, and each street a `middle` and a `cost`
    served: list[int]
    sites: dict[str, Floats]
    network: list[tuple[str, str, list[int]]]  # two stations, and the junctions from one to the other

    @classmethod
    def generate(cls, junctions: int, seed: int = 0) -> "MadeUpTown":
        """The served junctions and the sites lie where they can survive any link or site failure."""
        if not _FEWEST_JUNCTIONS <= junctions <= _MOST_JUNCTIONS:
            raise InputError(
                f"a town has {_FEWEST_JUNCTIONS} to {_MOST_JUNCTIONS} junctions, not {junctions}"
            )
        if seed < 0:
            raise InputError(f"the seed is 0 or more, not {seed}")
        rng, count = RandomState(MT19937(seed)), max(junctions // _JUNCTIONS_PER_SITE, _FEWEST_SITES)
        streets = _streets(junctions, rng)
        core = streets.copy()
        core.remove_nodes_from(set(core) - max(nx.biconnected_components(core), key=len))
        served, addresses = rng.choice(sorted(core), count, replace=False), sorted(core.edges)
        names = (f"{kind} {number}" for number in range(1, count) for kind in _SITE_KINDS)
        chosen = zip(names, rng.choice(len(addresses), count, replace=False), strict=False)
        sites = {name: _beside(streets, addresses[address], rng) for name, address in chosen}
        return cls(streets, sorted(served.tolist()), sites, list(_existing_network(core)))

    def instance(self) -> Instance:
        """The streets, with all but the served junctions optional."""
        streets = Instance.from_edges(self.streets.edges(data="cost"))
        return streets.with_requirement(optional=set(self.streets).difference(self.served))

    def write(self, folder: Path) -> list[Path]:
        streets = [self._line(list(ends), *ends) for ends in self.streets.edges]
        network = [self._line(junctions, *stations) for *stations, junctions in self.network]
        sites = ([name, *map(str, _on_globe(point)[::-1])] for name, point in self.sites.items())
        contents = {
            "streets.geojson": _collection(streets),
            "served.txt": "".join(f"{junction}\n" for junction in self.served).encode(),
            "sites.csv": format_table(("site", "latitude", "longitude"), sites),
            "network.geojson": _collection(network),
        }
        return write_files(contents, folder)

    def _line(self, junctions: list[int], source: object, target: object) -> dict[str, Any]:
        points = [self.streets.nodes[junctions[0]]["point"]]
        for ends in pairwise(junctions):
            points += self.streets.edges[ends]["middle"], self.streets.nodes[ends[1]]["point"]
        cost = nx.path_weight(self.streets, junctions, "cost")
        return {
            "type": "Feature",
            "properties": {"source": source, "target": target, "cost": cost},
            "geometry": {"type": "LineString", "coordinates": [_on_globe(point) for point in points]},
        }


def _streets(junctions: int, rng: RandomState) -> nx.Graph:
    """An uneven grid with streets missing, or as much of it as hangs together."""
    width = math.isqrt(junctions - 1) + 1
    lines = rng.uniform(*_BLOCKS, (2, width)).cumsum(axis=1)
    rows, columns = np.divmod(np.arange(junctions), width)
    points = np.column_stack([lines[0, columns], lines[1, rows]]) + rng.uniform(
        -_JITTER, _JITTER, (junctions, 2)
    )
    points -= points.mean(axis=0)
    across = [(junction, junction + 1) for junction in range(junctions - 1) if (junction + 1) % width]
    graph = nx.Graph()
    graph.add_nodes_from((junction, {"point": point}) for junction, point in enumerate(points))
    for tail, head in across + [(junction, junction + width) for junction in range(junctions - width)]:
        if rng.random() > _MISSING:
            middle = (points[tail] + points[head]) / 2 + rng.uniform(-_BEND, _BEND, 2)
            cost = round(math.dist(points[tail], middle) + math.dist(middle, points[head]))
            graph.add_edge(tail, head, middle=middle, cost=cost)
    graph.remove_nodes_from(set(graph) - max(nx.connected_components(graph), key=len))
    return graph


def _beside(streets: nx.Graph, ends: tuple[int, int], rng: RandomState) -> Floats:
    middle = streets.edges[ends]["middle"]
    along = streets.nodes[ends[1]]["point"] - middle
    sideways = np.array([along[1], -along[0]]) / np.linalg.norm(along) * rng.choice([-1, 1])
    return middle + rng.uniform(0.05, 0.25) * along + rng.uniform(*_DROP) * sideways


def _existing_network(free: nx.Graph) -> Iterator[tuple[str, str, list[int]]]:
    """A ring of four stations, and three spurs. No two lines share a street, so one may find no way."""
    points = nx.get_node_attributes(free, "point")
    edge = np.abs(list(points.values())).max(axis=0)
    crossings, at = sorted(junction for junction, degree in free.degree if degree > 2), {}
    for name, place in (_RING | {name: place for name, (_, place) in _SPURS.items()}).items():
        at[name] = min(crossings or points, key=lambda junction: math.dist(points[junction], edge * place))
        crossings = [junction for junction in crossings if junction != at[name]]
    for source, target in [*pairwise([*_RING, "North"]), *((hub, name) for name, (hub, _) in _SPURS.items())]:
        if at[source] != at[target] and nx.has_path(free, at[source], at[target]):
            junctions = nx.shortest_path(free, at[source], at[target], "cost")
            free.remove_edges_from(pairwise(junctions))
            yield source, target, junctions


def _on_globe(point: Floats) -> list[float]:
    return (_MIDDLE + point / _METRES_PER_DEGREE).round(6).tolist()


def _collection(features: list[dict[str, Any]]) -> bytes:
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
