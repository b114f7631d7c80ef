"""Where sites and links are drawn, such that those that lie on each other stay visible.

Sites at one place step apart, and routes in one trench take lanes. Those steps are measured on the paper or
the screen, so a shape has its true points and its steps, and the scale of the drawing joins the two.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..instance import Instance
from ..io.outputs.layers import along
from .layout import placed_routes

_SITE_DISTANCE, _LANE_WIDTH = 11.0, 4.0  # in points or pixels
_SAME_PLACE = 1e-7  # as a share of the map's size
_SAME_DIRECTION = np.radians(2.5)
_BOW_BETWEEN_PARALLELS, _WIDEST_FAN, _BOW_OVER_SHORTER = 0.14, 0.6, 0.06  # as shares of a link's length
_ALONG = np.linspace(0, 1, 17)[:, None]


class Shape(NamedTuple):
    points: Floats
    steps: Floats

    def at(self, scale: float) -> Floats:
        """`scale` is the length on the map of one point or pixel."""
        return self.points + scale * self.steps


class Sketch:
    """`project` turns places into a plane in which both axes have the same scale."""

    def __init__(
        self, instance: Instance, places: Floats, links: Ints, project: Callable[[Floats], Floats]
    ) -> None:
        points = project(places)
        self._grain = _SAME_PLACE * (np.ptp(points, axis=0).max() or 1)
        spots = np.unique(np.round(points / self._grain), axis=0, return_inverse=True)[1].ravel()
        self.sites = Shape(points, _side_steps(spots))
        routes = placed_routes(instance, places, links)
        bent = {link: project(route) for link, route in routes.items() if len(route) > 2}
        straight = links[~np.isin(links, list(bent))]
        ends = np.column_stack([instance.tails[straight], instance.heads[straight]])
        self.links = dict(zip(straight.tolist(), self._straight(ends, spots), strict=True))
        for (link, route), steps in zip(bent.items(), self._lanes(list(bent.values())), strict=True):
            steps[[0, -1]] += self.sites.steps[[instance.tails[link], instance.heads[link]]]
            self.links[link] = Shape(route, steps)

    def middle(self, links: Sequence[int]) -> Shape:
        """The middle of a link or of a run of links, with the points just before and after it."""
        lengths = np.cumsum([self.length([link]) for link in links])
        points, steps = self.links[links[int(np.searchsorted(lengths, lengths[-1] / 2))]]
        return Shape(along(points, np.array([0.45, 0.5, 0.55])), steps.mean(axis=0, keepdims=True))

    def length(self, links: Sequence[int]) -> float:
        return float(sum(np.hypot(*np.diff(self.links[link].points, axis=0).T).sum() for link in links))

    def _straight(self, ends: Ints, spots: Ints) -> list[Shape]:
        """Links between the same two places bow out to either side, as does one that would cover another."""
        is_turned = spots[ends[:, 0]] - spots[ends[:, 1]] + np.sign(ends[:, 0] - ends[:, 1]) / 2 > 0
        ends = np.where(is_turned[:, None], ends[:, ::-1], ends)
        _, first, bundle, sizes = np.unique(
            spots[ends], axis=0, return_index=True, return_inverse=True, return_counts=True
        )
        bundle = bundle.ravel()
        spacing = np.minimum(_BOW_BETWEEN_PARALLELS, _WIDEST_FAN / sizes[bundle])
        points, steps = self.sites.points[ends], self.sites.steps[ends]
        lefts = (steps.sum(axis=1) * _left_of(points[:, 1] - points[:, 0])).sum(axis=1)
        ranks, order = np.empty_like(bundle), np.argsort(lefts, kind="stable")  # so that they do not cross
        ranks[order] = _ranks(bundle[order])
        bows = (ranks - (sizes[bundle] - 1) / 2) * spacing
        sides = _side_away_from_shorter(spots[ends[first]], points[first])
        bows += _BOW_OVER_SHORTER * (sides * (sizes % 2))[bundle]
        return [
            Shape(_bowed(tips, bow), _bowed(moves, bow)) if bow else Shape(tips, moves)
            for tips, moves, bow in zip(points, steps, bows.tolist(), strict=True)
        ]

    def _lanes(self, routes: list[Floats]) -> list[Floats]:
        """For each point of each route, the step to its lane. The first route over a stretch stays on it."""
        if not routes:
            return []
        points, stops = np.concatenate(routes), np.cumsum(list(map(len, routes)))
        spots = np.unique(np.round(points / self._grain), axis=0, return_inverse=True)[1].ravel()
        codes = np.minimum(spots[:-1], spots[1:]) * len(points) + np.maximum(spots[:-1], spots[1:])
        codes[stops[:-1] - 1] = -stops[:-1]  # from one route to the next is no stretch
        ways = np.diff(points, axis=0) * np.sign(np.diff(spots))[:, None]
        sides = _left_of(ways) / np.maximum(np.hypot(*ways.T), self._grain)[:, None]
        steps = _LANE_WIDTH * _ranks(np.unique(codes, return_inverse=True)[1])[:, None] * sides
        after, before = np.vstack([steps, (0, 0)]), np.vstack([(0, 0), steps])
        return np.split(np.where(after.any(axis=1, keepdims=True), after, before), stops[:-1])


def _ranks(kinds: Ints) -> Ints:
    """For each item, how many of its kind come before it."""
    sizes = np.bincount(kinds)
    return np.argsort(np.argsort(kinds, kind="stable")) - (np.cumsum(sizes) - sizes)[kinds]


def _side_steps(spots: Ints) -> Floats:
    """Sites at one place stand on a small circle around it."""
    counts = np.bincount(spots)[spots]
    angles = 2 * np.pi * _ranks(spots) / counts + 3 * np.pi / 4
    radii = np.where(counts > 1, _SITE_DISTANCE / 2 * np.sqrt(counts - 1), 0)
    return radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def _side_away_from_shorter(spots: Ints, tips: Floats) -> Floats:
    """1 for left or -1 for right, for a link that leaves some place in the direction of a shorter one."""
    ways = np.concatenate([tips[:, 1] - tips[:, 0], tips[:, 0] - tips[:, 1]])
    lengths, starts = np.hypot(*ways.T), spots.T.ravel()
    angles = (np.arctan2(ways[:, 1], ways[:, 0]) + 1) % (2 * np.pi)  # no seam along an axis
    order = np.lexsort((lengths, angles, starts))
    order = order[lengths[order] > 0]
    one, other = order[:-1], order[1:]
    is_close = (starts[one] == starts[other]) & (angles[other] - angles[one] < _SAME_DIRECTION)
    sides, is_longer = np.zeros(len(ways)), lengths[one] > lengths[other]
    sides[np.where(is_longer, one, other)[is_close]] = np.where(is_longer, -1, 1)[is_close]
    forwards, backwards = sides.reshape(2, -1)
    return np.where(forwards, forwards, -backwards)


def _left_of(ways: Floats) -> Floats:
    return ways[..., ::-1] * (-1, 1)


def _bowed(tips: Floats, bow: float) -> Floats:
    way = tips[1] - tips[0]
    return tips[0] + way * _ALONG + 4 * _ALONG * (1 - _ALONG) * bow * _left_of(way)
