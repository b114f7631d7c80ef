"""Weak points and islands, marked on a map of the sites."""

import math
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from ..arrays import Floats
from ..result import WeakPoint
from .site_map import SiteMap
from .style import GREEN, INK, PINK, YELLOW
from .wording import counted, shorten, what_fails

_MOST_NUMBERED = 6
_BADGE_REACH = 0.02  # as a share of the map's size
_HALOS = {
    "link": ("weak point: one link", YELLOW),
    "links": ("weak point: several links together", PINK),
    "risk": ("weak point: a shared risk", GREEN),
}
_BADGE = {"boxstyle": "round,pad=0.2", "facecolor": YELLOW, "edgecolor": INK, "linewidth": 0.5}


def mark_weak_points(
    sites: SiteMap, weak_points: Sequence[WeakPoint], islands: Iterable[Iterable[Hashable]]
) -> None:
    """Highlight them all, and number the worst."""
    for kind, (label, colour) in _HALOS.items():
        links = {edge for point in weak_points if point.kind == kind for edge in point.edges}
        halo = {"color": colour, "alpha": 0.8 if kind == "link" else 0.4, "capstyle": "round", "zorder": 1}
        sites.draw_links(np.sort(sites.instance.positions(links)), label, 8, **halo)
    cut_sites = sites.positions(point.site for point in weak_points if point.kind == "site")
    sites.ring_sites(cut_sites, color=YELLOW, label="weak point: a site")
    apart = sites.positions(site for island in islands for site in island)
    sites.ring_sites(
        apart, facecolor="none", edgecolor=PINK, linewidths=1.5 * sites.size, label="on an island"
    )
    _number_the_worst(sites, weak_points)


def key_to(weak_points: Sequence[WeakPoint]) -> list[str]:
    """What the numbers on the map stand for."""
    lines = [f"{rank}: {_harm(point)}" for rank, point in enumerate(weak_points[:_MOST_NUMBERED], 1)]
    rest = len(weak_points) - len(lines)
    return [*lines, f"and {counted(rest, 'more weak point')}"] if rest else lines


def _harm(point: WeakPoint) -> str:
    verb = "cut" if point.kind == "links" else "cuts"
    return f"{shorten(what_fails(point), 90)} {verb} off {counted(point.cut_off, 'site')}"


def _number_the_worst(sites: SiteMap, weak_points: Sequence[WeakPoint]) -> None:
    """Numbers that would cover each other share one badge."""
    ranks_at: dict[tuple[float, ...], list[str]] = {}
    for rank, point in enumerate(weak_points[:_MOST_NUMBERED], 1):
        spot, reach = tuple(_spot(sites, point)), _BADGE_REACH * np.ptp(sites.places, axis=0).max()
        near = (other for other in ranks_at if math.dist(spot, other) <= reach)
        ranks_at.setdefault(next(near, spot), []).append(str(rank))
    for (x, y), ranks in ranks_at.items():
        sites.ax.text(x, y, ",".join(ranks), ha="center", va="center", size=7, bbox=_BADGE, zorder=7)


def _spot(sites: SiteMap, point: WeakPoint) -> Floats:
    if point.kind == "site":
        return sites.places[sites.instance.node_position(point.site)]
    [curve] = sites.curves(sites.instance.positions(point.edges[:1]))
    return curve[len(curve) // 2]
