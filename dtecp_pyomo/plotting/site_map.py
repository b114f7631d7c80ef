"""The sites of an instance on an Axes, and lines for links between them."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..arrays import Floats, Ints, Mask
from ..instance import Instance
from ..io.outputs.wording import shorten
from .layout import located_sites, placed_routes, site_places
from .style import GREY, INK, MOST_LABELS, frame, mark_size, write_names

_STEPS = np.linspace(0, 1, 25)[:, None]


class SiteMap:
    """`shown` are all links that will be drawn. `backbone`, the main ones, shape a dense graph's layout."""

    def __init__(self, ax: Axes, instance: Instance, shown: Ints, backbone: Ints) -> None:
        self.ax, self.instance, self.size = ax, instance, mark_size(instance.node_count)
        self.places, self.stretch = site_places(instance, backbone), np.ones(2)
        self._located = located_sites(instance)
        if instance.geographic and self._located.any():
            middle = (self.places[:, 1].min() + self.places[:, 1].max()) / 2
            self.stretch[1] = 1 / max(np.cos(np.radians(middle)), 0.2)
        self._shown, self._backbone = np.unique(shown), backbone
        self._routes = placed_routes(instance, self.places, self._shown)
        self._curves = self._fan_out(self._shown)
        for place, link in enumerate(self._shown.tolist()):
            if link in self._routes:
                self._curves[place] = _evenly_along(self._routes[link])
        frame(ax, self.stretch[1])

    def positions(self, labels: Iterable[Hashable]) -> Ints:
        return np.array([self.instance.node_position(label) for label in labels], dtype=int)

    def curves(self, links: Ints) -> Floats:
        """The same number of points along each link."""
        return self._curves[np.searchsorted(self._shown, links)]

    def draw_links(self, links: Ints, label: str, width: float, **style: Any) -> None:
        if len(links):
            pairs = zip(links.tolist(), self.curves(links), strict=True)
            lines = [self._routes.get(link, curve) for link, curve in pairs]
            self.ax.add_collection(LineCollection(lines, label=label, linewidths=width * self.size, **style))

    def draw_sites(self) -> None:
        served = self.instance.requirement.served(self.instance.node_count)
        guessed = ~self._located & self._located.any()
        hollow: dict[str, Any] = {"facecolor": "white", "edgecolor": GREY, "linewidths": self.size}
        solid: dict[str, Any] = {"color": INK, "linewidths": 0}
        self._dots(served & ~guessed, **solid)
        self._dots(~served & ~guessed, **hollow, label="optional site")
        self._dots(served & guessed, **solid, marker="X", s=60, label="site without coordinates")
        self._dots(~served & guessed, **hollow, marker="X", s=60, label="optional site without coordinates")
        if self.instance.node_count <= MOST_LABELS:
            names = dict(enumerate(map(shorten, self.instance.nodes)))
            # The backbone counts several times, so that names cover other lines first.
            lines = np.concatenate([self._curves, *[self.curves(self._backbone)] * 3])
            write_names(self.ax, names, self.places, lines)

    def ring_sites(self, sites: Ints, **style: Any) -> None:
        self._dots(sites, s=170, **{"linewidths": 0, "zorder": 4} | style)

    def _dots(self, sites: Ints | Mask, s: float = 26, zorder: float = 5, **style: Any) -> None:
        x, y = self.places[sites].T
        if len(x):
            self.ax.scatter(x, y, s=s * self.size**2, zorder=zorder, **style)

    def _fan_out(self, links: Ints) -> Floats:
        """A line for each link. Parallel links bow out to either side."""
        ends = np.sort(np.column_stack([self.instance.tails[links], self.instance.heads[links]]), axis=1)
        _, bundle, sizes = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
        rank = np.argsort(np.argsort(bundle, kind="stable")) - (np.cumsum(sizes) - sizes)[bundle]
        bow = (rank - (sizes[bundle] - 1) / 2) * np.minimum(0.14, 0.6 / sizes[bundle])
        start, end = (self.places[ends] * self.stretch).swapaxes(0, 1)[:, :, None]
        sideways = (end - start)[..., ::-1] * (-1, 1) * bow[:, None, None]
        return (start + (end - start) * _STEPS + 4 * _STEPS * (1 - _STEPS) * sideways) / self.stretch


def _evenly_along(route: Floats) -> Floats:
    walked = np.append(0, np.linalg.norm(np.diff(route, axis=0), axis=1).cumsum())
    return np.column_stack([np.interp(_STEPS[:, 0] * walked[-1], walked, values) for values in route.T])
