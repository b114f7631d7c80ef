"""What a page's map shows: its sites and lines, in Web Mercator if they are on the globe."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...io.outputs.plan import Plan
from ...io.text.labels import name_of
from ..layout import beside, located_sites, site_places
from ..scene import Scene
from ..sketch import Shape, Sketch

_RADIUS, _LAST_LATITUDE = 6_378_137.0, 85.05  # of Web Mercator
_DIGITS = 7  # of the map's size


class Geography:
    """The page knows each line and each site by its place in a list."""

    def __init__(self, plan: Plan) -> None:
        instance, scene = plan.instance, Scene(plan)
        self._plan, self._instance, self._located = plan, instance, located_sites(instance)
        self._is_globe = bool(instance.geographic and self._located.any())
        self._places = site_places(instance, scene.backbone)
        conflicts = plan.conflict_costs.binding if plan.conflict_costs else ()
        lifted = instance.positions(edge for found in conflicts for edge in (*found.edges, *found.added))
        self._sketch = Sketch(instance, self._places, np.union1d(scene.shown, lifted), self._project)
        size = np.ptp(self._sketch.sites.points, axis=0).max() or 1
        self._decimals = max(_DIGITS - math.floor(math.log10(size)), 0)

        self._lines = list(self._sketch.links.values())
        self._line_of = {link: line for line, link in enumerate(self._sketch.links)}
        failing = [weakness.outage.site for weakness in plan.weaknesses if weakness.outage.site is not None]
        self._sites = np.union1d(plan.sites, np.array([*failing, *scene.blamed_sites], dtype=int))
        self._dot_of = {site: dot for dot, site in enumerate(self._sites.tolist())}

        drops, routes = instance.drops or {}, instance.routes or {}
        self.corridor_lines = [self._add(corridor.stretches) for corridor in plan.corridors]
        drop_lines = self._add([np.array([self._places[site], drop.point]) for site, drop in drops.items()])
        self.drop_line = dict(zip(drops, drop_lines, strict=True))
        links = ("new", "built", "candidates", "ruled_out", "blamed")
        self._line_marks = {kind: self.lines(getattr(scene, kind).tolist()) for kind in links} | {
            "weak": self.lines({link for weakness in plan.weaknesses for link in weakness.outage.links}),
            "corridors": [line for lines in self.corridor_lines for line in lines],
            "drops": drop_lines,
            "roads": self._add([routes[road] for road in scene.roads.tolist()]),
        }
        self._site_marks = self._kinds_of_sites() | {
            "hubs": self.dots(instance.requirement.hubs.tolist()),
            "weak_sites": self.dots(failing),
            "blamed_sites": self.dots(scene.blamed_sites.tolist()),
            "islands": self.dots(instance.node_position(site) for island in plan.islands for site in island),
        }

    def lines(self, links: Iterable[int]) -> list[int]:
        return [self._line_of[link] for link in links if link in self._line_of]

    def shown(self, links: Ints) -> list[int]:
        return links[np.isin(links, list(self._line_of))].tolist()

    def dots(self, sites: Iterable[int | None]) -> list[int]:
        return [self._dot_of[site] for site in sites if site in self._dot_of]

    def kinds_shown(self) -> list[str]:
        return [kind for kind, members in (self._line_marks | self._site_marks).items() if members]

    def notes(self) -> Iterator[str]:
        if not self._located.any():
            yield "The sites have no coordinates, so this is a diagram: its distances mean nothing."
        elif self._sketch.sites.steps.any():
            yield "Sites at one place are drawn a little apart."
        yield "A straight link is drawn with a bow where it would hide another."

    def content(self) -> dict[str, Any]:
        sites = self._sketch.sites
        return {
            "ground": "globe" if self._is_globe else "plane" if self._located.any() else "diagram",
            "lines": [self._shape(line) for line in self._lines],
            "sites": self._shape(Shape(sites.points[self._sites], sites.steps[self._sites])),
            "names": [name_of(self._plan.site_name(site)) for site in self._sites.tolist()],
            "lineMarks": self._line_marks,
            "siteMarks": self._site_marks,
        }

    def _kinds_of_sites(self) -> dict[str, list[int]]:
        served = self._instance.requirement.served(self._instance.node_count)[self._sites]
        guessed = ~self._located[self._sites] & self._located.any()
        optional = "junctions" if self._instance.roads else "optional"
        kinds = {"sites": served & ~guessed, optional: ~served & ~guessed, "guessed": guessed}
        return {kind: np.flatnonzero(members).tolist() for kind, members in kinds.items()}

    def _add(self, paths: Sequence[Floats]) -> list[int]:
        first = len(self._lines)
        for path in beside(self._instance, self._places, paths):
            self._lines.append(Shape(self._project(path), np.zeros((1, 2))))
        return list(range(first, len(self._lines)))

    def _shape(self, shape: Shape) -> list[list[float]]:
        """x and y, and then any steps."""
        steps = shape.steps.round(1).T.tolist() if shape.steps.any() else []
        return [*shape.points.round(self._decimals).T.tolist(), *steps]

    def _project(self, places: Floats) -> Floats:
        if not self._is_globe:
            return places
        latitudes = np.radians(places[:, 1].clip(-_LAST_LATITUDE, _LAST_LATITUDE))
        return _RADIUS * np.column_stack([np.radians(places[:, 0]), np.arcsinh(np.tan(latitudes))])
