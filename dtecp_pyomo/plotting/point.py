"""The picture of a fractional point and an inequality."""

from fractions import Fraction

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ..arrays import NO_INTS, Ints
from ..errors import InputError
from ..io.outputs.colours import BLUE, GREY, RED, YELLOW
from ..io.outputs.wording import counted, shorten
from ..separation.protocol import ZERO, Columns, Inequality, Point
from .site_map import SiteMap
from .style import MOST_LABELS, axes_or_new, caption

_MOST_LINKS_AT_ZERO = 20


def plot_point(point: Point, inequality: Inequality | None = None, ax: Axes | None = None) -> Axes:
    """Draw the links with a positive value, and mark the links and node sets of an inequality.

    Args:
        point: A value for each link.
        inequality: One to mark. The title says whether the point violates it.
        ax: The matplotlib Axes to draw on. The default is a new figure.

    Returns:
        The Axes.

    Raises:
        InputError: The inequality belongs to another network.
    """
    instance, support = point.instance, point.support.edges
    marked = NO_INTS if inequality is None else _links_to_mark(inequality, point)
    ax = axes_or_new(ax)
    sites = SiteMap(ax, instance, np.append(support, marked), backbone=support)
    partial = np.abs(point.weights - 1) > ZERO
    sites.draw_links(support[~partial], "value 1", 2.0, color=BLUE, zorder=3)
    sites.draw_links(support[partial], "fractional", 1.6, color=RED, linestyle=(0, (3, 1.5)), zorder=3)
    sites.draw_links(np.setdiff1d(marked, support), "value 0", 1.0, color=GREY, linestyle=":", zorder=3)
    sites.draw_links(marked, "in the inequality", 8, color=YELLOW, alpha=0.6, zorder=1)
    if partial.sum() <= MOST_LABELS:
        box = {"boxstyle": "round,pad=0.12", "color": "white", "alpha": 0.9}
        for curve, value in zip(sites.curves(support[partial]), point.weights[partial], strict=True):
            x, y = curve[2 * len(curve) // 5]  # off centre, where links often cross
            fraction = _as_fraction(value)
            ax.text(x, y, fraction, ha="center", va="center", size=8, color=RED, bbox=box, zorder=4)
    sites.draw_sites()

    if inequality is None:
        caption(ax, instance.name, counted(int(partial.sum()), "fractional link"))
    else:
        _mark_node_sets(sites, inequality)
        caption(ax, instance.name, _verdict(inequality, point))
    return ax


def _links_to_mark(inequality: Inequality, point: Point) -> Ints:
    instance = point.instance
    if (inequality.instance.nodes, inequality.instance.edge_count) != (instance.nodes, instance.edge_count):
        raise InputError("the inequality and the point belong to different networks")
    usable = np.union1d(np.flatnonzero(instance.usable), point.support.edges)
    links = usable[inequality.on(Columns(instance, usable))[0]]
    positive = np.intersect1d(links, point.support.edges)
    return links if len(links) - len(positive) <= _MOST_LINKS_AT_ZERO else positive


def _mark_node_sets(sites: SiteMap, inequality: Inequality) -> None:
    if len(inequality.members):
        parts = np.ones(len(inequality.members), dtype=int)
        if inequality.parts is not None:  # a node in nested sets gets the colour of the innermost
            earlier = np.cumsum(inequality.parts.max(axis=1)) - inequality.parts.max(axis=1)
            parts = np.where(inequality.parts > 0, inequality.parts + earlier[:, None], 0).max(axis=0)
        colours = colormaps["Set2"]((parts - 1) % 7)
        sites.ring_sites(inequality.members, c=colours, label="node sets, one colour each")


def _verdict(inequality: Inequality, point: Point) -> str:
    violation = inequality.violation(point)
    value = round(inequality.rhs - inequality.sign * violation, 9) + 0.0
    family = shorten(inequality.family).replace("f_partition", "F-partition").replace("_", "-")
    name = f"{family} inequality".strip()
    needs = f"{'≥' if inequality.sense == '>=' else '≤'} {inequality.rhs:g}"
    return f"{name} {'violated' if violation > ZERO else 'holds'} (needs {needs}, has {value:g})"


def _as_fraction(value: float) -> str:
    fraction = Fraction(value).limit_denominator(8)
    return str(fraction) if abs(fraction - value) < ZERO else f"{value:.2g}"
