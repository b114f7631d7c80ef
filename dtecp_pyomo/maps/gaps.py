"""What snapping left open: the gaps between a drawing's pieces, and ends that nearly touch a line."""

from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from .distances import placed
from .drawing import Drawing
from .polylines import Crowded, Polylines

NEAR_MISS = 1000  # times the rounding: 10 m
_SHORT_WAY = 3  # times that
_WIDENING = 4
_SEARCHES = 9  # the last reaches 650 km
_NEAR_SEARCHES, _MOST_PROBES_FAR_OUT = 2, 2000
_ALIKE, _SAME = 2, 1.0001  # ratios of two gaps


class Gap(NamedTuple):
    length: float
    site: int  # at one side of it


class Gaps:
    """Among some links and sites of a drawing. A site with no link counts as a line of no length."""

    def __init__(self, drawing: Drawing, links: Ints, sites: Ints) -> None:
        self._drawing, self._ends = drawing, drawing.ends[links]
        from ..graph.algorithms import components  # igraph is slow to import

        self.piece_of = components(len(drawing.points), self._ends[:, 0], self._ends[:, 1])
        self.piece_count = len(np.unique(self.piece_of[sites]))
        self._degrees = np.bincount(self._ends.ravel(), minlength=len(drawing.points))
        self._sites = sites[placed(drawing.points)[sites]]
        self._links = links

    def near_misses(self) -> list[Gap]:
        """Loose ends that come near a line to which no short way leads, nearest first."""
        probes, reach = self._sites[self._degrees[self._sites] == 1], NEAR_MISS * self._drawing.rounding
        if not len(probes):
            return []
        polylines, ends = self._lines()
        try:
            feet = polylines.feet(self._drawing.points[probes], reach)
        except Crowded:
            return []
        tips = np.full(len(self._degrees), -1)
        tips[ends.ravel()] = np.arange(ends.size)
        own, sides = np.divmod(tips[probes[feet.points]], 2)
        back = np.abs(feet.alongs - sides * polylines.lengths[own])
        is_next = (ends[feet.lines] == ends[own, 1 - sides, None]).any(axis=1)
        way = np.where(feet.lines == own, back, np.where(is_next, polylines.lengths[own], np.inf))
        feet = feet.take((way > _SHORT_WAY * reach) & (own >= 0))
        feet = feet.nearest(feet.points)
        return sorted(map(Gap, feet.gaps.tolist(), probes[feet.points].tolist()))

    def between_pieces(self) -> list[Gap]:
        """The gaps that Kruskal's method takes to join the pieces, and their like between the same pieces.

        The shortest come first. Wide ones may be missing.
        """
        from scipy.cluster.hierarchy import DisjointSet

        (polylines, ends), gaps = self._lines(), []
        pieces = DisjointSet(np.unique(self.piece_of[np.r_[self._sites, ends[:, 0]]]).tolist())
        own, is_loose = self.piece_of[self._sites], self._degrees < 2
        between: dict[frozenset[int], list[float]] = {}
        for search in range(_SEARCHES):
            # Of the largest piece only the loose ends look out, and in a large map not far.
            is_main = np.isin(own, list(pieces.subset(int(np.bincount(own).argmax()))))
            looks = search < _NEAR_SEARCHES or len(own) < _MOST_PROBES_FAR_OUT
            probes = self._sites[~is_main | (is_loose[self._sites] & looks)]
            if pieces.n_subsets == 1 or (search >= _NEAR_SEARCHES and len(probes) > _MOST_PROBES_FAR_OUT):
                break
            reach = NEAR_MISS * self._drawing.rounding * _WIDENING**search
            try:
                feet = polylines.feet(self._drawing.points[probes], reach)
            except Crowded:
                break
            feet = feet._replace(points=probes[feet.points], lines=self.piece_of[ends[feet.lines, 0]])
            feet = feet.take(self.piece_of[feet.points] != feet.lines)
            feet = feet.nearest(feet.points * len(self.piece_of) + feet.lines)
            feet = feet.take(np.argsort(feet.gaps, kind="stable"))
            for site, piece, _, length in zip(*(column.tolist() for column in feet), strict=True):
                pair = frozenset((int(self.piece_of[site]), piece))
                known = between.get(pair)
                if pieces.merge(*pair):
                    between[pair] = []
                elif not (known and is_loose[site] and known[-1] * _SAME < length <= _ALIKE * known[0]):
                    continue
                between[pair].append(length)
                gaps.append(Gap(length, site))
        return sorted(gaps)

    def _lines(self) -> tuple[Polylines, Ints]:
        drawing, lone = self._drawing, self._sites[self._degrees[self._sites] == 0]
        routes = [drawing.routes[link] for link in self._links.tolist()]
        drawn = np.flatnonzero([np.isfinite(route[0, 0] + route[-1, 0]) for route in routes])
        routes = [*(routes[row] for row in drawn.tolist()), *drawing.points[np.c_[lone, lone]]]
        return Polylines.of(routes, drawing.geographic), np.r_[self._ends[drawn], np.c_[lone, lone]]
