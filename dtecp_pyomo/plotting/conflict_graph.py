"""The picture of the conflict graph."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..arrays import NO_INTS
from ..instance import Instance
from ..io.outputs.colours import BLUE, GREEN, RED
from ..io.outputs.wording import counted, shorten
from .layout import layout
from .style import MOST_LABELS, axes_or_new, caption, frame, mark_size, write_names


def plot_conflicts(instance: Instance, ax: Axes | None = None) -> Axes:
    """Draw a dot for each link in a conflict, a line for each pair, and a hub for each group.

    Args:
        instance: The problem.
        ax: The matplotlib Axes to draw on. The default is a new figure.

    Returns:
        The Axes.
    """
    ax, conflicts = axes_or_new(ax), instance.conflicts
    links, groups = conflicts.edges, conflicts.groups
    pairs = np.searchsorted(links, conflicts.pairs)
    members = np.searchsorted(links, np.concatenate([NO_INTS, *groups.values()]))
    hubs = len(links) + np.repeat(np.arange(len(groups)), [len(group) for group in groups.values()])
    spokes = np.column_stack([hubs, members])
    lines = np.concatenate([pairs, spokes])
    places = layout(len(links) + len(groups), lines)

    size = mark_size(len(places))
    if len(links):
        x, y = places[: len(links)].T
        ax.scatter(x, y, s=34 * size**2, color=BLUE, linewidths=0, zorder=3, label="link")
    if groups:
        x, y = places[len(links) :].T
        ax.scatter(x, y, s=80 * size, color=GREEN, marker="s", zorder=4, label="group")
    for ends, colour, label in ((pairs, RED, "in conflict"), (spokes, GREEN, "member of a group")):
        if len(ends):
            alpha = min(0.8, max(0.05, 600 / len(ends)))
            segments = list(places[ends])
            ax.add_collection(LineCollection(segments, color=colour, alpha=alpha, lw=size, label=label))
    frame(ax)
    if names := _names(instance):
        write_names(ax, names, places, np.linspace(places[lines[:, 0]], places[lines[:, 1]], 12))

    facts = [counted(len(pairs), "conflicting pair")] * bool(len(pairs))
    facts += [counted(len(groups), "group")] * bool(groups)
    summary = f"{' and '.join(facts)} on {counted(len(links), 'link')}" if facts else "no conflicts"
    caption(ax, instance.name, summary)
    return ax


def _names(instance: Instance) -> dict[int, str]:
    links, groups = instance.conflicts.edges, instance.conflicts.groups
    names: dict[int, str] = {}
    if len(groups) <= MOST_LABELS:
        names |= dict(enumerate(map(shorten, groups), start=len(links)))
    if len(links) + len(groups) <= MOST_LABELS:
        for dot, edge in enumerate(instance.records(links)):
            ends = f"{shorten(edge.source, 14)}–{shorten(edge.target, 14)}"
            names[dot] = shorten(edge.id) if isinstance(edge.id, str) else ends
    return names
