"""The sites of an instance on an Axes, and lines for links between them."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.font_manager import FontProperties
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ..arrays import Floats, Ints, Mask
from ..instance import Instance
from ..io.outputs.colours import GREY, INK
from ..io.outputs.layers import along
from ..io.outputs.wording import number, shorten
from ..maps.distances import EARTH_RADIUS_KM
from .layout import beside, located_sites, site_places
from .sketch import Sketch
from .style import MOST_LABELS, frame, mark_size, points_per_unit, write_names

_SHARES = np.linspace(0, 1, 25)
_BACKBONE_WEIGHT = 8
_LONGEST_SCALE_BAR = 0.25  # as a share of the map's size


class SiteMap:
    """`shown` are all links that will be drawn. `backbone`, the main ones, shape a dense graph's layout."""

    def __init__(
        self, ax: Axes, instance: Instance, shown: Ints, backbone: Ints, sites: Ints | None = None
    ) -> None:
        self.ax, self.instance, self._backbone = ax, instance, backbone
        self._sites = np.arange(instance.node_count) if sites is None else sites
        self.size, self.stretch = mark_size(len(self._sites)), np.ones(2)
        self._located, self._true_places = located_sites(instance), site_places(instance, backbone)
        if instance.geographic and self._located.any():
            latitudes = self._true_places[self._sites, 1]
            self._latitude = math.radians(latitudes.min() + latitudes.max()) / 2
            self.stretch[1] = 1 / max(math.cos(self._latitude), 0.2)
        frame(ax, self.stretch[1])
        self.sketch = Sketch(instance, self._true_places, np.unique(shown), lambda at: at * self.stretch)
        routes = (shape.points for shape in self.sketch.links.values())
        drawn = [self.sketch.sites.points[self._sites], *routes]
        self._box = np.concatenate(drawn) / self.stretch
        self.scale = 1 / points_per_unit(ax, self._box)[0]  # the length in the sketch of one point
        self.places = self.sketch.sites.at(self.scale) / self.stretch

    def positions(self, labels: Iterable[Hashable]) -> Ints:
        return np.array([self.instance.node_position(label) for label in labels], dtype=int)

    def lines(self, links: Ints) -> list[Floats]:
        return [self.sketch.links[link].at(self.scale) / self.stretch for link in links.tolist()]

    def curves(self, links: Ints) -> Floats:
        """The same number of points along each link."""
        return np.array([along(line, _SHARES) for line in self.lines(links)]).reshape(-1, len(_SHARES), 2)

    def draw_links(self, links: Ints, label: str, width: float, **style: Any) -> None:
        self._draw(self.lines(links), label, width * self.size, **style)

    def draw_paths(self, paths: Sequence[Floats], label: str, width: float, **style: Any) -> None:
        """Lines that are no links, in the instance's coordinates."""
        self._draw(beside(self.instance, self._true_places, paths), label, width, **style)

    def draw_sites(self, taken: Floats | None = None) -> None:
        """Names keep clear of the points that are `taken`."""
        instance, is_listed = self.instance, np.isin(np.arange(self.instance.node_count), self._sites)
        served = instance.requirement.served(instance.node_count)
        guessed, optional = ~self._located & self._located.any(), ~served & is_listed
        hollow: dict[str, Any] = {"facecolor": "white", "edgecolor": GREY, "linewidths": self.size}
        solid: dict[str, Any] = {"color": INK, "linewidths": 0}
        self._dots(served & ~guessed, **solid)
        self._dots(instance.requirement.hubs, **solid, marker="s", s=70, label="hub")
        self._dots(optional & ~guessed, **hollow, label="junction" if instance.roads else "optional site")
        self._dots(served & guessed, **solid, marker="X", s=60, label="site without coordinates")
        self._dots(optional & guessed, **hollow, marker="X", s=60, label="optional site without coordinates")
        named = self._sites[served[self._sites]] if instance.roads else self._sites
        if 0 < len(named) <= MOST_LABELS:
            names = {place: shorten(instance.nodes[site]) for place, site in enumerate(named.tolist())}
            # The backbone counts several times, so that names cover other lines first.
            shown = np.array(list(self.sketch.links), dtype=int)
            lines = np.concatenate([self.curves(shown), *[self.curves(self._backbone)] * _BACKBONE_WEIGHT])
            dots = self.places[named] if taken is None else np.vstack([self.places[named], taken])
            write_names(self.ax, names, dots, lines, self.stretch / self.scale)

    def draw_scale_bar(self) -> None:
        """On the globe, it is true along the middle latitude."""
        longest = _LONGEST_SCALE_BAR * (np.ptp(self._box, axis=0) * self.stretch).max()
        if self._located.sum() < 2 or not longest:
            return
        is_globe = self.instance.geographic
        metres = 1000 * math.radians(EARTH_RADIUS_KM) * math.cos(self._latitude) if is_globe else 1
        power = 10 ** math.floor(math.log10(longest * metres))
        length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= longest * metres)
        label = f"{number(length / 1000)} km" if length >= 1000 else f"{number(length)} m"
        bar = AnchoredSizeBar(
            self.ax.transData,
            length / metres,
            label if is_globe else f"{number(length)} in x and y",
            "lower left",
            borderpad=0,
            sep=3,
            color=INK,
            frameon=False,
            fontproperties=FontProperties(size=8),
        )
        self.ax.add_artist(bar)

    def ring_sites(self, sites: Ints, s: float = 170, **style: Any) -> None:
        self._dots(sites, s=s, **{"linewidths": 0, "zorder": 4} | style)

    def _draw(
        self, lines: Sequence[Floats], label: str, width: float, autolim: bool = True, **style: Any
    ) -> None:
        if len(lines):
            self.ax.add_collection(LineCollection(lines, label=label, linewidths=width, **style), autolim)

    def _dots(self, sites: Ints | Mask, s: float = 26, zorder: float = 5, **style: Any) -> None:
        x, y = self.places[sites].T
        if len(x):
            self.ax.scatter(x, y, s=s * self.size**2, zorder=zorder, **style)
