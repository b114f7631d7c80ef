"""Names beside dots, each on the side where it covers least."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ..arrays import Floats, Ints
from .style import INK, MARGIN, PLAIN_TEXT

MOST_LABELS = 60
_FONT_SIZE, _GAP = 8, 5  # in points, like all lengths here
_SIDES = np.array([(0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_OFFSETS = _GAP * _SIDES / np.linalg.norm(_SIDES, axis=1, keepdims=True)
_MOST_OBSTACLES = 5000


def write_names(ax: Axes, names: Mapping[int, str], dots: Floats, lines: Floats) -> None:
    """Name some dots, clear of each other, of all dots, and of `lines`: points along what is drawn."""
    scale = _points_per_unit(ax, dots)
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
            zorder=6,
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
            **PLAIN_TEXT,
        )


def _points_per_unit(ax: Axes, dots: Floats) -> Floats:
    """An estimate: the limits of the Axes settle only when it is drawn."""
    stretch = np.array([1, ax.get_aspect()], dtype=float)
    extent = np.ptp(dots, axis=0) * stretch * (1 + 2 * MARGIN)
    return stretch / ((extent / (np.array(ax.bbox.size) * 72 / ax.figure.dpi)).max() or 1)
