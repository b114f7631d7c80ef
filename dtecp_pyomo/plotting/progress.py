"""The picture of a solve over time."""

import numpy as np
from matplotlib.axes import Axes

from ..io.outputs.colours import BLUE, PALE, RED
from ..io.outputs.wording import outcome
from ..result import Progress, Result
from .style import axes_or_new, caption


def plot_progress(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the cost of the best network and the bound against time.

    Args:
        result: That of a solve.
        ax: The matplotlib Axes to draw on. The default is a new figure.

    Returns:
        The Axes.
    """
    ax = axes_or_new(ax, inches=(7.0, 4.0))
    history = [*result.stats.history, Progress("done", result.seconds, result.cost, result.bound)]
    seconds, costs, bounds = np.array([(p.seconds, p.cost, p.bound) for p in history], dtype=float).T
    seconds = np.maximum.accumulate(seconds)
    for values, colour, label in ((costs, BLUE, "best network"), (bounds, RED, "bound")):
        if np.isfinite(values).any():
            changes = np.isfinite(values) & (np.diff(values, prepend=np.nan) != 0)
            dots = {"marker": "o", "markersize": 3.5, "markevery": changes.tolist()}
            ax.plot(seconds, values, drawstyle="steps-post", color=colour, label=label, **dots)
    ax.fill_between(seconds, bounds, costs, step="post", color=PALE, alpha=0.5, linewidth=0)

    ax.set(xlabel="seconds", ylabel="cost", xlim=(0, 1.03 * seconds[-1] or 1))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.spines[["top", "right"]].set_visible(False)
    caption(ax, result.instance.name, outcome(result))
    return ax
