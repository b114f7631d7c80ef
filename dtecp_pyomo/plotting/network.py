"""The picture of a result, with its weak points and islands, on an Axes or in a file."""

from io import BytesIO
from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError
from ..io.outputs.answer import checked_links, demand_on, exposure, sentence, unit_of_total, validity
from ..io.outputs.colours import BLUE, GREEN, GREY, INK, PALE, PINK, RED, YELLOW
from ..io.outputs.plan import Plan, Weakness
from ..io.outputs.wording import amount, counted, is_sum_of_links, outcome, proof, shorten
from ..io.text.atomic import check_can_write, write_atomically
from ..result import Result
from .badges import Badges
from .scene import Scene
from .site_map import SiteMap
from .style import MAP_INCHES, axes_or_new, caption, mark_size

_EXTENSIONS = (".png", ".svg", ".pdf", ".jpg", ".jpeg")

_MOST_NAMED_WEAK_POINTS, _MOST_NUMBERED_LINKS = 6, 100
_HALOS = {
    "link": ("weak point: one link", YELLOW),
    "links": ("weak point: several links together", PINK),
    "risk": ("weak point: a shared risk", RED),
}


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
    return _plot_plan(Plan.of(result), axes_or_new(ax))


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
    save_picture(Plan.of(result), path)


def save_picture(plan: Plan, path: str | PathLike[str]) -> None:
    check_plot_path(path)
    figure = Figure(figsize=MAP_INCHES, layout="constrained")
    _plot_plan(plan, figure.subplots())
    picture = BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=150)
    write_atomically(path, picture.getvalue())


def _plot_plan(plan: Plan, ax: Axes) -> Axes:
    scene = Scene(plan)
    sites = SiteMap(ax, plan.instance, scene.shown, scene.backbone, plan.sites)
    _draw_links(sites, scene)
    _draw_ground(sites, plan, scene)
    _mark_weak_points(sites, plan)
    sites.ring_sites(scene.blamed_sites, color=RED, alpha=0.5, label="site at fault")
    badges = Badges(sites, plan.sites)
    for name, outage, _ in plan.weaknesses[:_MOST_NAMED_WEAK_POINTS]:
        badges.name_weak_point(name, outage)
    for route in sorted(plan.new_routes, key=lambda route: -route.cost)[:_MOST_NUMBERED_LINKS]:
        badges.number_link(route, is_crowded=len(plan.new_routes) > _MOST_NUMBERED_LINKS)
    sites.draw_sites(taken=badges.places)
    sites.draw_scale_bar()
    lead, facts = _title(plan)
    caption(ax, plan.instance.name, facts, _key_to(plan.weaknesses), lead)
    return ax


def _title(plan: Plan) -> tuple[str, str]:
    """The cost and the requirement, and then the rest."""
    instance, found, needs = plan.instance, plan.outcome, demand_on(plan.instance)
    if not isinstance(found, Result):
        cost = amount(found.cost, unit_of_total(plan))
        return f"{validity(plan)}: must {needs}", f"{checked_links(plan)}, cost {cost}, {exposure(plan)}"
    if not plan.has_network:
        return sentence(outcome(found)), f"must {needs}"
    cost = f"{'New cost' if len(instance.built) else 'Cost'} {amount(plan.new_cost, instance.cost_unit)}"
    links = counted(len(plan.new_routes), "new link" if len(instance.built) else "link")
    objective = "" if is_sum_of_links(found) else f", objective {amount(found.cost or 0)}"
    return f"{cost} to {needs}", f"{links}{objective}, {proof(found)}"


def _draw_links(sites: SiteMap, scene: Scene) -> None:
    if len(sites.instance.built):  # a few new links stay bold on a large map
        width = 3 * mark_size(len(scene.new)) / sites.size
        sites.draw_links(scene.new, "new link", width, color=BLUE, zorder=3.5)
    else:
        sites.draw_links(scene.new, "chosen link", 2.2, color=BLUE, zorder=3)
    sites.draw_links(scene.candidates, "candidate link", 1.0, color=GREY, alpha=0.5)
    sites.draw_links(scene.built, "already built", 1.6, color=GREY, zorder=3)
    dashed = {"color": RED, "linestyle": (0, (3, 2))}
    sites.draw_links(scene.ruled_out, "cheaper link, ruled out by a conflict", 1.1, **dashed)
    sites.draw_links(scene.blamed, "link at fault", 2.2, color=RED, zorder=3)


def _draw_ground(sites: SiteMap, plan: Plan, scene: Scene) -> None:
    instance = plan.instance
    roads = [(instance.routes or {})[road] for road in scene.roads.tolist()]
    sites.draw_paths(roads, "road", 0.6, color=PALE, zorder=0.5, autolim=False)
    stretches = [stretch for corridor in plan.corridors for stretch in corridor.stretches]
    sites.draw_paths(stretches, "shared corridor", 9, color=GREEN, alpha=0.4, capstyle="round", zorder=1.5)
    drops = [np.array([sites.places[site], drop.point]) for site, drop in (instance.drops or {}).items()]
    sites.draw_paths(drops, "drop", 1.2, color=INK, linestyle=(0, (1, 1)), zorder=4)


def _mark_weak_points(sites: SiteMap, plan: Plan) -> None:
    outages = [weakness.outage for weakness in plan.weaknesses]
    for kind, (label, colour) in _HALOS.items():
        links = sorted({link for outage in outages if outage.kind == kind for link in outage.links})
        halo = {"color": colour, "alpha": 0.8 if kind == "link" else 0.4, "capstyle": "round", "zorder": 1}
        sites.draw_links(np.array(links, dtype=int), label, 8, **halo)
    cut_sites = np.array([outage.site for outage in outages if outage.site is not None], dtype=int)
    sites.ring_sites(cut_sites, color=YELLOW, label="weak point: a site")
    apart = sites.positions(site for island in plan.islands for site in island)
    sites.ring_sites(
        apart, facecolor="none", edgecolor=PINK, linewidths=1.5 * sites.size, label="on an island"
    )


def _key_to(weaknesses: list[Weakness]) -> list[str]:
    """What the names on the map stand for."""
    lines = [
        f"{name}: {shorten(outage.words, 90)} {'cut' if point.kind == 'links' else 'cuts'} off "
        + counted(point.cut_off, "site")
        for name, outage, point in weaknesses[:_MOST_NAMED_WEAK_POINTS]
    ]
    rest = len(weaknesses) - len(lines)
    return [*lines, f"and {counted(rest, 'more weak point')}"] if rest else lines
