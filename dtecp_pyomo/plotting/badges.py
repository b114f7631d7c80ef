"""The numbers of new links and the names of weak points on a picture, clear of each other."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..io.outputs.colours import BLUE, INK, YELLOW
from ..io.outputs.plan import Outage, Route
from .site_map import SiteMap
from .style import PLAIN_TEXT

# In points.
_FONT_SIZE, _ROOM, _CLEAR_OF_SITES = 6.5, 14.0, 7.0
_LONG_ENOUGH = 24.0  # for a link to show beyond a badge that lies on it
_DISTANCES = (12.0, 21.0, 32.0)
_TURNS = np.radians([90, -90, 45, -135, 135, -45, 0, 180])  # from the link's own direction


class Badges:
    def __init__(self, sites: SiteMap, listed: Ints) -> None:
        self._sites, self._taken = sites, np.empty((0, 2))
        self._dots = sites.sketch.sites.at(sites.scale)[listed] / sites.scale

    @property
    def places(self) -> Floats:
        return self._taken * self._sites.scale / self._sites.stretch

    def number_link(self, route: Route, is_crowded: bool) -> None:
        """On a crowded map, a number that finds no room beside its link is left out."""
        self._on_links(str(route.number), route.links, "white", BLUE, 1 if is_crowded else len(_DISTANCES))

    def name_weak_point(self, name: str, outage: Outage) -> None:
        if outage.site is None:
            links = outage.links if outage.kind == "link" else outage.links[:1]
            self._on_links(name, links, INK, YELLOW, len(_DISTANCES))
        else:
            spot = self._sites.sketch.sites.at(self._sites.scale)[outage.site] / self._sites.scale
            self._write(name, spot, _around(0, len(_DISTANCES)), INK, YELLOW, may_skip=False)

    def _on_links(self, text: str, links: tuple[int, ...], ink: str, paper: str, rings: int) -> None:
        sketch, scale = self._sites.sketch, self._sites.scale
        before, spot, after = sketch.middle(links).at(scale) / scale
        offsets = _around(np.arctan2(*(after - before)[::-1]), rings)
        if sketch.length(links) / scale >= _LONG_ENOUGH:
            offsets = np.vstack([(0, 0), offsets])
        self._write(text, spot, offsets, ink, paper, may_skip=rings < len(_DISTANCES))

    def _write(self, text: str, spot: Floats, offsets: Floats, ink: str, paper: str, may_skip: bool) -> None:
        places = (spot + offsets)[:, None]
        overlaps = (np.abs(places - self._taken) < _ROOM).all(axis=2).sum(axis=1)
        hidden = (np.abs(places - self._dots) < _CLEAR_OF_SITES).all(axis=2).any(axis=1)
        best = int((10 * overlaps + hidden).argmin())
        if may_skip and overlaps[best]:
            return
        self._taken = np.vstack([self._taken, places[best]])
        leader: dict[str, Any] = {
            "arrowstyle": "-",
            "color": INK,
            "linewidth": 0.5,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        self._sites.ax.annotate(
            text,
            tuple(spot * self._sites.scale / self._sites.stretch),
            tuple(offsets[best]),
            textcoords="offset points",
            ha="center",
            va="center",
            size=_FONT_SIZE,
            weight="bold",
            color=ink,
            bbox={
                "boxstyle": "round,pad=0.2,rounding_size=0.5",
                "facecolor": paper,
                "edgecolor": ink,
                "linewidth": 0.5,
            },
            arrowprops=leader if offsets[best].any() else None,
            zorder=7,
            **PLAIN_TEXT,
        )


def _around(direction: float, rings: int) -> Floats:
    ways = np.column_stack([np.cos(direction + _TURNS), np.sin(direction + _TURNS)])
    return np.concatenate([distance * ways for distance in _DISTANCES[:rings]])
