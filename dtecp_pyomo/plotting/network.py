"""The picture of a result."""

import numpy as np
from matplotlib.axes import Axes

from ..arrays import Ints
from ..instance import Instance
from ..result import Explanation, Result, WeakPoint
from ..verify import Survey
from .site_map import SiteMap
from .style import BLUE, GREY, RED, axes_or_new, caption, mark_size
from .weak_points import key_to, mark_weak_points
from .wording import outcome

_MOST_CANDIDATES_PER_SITE = 5
_MOST_SURVEYED_LINKS = 2_000_000
_RULES_AT_FAULT = ("built_conflict", "conflicts", "model")  # kinds of explanation


def plot_network(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the network, its weak points and the links that conflicts ruled out, or else why there is none.

    A link is drawn as ruled out if it is in conflict with a link of the network, and cheaper than the
    dearest link of the network at one of its ends.
    """
    ax, instance = axes_or_new(ax), result.instance
    if result.cost is None:
        weak_points = _draw_failure(ax, instance, result.explanation)
    else:
        weak_points = result.weak_points
        _draw_network(ax, result)
    caption(ax, instance.name, outcome(result), key_to(weak_points))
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
    mark_weak_points(sites, result.weak_points, result.islands)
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
    mark_weak_points(sites, weak_points, islands)
    sites.draw_sites()
    return weak_points


def _survey_if_links_are_at_fault(instance: Instance, why: Explanation | None) -> Survey | None:
    if why is None or why.kind in _RULES_AT_FAULT or instance.edge_count > _MOST_SURVEYED_LINKS:
        return None
    return Survey(instance, np.flatnonzero(instance.usable))
