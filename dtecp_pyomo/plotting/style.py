"""What all pictures share: the frame, the caption, and the names beside dots."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ..arrays import Floats, Ints
from ..io.outputs.colours import INK
from ..io.outputs.wording import shorten

MAP_INCHES, MARGIN = (8.0, 7.0), 0.08
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}  # a $ in a user's label is a dollar

_TITLE_LETTERS = 88

MOST_LABELS = 60
_FONT_SIZE, _GAP = 8, 5  # in points, like all lengths here
_SIDES = np.array([(0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_OFFSETS = _GAP * _SIDES / np.linalg.norm(_SIDES, axis=1, keepdims=True)
_MOST_OBSTACLES = 5000


def axes_or_new(ax: Axes | None, inches: tuple[float, float] = MAP_INCHES) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # only here, so that drawing on a given Axes starts no GUI backend

    return pyplot.subplots(figsize=inches, layout="constrained")[1]


def frame(ax: Axes, aspect: float = 1.0) -> None:
    ax.set_aspect(aspect, adjustable="datalim")
    ax.margins(MARGIN)
    ax.set_axis_off()


def caption(ax: Axes, name: object, facts: str, key: Sequence[str] = (), lead: str = "") -> None:
    """A title above the picture, and below it a legend of all that has a label, headed by the key."""
    width = _TITLE_LETTERS if len(lead) <= _TITLE_LETTERS else min(len(lead) // 2 + 10, _TITLE_LETTERS)
    title = "\n".join([*textwrap.wrap(lead, width), f"{shorten(name, 40)}: {facts}"])
    ax.set_title(title, fontsize=11, pad=12, color=INK, **PLAIN_TEXT)
    if ax.get_legend_handles_labels()[0]:
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 2}
        place = {"loc": "best"} if ax.axison else below
        legend = ax.legend(title="\n".join(key) or None, title_fontsize=9, frameon=False, fontsize=9, **place)
        legend.get_title().set(**PLAIN_TEXT)
        for line in legend.get_lines():
            line.set(alpha=1, linewidth=max(line.get_linewidth(), 1))  # hairlines would vanish here


def mark_size(count: int) -> float:
    """A factor that thins out dots and lines as they grow in number."""
    return min(1.0, max(0.2, (60 / max(count, 1)) ** 0.35))


def write_names(
    ax: Axes, names: Mapping[int, str], dots: Floats, lines: Floats, scale: Floats | None = None
) -> None:
    """Name some dots, clear of each other, of all dots, and of `lines`: points along what is drawn."""
    scale = points_per_unit(ax, dots) if scale is None else scale
    dots_at, lines_at = (p[:: 1 + len(p) // _MOST_OBSTACLES] * scale for p in (dots, lines.reshape(-1, 2)))
    halves = np.array([(0.3 * len(name) + 0.1, 0.6) for name in names.values()]) * _FONT_SIZE
    centres = (dots[list(names)] * scale)[:, None] + _OFFSETS + _SIDES * halves[:, None]

    def covered(label: int, others: Floats, reach: Floats | float) -> Ints:
        return (np.abs(centres[label, :, None] - others) < halves[label] + reach).all(axis=2).sum(axis=1)

    labels = list(range(len(names)))
    clutter = np.array([covered(label, lines_at, 1) + 30 * covered(label, dots_at, 1) for label in labels])
    sides = clutter.argmin(axis=1)
    for label in labels * 3:
        others = np.delete(labels, label)
        overlaps = covered(label, centres[others, sides[others]], halves[others])
        sides[label] = (clutter[label] + 100 * overlaps).argmin()

    for (dot, name), side in zip(names.items(), sides, strict=True):
        across, up = _SIDES[side]
        ax.annotate(
            name,
            tuple(dots[dot]),
            tuple(_OFFSETS[side]),
            textcoords="offset points",
            ha=("right", "center", "left")[across + 1],
            va=("top", "center", "bottom")[up + 1],
            fontsize=_FONT_SIZE,
            color=INK,
            zorder=2.9,  # below the links, so that a name never hides one
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
            **PLAIN_TEXT,
        )


def points_per_unit(ax: Axes, dots: Floats) -> Floats:
    """An estimate: the limits of the Axes settle only when it is drawn."""
    stretch = np.array([1, ax.get_aspect()], dtype=float)
    extent = np.ptp(dots, axis=0) * stretch * (1 + 2 * MARGIN)
    return stretch / ((extent / (np.array(ax.bbox.size) * 72 / ax.figure.dpi)).max() or 1)
