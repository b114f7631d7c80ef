"""Pictures of networks, conflicts, points and solves. Each `plot_…` returns its matplotlib Axes."""

from .conflict_graph import plot_conflicts
from .files import check_plot_path, save_network
from .network import plot_network
from .point import plot_point
from .progress import plot_progress

__all__ = [
    "check_plot_path",
    "plot_conflicts",
    "plot_network",
    "plot_point",
    "plot_progress",
    "save_network",
]
