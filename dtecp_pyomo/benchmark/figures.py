"""The benchmark's pictures: the paper's Figures 5 and 6, and a performance profile."""

import math
from itertools import accumulate, cycle
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from .report import Methods, performance_ratios, shared_instances


def save_figures(methods: Methods, folder: Path) -> dict[str, str]:
    """Draw the methods that answered anything, and return each file's name with its title."""
    methods = {name: rows for name, rows in methods.items() if any(row.answered for row in rows.values())}
    if not shared_instances(methods):
        return {}
    figures = {
        "tree-nodes.png": cumulative(methods, "tree_nodes", "Branch-and-cut tree nodes"),
        "cuts.png": cumulative(methods, "cuts", "Cut inequalities"),
        "performance-profile.png": performance_profile(methods),
    }
    for name, figure in figures.items():
        figure.savefig(folder / name, dpi=150)
    return {name: figure.axes[0].get_title() for name, figure in figures.items()}


def cumulative(methods: Methods, column: str, title: str) -> Figure:
    shared = shared_instances(methods)
    names = [name for name in shared if all(rows[name].answered for rows in methods.values())]
    figure, ax = _canvas(f"{title}, cumulative", "Instances that every method answered", title)
    for (method, rows), marker in zip(methods.items(), cycle("*+xo^s")):
        totals = list(accumulate(getattr(rows[name], column) for name in names))
        ax.plot(range(1, len(names) + 1), totals, marker=marker, markersize=5, linewidth=1.2, label=method)
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.legend(loc="upper left")
    return figure


def performance_profile(methods: Methods) -> Figure:
    ratios = performance_ratios(methods)
    widest = 1.5 * max([2.0, *(ratio for values in ratios.values() for ratio in values if ratio < math.inf)])
    figure, ax = _canvas("Performance profile", "Time as a multiple of the fastest proof", "Instances proven")
    for (method, values), dashes in zip(ratios.items(), cycle(["-", "--", "-.", ":"])):
        steps = [1.0, *filter(math.isfinite, values), widest]
        shares = [sum(ratio <= step for ratio in values) / len(values) for step in steps]
        ax.step(steps, shares, where="post", linestyle=dashes, linewidth=1.8, label=method)
    ax.set_xscale("log", base=2)
    ax.set(xlim=(1, widest), ylim=(-0.02, 1.02))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="lower right")
    return figure


def _canvas(title: str, across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    ax = figure.add_subplot(title=title, xlabel=across, ylabel=up)
    ax.grid(alpha=0.3)
    ax.spines[["top", "right"]].set_visible(False)
    return figure, ax
