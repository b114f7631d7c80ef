"""What a saved result holds of the map: routes, roads, drops and corridors."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats
from ...instance import Corridor, Drop, Instance
from ..text.json_text import hashable
from .plain import plain, plain_label
from .plan import Plan


def map_records(plan: Plan) -> dict[str, Any]:
    instance, ids, known = plan.instance, plan.instance.edge_ids, plan.instance.routes or {}
    sites = instance.nodes
    return {
        "runs": [
            {
                "new_link": route.number,
                "source": plain_label(sites[route.source]),
                "target": plain_label(sites[route.target]),
                "cost": route.cost,
                "links": [ids[link] for link in route.links],
            }
            for route in (plan.new_routes if instance.roads else ())
            if route.links[0] in instance.roads
        ],
        "drops": [
            {"site": plain_label(sites[site]), "point": plain(drop.point), "length": plain(drop.length)}
            for site, drop in (instance.drops or {}).items()
        ],
        "corridors": [
            {
                "name": corridor.name,
                "links": [ids[link] for link in np.intersect1d(corridor.links, plan.links).tolist()],
                "length": plain(corridor.length),
                "stretches": [stretch.tolist() for stretch in corridor.stretches],
            }
            for corridor in plan.corridors
        ],
        "routes": [
            {"link": ids[link], "points": known[link].tolist()}
            for link in plan.links.tolist()
            if link in known
        ],
    }


def with_saved_map(instance: Instance, saved: dict[str, Any]) -> Instance:
    """`instance` has just the saved links, in the order of the one that was solved."""
    routes = {instance.position(item["link"]): _path(item["points"]) for item in saved.get("routes", ())}
    roads = sorted(instance.position(link) for run in saved.get("runs", ()) for link in run["links"])
    span = range(roads[0], roads[-1] + 1) if roads else range(0)
    if not routes.keys() >= set(span):
        raise ValueError("a road has no route")
    drops = {}
    for item in saved.get("drops", ()):
        x, y = _path([item["point"]] * 2)[0].tolist()
        drops[instance.node_position(hashable(item["site"]))] = Drop((x, y), float(item["length"]))
    corridors = tuple(
        Corridor(
            str(item["name"]),
            instance.positions(item["links"]),
            tuple(map(_path, item["stretches"])),
            float(item["length"]),
        )
        for item in saved.get("corridors", ())
    )
    width = saved["instance"].get("corridor_width")
    return replace(
        instance,
        routes=routes or None,
        roads=span,
        drops=drops or None,
        corridors=corridors,
        corridor_width=None if width is None else float(width),
    )


def _path(points: Any) -> Floats:
    path = np.array(points, dtype=float)
    if path.ndim != 2 or path.shape[1] != 2 or len(path) < 2 or not np.isfinite(path).all():
        raise ValueError("a line is two or more points, each of two numbers")
    return path
