"""What the map says of a design: its runs along roads, and the corridors that its links share."""

import warnings
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..arrays import NO_INTS, Floats, Ints
from ..instance import Corridor, Instance
from .corridors import corridors_of, shared_stretches
from .drawing import drawn_links, routes_of
from .polylines import Crowded, Polylines

NOTED_WIDTH = 10.0


@dataclass(frozen=True, eq=False)
class Run:
    """New roads from one site or branching to the next."""

    source: int  # the position of a site
    target: int
    links: Ints  # their positions, from the source on
    route: Floats


def road_runs(instance: Instance, links: Ints) -> list[Run]:
    """Each road among the links at these positions, unless it is built, lies in exactly one run."""
    is_new_road = (links >= instance.roads.start) & (links < instance.roads.stop)
    roads = links[is_new_road & ~np.isin(links, instance.built)]
    if not len(roads):
        return []
    routes, roads_at = instance.routes or {}, defaultdict(list)
    for road in roads.tolist():
        roads_at[int(instance.tails[road])].append(road)
        roads_at[int(instance.heads[road])].append(road)
    degrees = np.bincount(np.r_[instance.tails[links], instance.heads[links]], minlength=instance.node_count)
    is_stop = (degrees != 2) | instance.requirement.served(instance.node_count)
    is_stop[[*(instance.drops or ()), *(site for site, at in roads_at.items() if len(at) != 2)]] = True

    runs, waiting = [], set(roads.tolist())
    for source in sorted(roads_at, key=lambda site: (not is_stop[site], site)):  # a bare ring has no stop
        for road in roads_at[source]:
            site, chain, pieces = source, [], []
            while road in waiting:
                waiting.remove(road)
                is_forwards = instance.tails[road] == site
                site = int(instance.heads[road] if is_forwards else instance.tails[road])
                chain.append(road)
                pieces.append(routes[road] if is_forwards else routes[road][::-1])
                if not is_stop[site]:
                    road = sum(roads_at[site]) - road
            if chain:
                points = np.concatenate(pieces)
                is_step = np.r_[True, np.diff(points[:-1], axis=0).any(axis=1), True]
                runs.append(Run(source, site, np.array(chain), points[is_step]))
    return runs


def shared_corridors(instance: Instance, links: Ints) -> list[Corridor]:
    """The corridors that the links at these positions share, longest first.

    They are sought among these links alone, at the instance's width, or else at 10 m if it has routes.
    A run of roads counts as one line.
    """
    if not (instance.routes or instance.corridor_width):
        return []
    links, runs = drawn_links(instance, np.unique(links)), road_runs(instance, np.unique(links))
    roads = np.concatenate([NO_INTS, *(run.links for run in runs)])
    order = np.r_[np.setdiff1d(links, roads), roads]
    routes, chains = routes_of(instance, order), instance.lines[order]
    place = len(order) - len(roads)
    for number, run in enumerate(runs, instance.edge_count):
        site = run.source
        for link in run.links.tolist():
            routes[place], chains[place] = routes[place][:: 1 if instance.tails[link] == site else -1], number
            site, place = int(instance.tails[link] + instance.heads[link]) - site, place + 1
    lines, width = Polylines.of(routes, instance.geographic), instance.corridor_width or NOTED_WIDTH
    try:
        corridors = corridors_of(instance, order, lines, shared_stretches(lines, chains, width), width)
    except Crowded as error:
        warnings.warn(f"shared corridors are not sought, for {error.cause}", RuntimeWarning, stacklevel=2)
        return []
    return sorted(corridors, key=lambda corridor: -corridor.length)
