"""The colours and the frame that all pictures share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from .wording import shorten

# These stay apart under the common kinds of colour blindness.
BLUE, RED, GREEN, YELLOW, PINK = "#0b63a8", "#d55e00", "#009e73", "#f5cf4d", "#cc79a7"
INK, GREY, PALE = "#1d2733", "#7b8794", "#d5dae0"
MAP_INCHES, MARGIN = (8.0, 7.0), 0.08
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}  # a $ in a user's label is a dollar


def axes_or_new(ax: Axes | None, inches: tuple[float, float] = MAP_INCHES) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot  # only here, so that drawing on a given Axes starts no GUI backend

    return pyplot.subplots(figsize=inches, layout="constrained")[1]


def frame(ax: Axes, aspect: float = 1.0) -> None:
    ax.set_aspect(aspect, adjustable="datalim")
    ax.margins(MARGIN)
    ax.set_axis_off()


def caption(ax: Axes, name: object, facts: str, key: Sequence[str] = ()) -> None:
    """A title above the picture, and below it a legend of all that has a label, headed by the key."""
    ax.set_title(f"{shorten(name, 40)}: {facts}", fontsize=11, pad=12, color=INK, **PLAIN_TEXT)
    if ax.get_legend_handles_labels()[0]:
        place = (
            {"loc": "best"} if ax.axison else {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 2}
        )
        legend = ax.legend(title="\n".join(key) or None, title_fontsize=9, frameon=False, fontsize=9, **place)
        legend.get_title().set(**PLAIN_TEXT)
        for line in legend.get_lines():
            line.set(alpha=1, linewidth=max(line.get_linewidth(), 1))  # hairlines would vanish here


def mark_size(count: int) -> float:
    """A factor that thins out dots and lines as they grow in number."""
    return min(1.0, max(0.2, (60 / max(count, 1)) ** 0.35))
