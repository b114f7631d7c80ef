"""The picture of a result, with its weak points and islands, on an Axes or in a file."""

import math
from collections.abc import Hashable, Iterable, Sequence
from io import BytesIO
from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arrays import Floats, Ints
from ..errors import InputError
from ..instance import Instance
from ..io.outputs.wording import counted, outcome, shorten, what_fails
from ..io.text.atomic import check_can_write, write_atomically
from ..result import Explanation, Result, WeakPoint
from ..verify import Survey
from .site_map import SiteMap
from .style import BLUE, GREEN, GREY, INK, MAP_INCHES, PINK, RED, YELLOW, axes_or_new, caption, mark_size

_MOST_CANDIDATES_PER_SITE = 5
_MOST_SURVEYED_LINKS = 2_000_000
_RULES_AT_FAULT = ("built_conflict", "conflicts", "model")  # kinds of explanation

_EXTENSIONS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")

_MOST_NUMBERED = 6
_BADGE_REACH = 0.02  # as a share of the map's size
_HALOS = {
    "link": ("weak point: one link", YELLOW),
    "links": ("weak point: several links together", PINK),
    "risk": ("weak point: a shared risk", GREEN),
}
_BADGE = {"boxstyle": "round,pad=0.2", "facecolor": YELLOW, "edgecolor": INK, "linewidth": 0.5}


def plot_network(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the network, its weak points and the links that conflicts ruled out, or else why there is none.

    A link is drawn as ruled out if it is in conflict with a link of the network, and cheaper than the
    dearest link of the network at one of its ends.

    Args:
        result: That of a solve, with any status.
        ax: The matplotlib Axes to draw on. The default is a new figure.

    Returns:
        The Axes.
    """
    ax, instance = axes_or_new(ax), result.instance
    if result.cost is None:
        weak_points = _draw_failure(ax, instance, result.explanation)
    else:
        weak_points = result.weak_points
        _draw_network(ax, result)
    caption(ax, instance.name, outcome(result), _key_to(weak_points))
    return ax


def _draw_network(ax: Axes, result: Result) -> None:
    instance = result.instance
    chosen = instance.positions(result.edges)
    lost = _ruled_out(instance, chosen)
    sites = SiteMap(ax, instance, np.append(chosen, lost), backbone=chosen)
    new = np.setdiff1d(chosen, instance.built)
    if len(instance.built):  # a few new links stay bold on a large map
        sites.draw_links(new, "new link", 3 * mark_size(len(new)) / sites.size, color=BLUE, zorder=3.5)
    else:
        sites.draw_links(new, "chosen link", 2.2, color=BLUE, zorder=3)
    sites.draw_links(np.intersect1d(chosen, instance.built), "already built", 1.6, color=GREY, zorder=3)
    sites.draw_links(lost, "cheaper link, ruled out by a conflict", 1.1, color=RED, linestyle=(0, (3, 2)))
    _mark_weak_points(sites, result.weak_points, result.islands)
    sites.draw_sites()


def _ruled_out(instance: Instance, chosen: Ints) -> Ints:
    in_network, excluded = np.zeros((2, instance.edge_count), dtype=bool)
    in_network[chosen] = True
    pairs = instance.conflicts.pairs
    excluded[pairs[in_network[pairs[:, ::-1]]]] = True
    for members in instance.conflicts.groups.values():
        excluded[members] |= in_network[members].any()
    links = np.flatnonzero(excluded & instance.usable & ~in_network)

    dearest = np.full(instance.node_count, -np.inf)
    for ends in (instance.tails, instance.heads):
        np.maximum.at(dearest, ends[chosen], instance.costs[chosen])
    worth = np.maximum(dearest[instance.tails[links]], dearest[instance.heads[links]])
    return links[instance.costs[links] < worth]


def _draw_failure(ax: Axes, instance: Instance, why: Explanation | None) -> tuple[WeakPoint, ...]:
    """Returns the weak points that are marked."""
    few = instance.usable.sum() <= _MOST_CANDIDATES_PER_SITE * instance.node_count
    candidates = np.flatnonzero(instance.usable) if few else instance.built
    survey = _survey_if_links_are_at_fault(instance, why)
    weak_points, islands = (survey.weak_points, survey.islands) if survey else ((), ())
    named = (why.edges, *why.conflicts) if why else ()
    blamed = np.unique(instance.positions(edge for edges in named for edge in edges))
    weak = instance.positions(edge for point in weak_points for edge in point.edges)
    shown = np.unique(np.concatenate([candidates, blamed, weak]))

    sites = SiteMap(ax, instance, shown, backbone=shown)
    others = np.setdiff1d(shown, blamed)
    sites.draw_links(np.setdiff1d(others, instance.built), "candidate link", 1.0, color=GREY, alpha=0.5)
    sites.draw_links(np.intersect1d(others, instance.built), "already built", 1.6, color=GREY)
    sites.draw_links(blamed, "link at fault", 2.2, color=RED, zorder=3)
    if why:
        sites.ring_sites(sites.positions(why.nodes), color=RED, alpha=0.5, label="site at fault")
    _mark_weak_points(sites, weak_points, islands)
    sites.draw_sites()
    return weak_points


def _survey_if_links_are_at_fault(instance: Instance, why: Explanation | None) -> Survey | None:
    if why is None or why.kind in _RULES_AT_FAULT or instance.edge_count > _MOST_SURVEYED_LINKS:
        return None
    return Survey(instance, np.flatnonzero(instance.usable))


def check_plot_path(path: str | PathLike[str]) -> None:
    """Raise `InputError` unless `save_network` can write to `path`. Nothing is left behind."""
    if Path(path).suffix.lower() not in _EXTENSIONS:
        raise InputError(f"the name of a picture must end in one of {', '.join(_EXTENSIONS)}", path)
    check_can_write(path)


def save_network(result: Result, path: str | PathLike[str]) -> None:
    """Draw `result` into the file `path`, atomically. It needs no display.

    Raises:
        InputError: The name does not end in .png, .svg, .pdf, .jpg or .jpeg, or the file cannot be written.
    """
    check_plot_path(path)
    figure = Figure(figsize=MAP_INCHES, layout="constrained")
    plot_network(result, figure.subplots())
    picture = BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=150)
    write_atomically(path, picture.getvalue())


def _mark_weak_points(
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


def _key_to(weak_points: Sequence[WeakPoint]) -> list[str]:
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
