"""The picture of a result."""

import numpy as np
from matplotlib.axes import Axes

from ..arrays import NO_INTS, Ints
from ..instance import Instance
from ..result import Explanation, Result
from .site_map import SiteMap
from .style import BLUE, GREEN, GREY, PALE, RED, axes_or_new, caption
from .wording import outcome

_MOST_CANDIDATES_PER_SITE = 5


def plot_network(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the network and the attractive links that conflicts ruled out, or else why there is no network.

    A link is drawn as ruled out if it is in conflict with a link of the network, and cheaper than the
    dearest link of the network at one of its ends.
    """
    ax, instance = axes_or_new(ax), result.instance
    if result.cost is None:
        _draw_failure(ax, instance, result.explanation)
    else:
        _draw_network(ax, instance, instance.positions(result.edges))
    caption(ax, instance.name, outcome(result))
    return ax


def _draw_network(ax: Axes, instance: Instance, chosen: Ints) -> None:
    lost = _ruled_out(instance, chosen)
    sites = SiteMap(ax, instance, np.append(chosen, lost), backbone=chosen)
    sites.draw_links(np.setdiff1d(chosen, instance.built), "chosen link", 2.2, color=BLUE, zorder=3)
    sites.draw_links(np.intersect1d(chosen, instance.built), "already built", 2.2, color=GREEN, zorder=3)
    sites.draw_links(lost, "cheaper link, ruled out by a conflict", 1.1, color=RED, linestyle=(0, (3, 2)))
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


def _draw_failure(ax: Axes, instance: Instance, why: Explanation | None) -> None:
    few = instance.usable.sum() <= _MOST_CANDIDATES_PER_SITE * instance.node_count
    candidates = np.flatnonzero(instance.usable) if few else NO_INTS
    named = (why.edges, *why.conflicts) if why else ()
    blamed = np.unique(instance.positions(edge for edges in named for edge in edges))
    shown = np.union1d(candidates, blamed)
    sites = SiteMap(ax, instance, shown, backbone=shown)
    sites.draw_links(np.setdiff1d(candidates, blamed), "candidate link", 1.0, color=PALE if why else GREY)
    sites.draw_links(blamed, "link at fault", 2.2, color=RED, zorder=3)
    if why and why.nodes:
        positions = np.array([instance.node_position(node) for node in why.nodes])
        sites.ring_sites(positions, color=RED, alpha=0.5, label="site at fault")
    sites.draw_sites()
