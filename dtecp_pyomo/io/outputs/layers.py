"""A plan as tables with shapes: the layers of a map, the sheets of a workbook, or data frames."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats
from ...attributes.names import GLOBE, MARK, PLANE
from ..rules.lookup import id_names
from ..text.labels import name_of, names_of
from .answer import case_words
from .plan import Outage, Plan, Route, Weakness

RUN_JOINER = " + "  # between the ids of a run's roads
_MOST_NAMED = 30  # of the sites that a weak point cuts off


@dataclass(frozen=True)
class Layer:
    name: str
    is_of_points: bool
    types: dict[str, type]  # of each column; `object` is for labels. Any cell may be None.
    rows: list[dict[str, Any]] = field(default_factory=list)
    shapes: list[Sequence[Floats]] = field(default_factory=list)  # the parts of each; none without a place


class Layers:
    """`spell` writes a label for a format that has types. Without it, each label gets a text of its own."""

    NAMES = ("links", "sites", "weak_points", "corridors", "drops")

    def __init__(self, plan: Plan, spell: Callable[[Hashable], Any] | None = None) -> None:
        self._plan, self._instance, self._spell = plan, plan.instance, spell
        nodes, points = plan.instance.nodes, plan.instance.coordinates
        self._sites = names_of(nodes) if spell is None else list(map(spell, nodes))
        self._points = np.full((len(nodes), 2), np.nan) if points is None else points
        self.axes = GLOBE if plan.instance.geographic else PLANE

    def all(self) -> list[Layer]:
        """Corridors and drops only where there are any."""
        extras = (self.corridors(), self.drops())
        return [self.links(), self.sites(), self.weak_points(), *(layer for layer in extras if layer.rows)]

    def links(self, with_cases: bool = True) -> Layer:
        """The cases take time, which a write during the solve does not have."""
        plan = self._plan
        types: dict[str, type] = dict.fromkeys(("id", "source", "target"), object)
        types |= {"cost": float, "built": bool}
        types |= {"new_link": int, "weak_point": str, "cut_off": int}
        types |= {"corridor": str} if plan.corridors else {}
        types |= {"protects": int, "without_it": str} if with_cases else {}
        layer, corridors = Layer("links", False, types), defaultdict(list)
        for corridor in plan.corridors:
            for route in plan.routes_of(corridor.links.tolist()):
                corridors[route.links].append(name_of(corridor.name))
        for route in plan.routes:
            row = {
                "id": self._id(route),
                "source": self._sites[route.source],
                "target": self._sites[route.target],
                "cost": route.cost,
                "built": route.is_built,
                "new_link": route.number,
                **self._marks([("link", link) for link in route.links]),
                "corridor": "; ".join(corridors[route.links]) or None,
            }
            if with_cases and route.number:
                case = plan.cases[route.number - 1]
                row |= {"protects": case.protects, "without_it": name_of(case_words(case))}
            layer.rows.append({name: row.get(name) for name in types})
            layer.shapes.append(self._line(self._path(route)))
        return layer

    def sites(self) -> Layer:
        instance, drops = self._instance, self._instance.drops or {}
        served = instance.requirement.served(instance.node_count)
        islands = {site: number for number, island in enumerate(self._plan.islands, 1) for site in island}
        types: dict[str, type] = {"site": object} | ({} if served.all() else {"optional": bool})
        hubs = set(instance.requirement.hubs.tolist())
        types |= ({"hub": bool} if hubs else {}) | ({"junction": int} if self._plan.junctions else {})
        types |= {"weak_point": str, "cut_off": int} | ({"island": int} if islands else {})
        layer = Layer("sites", True, types | ({"drop": float} if drops else {}))
        for site in self._plan.sites.tolist():
            row = {
                "site": self._sites[site],
                "optional": not served[site],
                "hub": site in hubs,
                "junction": self._plan.junctions.get(site),
                **self._marks([("site", site)]),
                "island": islands.get(instance.nodes[site]),
                "drop": drops[site].length if site in drops else None,
            }
            layer.rows.append({name: row.get(name) for name in layer.types})
            layer.shapes.append(self._point(self._points[site]))
        return layer

    def weak_points(self) -> Layer:
        """Each stands on the site that fails, or halfway along the first link that does."""
        plan, nodes = self._plan, self._instance.nodes
        types = {"weak_point": str, "kind": str, "what_fails": str, "cut_off": int, "sites_cut_off": str}
        layer = Layer("weak_points", True, types)
        for name, outage, point in plan.weaknesses:
            first = plan.first_sites(plan.survey.lost_to(point), _MOST_NAMED)
            rest = f" and {point.cut_off - len(first):,} more" if point.cut_off > len(first) else ""
            lost = ", ".join(name_of(nodes[site]) for site in first) + rest
            cells = name, outage.kind, name_of(outage.words), int(point.cut_off), lost
            layer.rows.append(dict(zip(types, cells, strict=True)))
            layer.shapes.append(self._point(self._spot(outage)))
        return layer

    def corridors(self) -> Layer:
        plan, layer = self._plan, Layer("corridors", False, {"corridor": str, "links": str, "length": float})
        for corridor in plan.corridors:
            cells = name_of(corridor.name), name_of(plan.links_in(corridor)), float(corridor.length)
            layer.rows.append(dict(zip(layer.types, cells, strict=True)))
            layer.shapes.append([part for stretch in corridor.stretches for part in self._line(stretch)])
        return layer

    def drops(self) -> Layer:
        layer = Layer("drops", False, {"drop_to": object, "length": float})
        for site, drop in (self._instance.drops or {}).items():
            layer.rows.append({"drop_to": self._sites[site], "length": float(drop.length)})
            layer.shapes.append(self._line(np.array([self._points[site], drop.point])))
        return layer

    @cached_property
    def _id_names(self) -> Sequence[Any]:
        return id_names(self._instance)

    def _id(self, route: Route) -> Any:
        if self._spell and len(route.links) == 1:
            return self._spell(self._instance.edge_ids[route.links[0]])
        return RUN_JOINER.join(str(self._id_names[link]) for link in route.links)

    @cached_property
    def _worst_weakness(self) -> dict[tuple[str, int | None], Weakness]:
        return {
            part: weakness
            for weakness in reversed(self._plan.weaknesses)
            for part in (("site", weakness.outage.site), *(("link", link) for link in weakness.outage.links))
        }

    def _marks(self, parts: list[tuple[str, int]]) -> dict[str, Any]:
        found = [self._worst_weakness[part] for part in parts if part in self._worst_weakness]
        worst = max(found, key=lambda weakness: weakness.point.cut_off, default=None)
        return {"weak_point": worst.name, "cut_off": int(worst.point.cut_off)} if worst else {}

    def _path(self, route: Route) -> Floats:
        return self._points[[route.source, route.target]] if route.points is None else route.points

    def _spot(self, outage: Outage) -> Floats:
        if outage.site is not None:
            return self._points[outage.site]
        link = outage.links[len(outage.links) // 2 if outage.kind == "link" else 0]
        ends = self._points[[self._instance.tails[link], self._instance.heads[link]]]
        path = (self._instance.routes or {}).get(link, ends).astype(float)
        if not np.isfinite(path).all():
            return np.fmax(*ends)  # the end that has coordinates
        if self._instance.geographic:
            path[:, 0] = np.unwrap(path[:, 0], period=360)
        return along(path, np.array([0.5]))[0]

    def _point(self, point: Floats) -> list[Floats]:
        if not np.isfinite(point).all():
            return []
        return [_wrapped(point[None]) if self._instance.geographic else point[None]]

    def _line(self, path: Floats) -> list[Floats]:
        if not np.isfinite(path).all():
            return []
        if not self._instance.geographic or np.abs(path[:, 0]).max() <= 90:
            return [path]
        return list(map(np.array, _cut_at_antimeridian(_wrapped(path).tolist())))


def marked(layer: Layer) -> Layer:
    """With a column by which our readers know that its shapes are no links and no sites."""
    if layer.name in ("links", "sites"):
        return layer
    rows = [row | {MARK: layer.name} for row in layer.rows]
    return Layer(layer.name, layer.is_of_points, layer.types | {MARK: str}, rows, layer.shapes)


def along(path: Floats, shares: Floats) -> Floats:
    """The points at these shares of a path's length."""
    walked = np.append(0, np.hypot(*np.diff(path, axis=0).T).cumsum())
    return np.column_stack([np.interp(shares * walked[-1], walked, values) for values in path.T])


def _wrapped(points: Floats) -> Floats:
    longitudes = points[:, 0]
    wrapped = np.where(abs(longitudes) > 180, (longitudes + 180) % 360 - 180, longitudes)
    return np.column_stack([wrapped, points[:, 1]])


def _cut_at_antimeridian(route: list[list[float]]) -> list[list[list[float]]]:
    """Maps would draw a step of more than 180° the long way round (RFC 7946, 3.1.9)."""
    parts = [[route[0]]]
    for lon, lat in route[1:]:
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) > 180:
            border = 180.0 if last_lon > 0 else -180.0
            before, after = abs(border - last_lon), abs(border + lon)
            crossing = last_lat + (lat - last_lat) * (before / (before + after) if before else 0)
            parts[-1] += [[border, crossing]] if before else []
            parts.append([[-border, crossing]] if after or not before else [])
        parts[-1].append([lon, lat])
    return [part for part in parts if len(part) > 1]
