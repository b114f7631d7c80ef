"""Sites along roads."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import NO_INTS, Floats, Ints
from ..conflicts import Conflicts
from ..instance import Drop, Instance
from .corridors import LONG, alongside
from .drawing import Drawing, drawn_links, junction_names, routes_of
from .polylines import Feet, Polylines

_FIRST_SEARCH = 2500  # times the rounding: 25 m
_WIDENING = 4
_CROSSING = 2  # widths: so much of a road lies in a corridor that it crosses


def nearest_roads(drawing: Drawing, links: Ints, points: Floats, reach: float) -> Feet:
    """For each point within reach, its foot on the nearest of these links. Raises `Crowded`."""
    polylines, waiting = drawing.polylines(links), np.arange(len(points))
    found, distance = [polylines.feet(points[:0], 0)], _FIRST_SEARCH * drawing.rounding / _WIDENING
    while len(waiting) and (len(found) == 1 or distance < reach):
        distance = min(distance * _WIDENING, reach)
        feet = polylines.feet(points[waiting], distance)
        feet = feet.nearest(feet.points)
        found.append(feet._replace(points=waiting[feet.points], lines=links[feet.lines]))
        waiting = np.delete(waiting, feet.points)
    feet = Feet.of_all(found)
    return feet.take(np.argsort(feet.points))


def with_stops(drawing: Drawing, feet: Feet) -> tuple[Drawing, Ints]:
    """The roads with a junction at each foot, and these junctions. Feet may share one."""
    polylines, rows = drawing.polylines(feet.lines), np.arange(len(feet.lines))
    from_tips = np.c_[feet.alongs, polylines.lengths - feet.alongs]
    stops = drawing.ends[feet.lines, from_tips.argmin(axis=1)]
    inside = np.lexsort((feet.alongs, feet.lines))
    inside = inside[from_tips[inside].min(axis=1) > drawing.rounding]
    is_new = np.diff(feet.lines[inside], prepend=-1) != 0
    is_new |= np.diff(feet.alongs[inside], prepend=0) > drawing.rounding
    stops[inside], new = len(drawing.points) + np.cumsum(is_new) - 1, inside[is_new]
    drawing = drawing.with_junctions(polylines.locate(rows[new], feet.alongs[new])[1])
    return drawing.cut(feet.lines[new], feet.alongs[new], stops[new]), stops


def along_roads(network: Instance, roads: Instance, sites: Ints, stops: Ints, drops: Floats) -> Instance:
    """The network with the roads as further links. Each of the sites takes the place of its stop."""
    assert network.coordinates is not None and roads.coordinates is not None
    places = np.full(roads.node_count, -1)
    places[stops[::-1]] = sites[::-1]
    junctions = np.flatnonzero(places < 0)
    places[junctions] = network.node_count + np.arange(len(junctions))
    points = np.concatenate([network.coordinates, roads.coordinates[junctions]])
    points[sites] = roads.coordinates[stops]
    ends, points = _with_joints(places[np.c_[roads.tails, roads.heads]], points, sites, places[stops])

    shift, joints = network.edge_count, ends[roads.edge_count :]
    built = drawn_links(network, np.arange(shift))  # their routes keep to the sites' own points
    routes = dict(zip(built.tolist(), routes_of(network, built), strict=True))
    new_routes = [*routes_of(roads, np.arange(roads.edge_count)), *points[joints]]
    pairs = np.r_[network.conflicts.pairs, roads.conflicts.pairs + shift]
    requirement = replace(
        network.requirement,
        risks=_united(network.requirement.risks, roads.requirement.risks, shift),
        optional=np.r_[network.requirement.optional, network.node_count : len(points)],
    )
    own_points = map(tuple, network.coordinates[sites].tolist())
    return replace(
        network,
        nodes=(*network.nodes, *junction_names(points[network.node_count :], network)),
        coordinates=points,
        edge_ids=(*network.edge_ids, *roads.edge_ids, *(f"joint-{n + 1}" for n in range(len(joints)))),
        tails=np.r_[network.tails, ends[:, 0]].astype(np.int32),
        heads=np.r_[network.heads, ends[:, 1]].astype(np.int32),
        costs=np.r_[network.costs, roads.costs, np.zeros(len(joints))],
        conflicts=Conflicts(pairs, _united(network.conflicts.groups, roads.conflicts.groups, shift)),
        forbidden=np.r_[network.forbidden, roads.forbidden + shift],
        requirement=requirement,
        routes=routes | dict(enumerate(new_routes, shift)),
        aliases=_shifted(network.aliases, roads.aliases, shift),
        parts=_shifted(network.parts, roads.parts, shift),
        roads=range(shift, shift + len(ends)),
        drops=dict(zip(sites.tolist(), map(Drop, own_points, drops.tolist()), strict=True)),
    )


def _with_joints(ends: Ints, points: Floats, sites: Ints, firsts: Ints) -> tuple[Ints, Floats]:
    """Sites at one stop stand in a row, with links of no length between them.

    Where two roads end there, each takes one end of the row. Otherwise each road may go on to either end, so
    that a cable can pass through the row between any two of them.
    """
    joints: list[tuple[int, int]] = []
    ports: list[int] = []
    rows = defaultdict(list)
    for site, first in zip(sites.tolist(), firsts.tolist(), strict=True):
        rows[first].append(site)
    shared = [first for first, row in rows.items() if len(row) > 1]
    tips_at, tips = defaultdict(list), ends.reshape(-1)
    for tip in np.flatnonzero(np.isin(tips, shared)).tolist():
        tips_at[int(tips[tip])].append(tip)
    for first in shared:
        row = rows[first]
        joints += pairwise(row)
        if len(tips_at[first]) == 2:
            tips[tips_at[first][1]] = row[-1]
            continue
        for tip in tips_at[first]:
            tips[tip] = port = len(points) + len(ports)
            joints += [(port, first), (port, row[-1])]
            ports.append(first)
    all_ends = np.r_[tips, np.array(joints, dtype=np.int64).ravel()].reshape(-1, 2)
    return all_ends, np.concatenate([points, points[ports]])


def _united(own: Mapping[Hashable, Ints], more: Mapping[Hashable, Ints], shift: int) -> dict[Hashable, Ints]:
    return {**own, **{name: np.r_[own.get(name, NO_INTS), links + shift] for name, links in more.items()}}


def _shifted(own: Mapping[Any, Any] | None, more: Mapping[Any, Any] | None, shift: int) -> Any:
    return {**(own or {}), **{name: links + shift for name, links in (more or {}).items()}} or None


def roads_beside_built(instance: Instance, width: float) -> Ints:
    """The roads that share a corridor with a built link. Raises `Crowded`.

    A town's blocks are too short to share one. So a road also counts that lies wholly in the corridor,
    unless it only crosses it, or leads to a site.
    """
    roads = np.array(instance.roads)
    own, built = (
        Polylines.of(routes_of(instance, links), instance.geographic)
        for links in (roads, drawn_links(instance, instance.built))
    )
    on_roads, on_built = alongside(own, built, width), alongside(built, own, width)
    covered, _ = on_roads._replace(others=0 * on_roads.others).united(width)
    is_whole = covered.lengths > np.maximum(0.999 * own.lengths[covered.lines], _CROSSING * width)
    within = roads[covered.lines[is_whole]]
    at_site = np.isin([instance.tails[within], instance.heads[within]], list(instance.drops or ()))
    long = on_roads.lines[on_roads.lengths > LONG * width], on_built.others[on_built.lengths > LONG * width]
    return np.union1d(roads[np.concatenate(long)], within[~at_site.any(axis=0)])
