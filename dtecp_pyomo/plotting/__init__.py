"""Pictures of networks, conflicts, points and solves. Each `plot_…` returns its matplotlib Axes."""

from typing import TYPE_CHECKING

from ..lazy import lazy_exports

if TYPE_CHECKING:
    from .conflict_graph import plot_conflicts as plot_conflicts
    from .network import check_plot_path as check_plot_path
    from .network import plot_network as plot_network
    from .network import save_network as save_network
    from .point import plot_point as plot_point
    from .progress import plot_progress as plot_progress

_EXPORTS = {
    "conflict_graph": ["plot_conflicts"],
    "network": ["check_plot_path", "plot_network", "save_network"],
    "point": ["plot_point"],
    "progress": ["plot_progress"],
}
__getattr__, __dir__, __all__ = lazy_exports(__name__, _EXPORTS)
