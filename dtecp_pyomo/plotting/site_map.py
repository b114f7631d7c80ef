"""The sites of an instance on an Axes, and lines for links between them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..arrays import Floats, Ints
from ..instance import Instance
from .labels import MOST_LABELS, write_names
from .layout import layout
from .style import INK, frame, mark_size
from .wording import shorten

_STEPS = np.linspace(0, 1, 25)[:, None]


class SiteMap:
    """`shown` are all links that will be drawn. `backbone`, the main ones, shape a dense graph's layout."""

    def __init__(self, ax: Axes, instance: Instance, shown: Ints, backbone: Ints) -> None:
        self.ax, self.instance, self.size = ax, instance, mark_size(instance.node_count)
        self.places, self.stretch = _places(instance, backbone), np.ones(2)
        if instance.geographic and instance.coordinates is not None:
            middle = (self.places[:, 1].min() + self.places[:, 1].max()) / 2
            self.stretch[1] = 1 / max(np.cos(np.radians(middle)), 0.2)
        self._shown, self._backbone = np.unique(shown), backbone
        self._curves = self._fan_out(self._shown)
        frame(ax, self.stretch[1])

    def curves(self, links: Ints) -> Floats:
        return self._curves[np.searchsorted(self._shown, links)]

    def draw_links(self, links: Ints, label: str, width: float, **style: Any) -> None:
        if len(links):
            lines = LineCollection(
                list(self.curves(links)), label=label, linewidths=width * self.size, **style
            )
            self.ax.add_collection(lines)

    def draw_sites(self) -> None:
        x, y = self.places.T
        self.ax.scatter(x, y, s=26 * self.size**2, color=INK, linewidths=0, zorder=5)
        if self.instance.node_count <= MOST_LABELS:
            names = dict(enumerate(map(shorten, self.instance.nodes)))
            # The backbone counts several times, so that names cover other lines first.
            lines = np.concatenate([self._curves, *[self.curves(self._backbone)] * 3])
            write_names(self.ax, names, self.places, lines)

    def ring_sites(self, sites: Ints, **style: Any) -> None:
        x, y = self.places[sites].T
        self.ax.scatter(x, y, s=170 * self.size**2, linewidths=0, zorder=4, **style)

    def _fan_out(self, links: Ints) -> Floats:
        """A line for each link. Parallel links bow out to either side."""
        ends = np.sort(np.column_stack([self.instance.tails[links], self.instance.heads[links]]), axis=1)
        _, bundle, sizes = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
        rank = np.argsort(np.argsort(bundle, kind="stable")) - (np.cumsum(sizes) - sizes)[bundle]
        bow = (rank - (sizes[bundle] - 1) / 2) * np.minimum(0.14, 0.6 / sizes[bundle])
        start, end = (self.places[ends] * self.stretch).swapaxes(0, 1)[:, :, None]
        sideways = (end - start)[..., ::-1] * (-1, 1) * bow[:, None, None]
        return (start + (end - start) * _STEPS + 4 * _STEPS * (1 - _STEPS) * sideways) / self.stretch


def _places(instance: Instance, backbone: Ints) -> Floats:
    if instance.coordinates is not None:
        return instance.coordinates
    sparse = instance.edge_count <= 3 * instance.node_count
    links = np.arange(instance.edge_count) if sparse else backbone
    return layout(instance.node_count, np.column_stack([instance.tails[links], instance.heads[links]]))
