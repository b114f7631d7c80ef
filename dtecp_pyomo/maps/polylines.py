"""Many lines as flat arrays, with Shapely's STR tree over their segments.

A segment is straight in the map's coordinates, as RFC 7946 has it. The tree only finds boxes that meet.
Distances are then taken in the tangent plane at that place, so they hold at any latitude and on any extent.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, spans
from ..errors import InputError
from .distances import scales_at, short_way

MOST_BOX_PAIRS = 40_000_000  # in one search
MOST_NEAR_PAIRS = 8_000_000  # of those, that are kept
_PAIRS_AT_A_TIME = 200_000
_TRIAL_BOXES = 32
_EARLY_MARGIN = 5  # a search ends once it heads for this many times the limit
_SEGMENTS_IN_A_LEAF = 8
_MOST_EXTRA_BOXES = 1_000_000


class Crowded(InputError):
    """Too much lies within some distance. The caller knows which option to blame."""

    def __init__(self, cause: str = "too many lines lie near each other", *place: Any) -> None:
        super().__init__(cause, *place)


class Feet(NamedTuple):
    """Where points come nearest to lines."""

    points: Ints
    lines: Ints
    alongs: Floats  # from the line's start
    gaps: Floats

    @classmethod
    def of_all(cls, batches: Sequence[Any]) -> Feet:
        return cls(*map(np.concatenate, zip(*batches, strict=True)))

    def take(self, rows: Any) -> Feet:
        return Feet(*(column[rows] for column in self))

    def nearest(self, keys: Ints) -> Feet:
        """The nearest foot for each key. Of equals, that of the first line."""
        order = np.lexsort((self.lines, self.gaps, keys))
        return self.take(order[np.unique(keys[order], return_index=True)[1]])


class Polylines:
    """Each vertex but a line's last starts a segment, which goes by the vertex's position."""

    def __init__(self, vertices: Floats, sizes: Ints, geographic: bool) -> None:
        self.vertices, self.geographic = vertices, geographic
        self.lasts = np.cumsum(sizes) - 1
        self.firsts = self.lasts - sizes + 1
        self.owners = np.repeat(np.arange(len(sizes)), sizes)
        self.steps = short_way(np.diff(vertices, axis=0, append=vertices[-1:]), geographic)
        self.steps[self.lasts] = 0
        middles = vertices[:, 1] + self.steps[:, 1] / 2
        self.step_lengths = np.hypot(*(self.steps * scales_at(middles, geographic)).T)
        totals = np.r_[0, np.cumsum(self.step_lengths, dtype=np.longdouble)][:-1]
        self.alongs = (totals - totals[self.firsts][self.owners]).astype(float)
        self._totals = totals.astype(float)
        self.offsets = self._totals[self.firsts]  # the length of all earlier lines
        self.lengths = self.alongs[self.lasts]
        self.segments = np.delete(np.arange(len(vertices)), self.lasts)

    @classmethod
    def of(cls, routes: Sequence[Floats], geographic: bool) -> Polylines:
        sizes = np.array([len(route) for route in routes], dtype=np.int64)
        return cls(np.concatenate([np.empty((0, 2)), *routes]), sizes, geographic)

    @classmethod
    def of_points(cls, points: Floats, geographic: bool) -> Polylines:
        return cls(points.repeat(2, axis=0), np.full(len(points), 2), geographic)

    def locate(self, lines: Ints, alongs: Floats) -> tuple[Ints, Floats]:
        """The segment and the point at these distances from the starts of these lines."""
        segments = np.searchsorted(self._totals, self.offsets[lines] + alongs, side="right") - 1
        segments = segments.clip(self.firsts[lines], self.lasts[lines] - 1)
        shares = ratio(alongs - self.alongs[segments], self.step_lengths[segments]).clip(0, 1)[:, None]
        points = self.vertices[segments] + shares * self.steps[segments]
        points = short_way(points, self.geographic and not (np.abs(self.vertices[:, 0]) > 180).any())
        points = np.where(shares < 1e-7, self.vertices[segments], points)
        return segments, np.where(shares > 1 - 1e-7, self.vertices[segments + 1], points)

    def stretches(self, lines: Ints, starts: Floats, ends: Floats) -> list[Floats]:
        """The points of each line between two distances from its start."""
        (firsts, heads), (lasts, tails) = self.locate(lines, starts), self.locate(lines, ends)
        firsts = firsts + (heads == self.vertices[firsts + 1]).all(axis=1)  # no vertex comes twice
        lasts = lasts - (tails == self.vertices[lasts]).all(axis=1)
        sizes = np.maximum(lasts - firsts, 0) + 2
        points, bounds = self.vertices.take(spans(firsts, sizes), axis=0, mode="clip"), np.cumsum(sizes)
        points[bounds - sizes], points[bounds - 1] = heads, tails
        return [points[end - size : end] for end, size in zip(bounds.tolist(), sizes.tolist(), strict=True)]

    def feet(self, points: Floats, distance: float) -> Feet:
        """A foot on each segment that comes within the distance of a point. Raises `Crowded`."""
        found, count = [(NO_INTS, NO_INTS, np.empty(0), np.empty(0))], 0
        for probes, segments in self.near(Polylines.of_points(points, self.geographic), distance):
            probes = probes // 2
            scales = scales_at(points[probes, 1], self.geographic)
            steps, offsets = self.steps[segments] * scales, self.seen_from(segments, points[probes]) * scales
            shares = ratio(dot(offsets, steps), dot(steps, steps)).clip(0, 1)
            gaps = np.hypot(*(offsets - shares[:, None] * steps).T)
            alongs = self.alongs[segments] + shares * self.step_lengths[segments]
            kept = gaps <= distance
            found.append((probes[kept], self.owners[segments[kept]], alongs[kept], gaps[kept]))
            if (count := count + int(kept.sum())) > MOST_NEAR_PAIRS:
                raise Crowded
        return Feet.of_all(found)

    def seen_from(self, segments: Ints, points: Floats) -> Floats:
        """The points relative to the starts of the segments, on their side of the antimeridian."""
        halves = self.steps[segments] / 2
        return short_way(points - self.vertices[segments] - halves, self.geographic) + halves

    def near(self, others: Polylines, distance: float) -> Iterator[tuple[Ints, Ints]]:
        """Batches of the others' segments and ours that may lie within the distance. Pairs may repeat."""
        import shapely

        if not (len(self.segments) and len(others.segments)):
            return
        (theirs, boxes), (ours, own_boxes) = others._boxes, self._boxes
        farthest = np.abs(boxes[:, :, 1]).max(axis=1) + distance / 110_000
        margins = 1.001 * distance / scales_at(farthest, self.geographic)
        margins = np.minimum(margins, 180) if self.geographic else margins
        boxes = np.stack([boxes[:, 0] - margins, boxes[:, 1] + margins], axis=1)
        for turn in (-360, 360) if self.geographic else ():
            west, east = (boxes[: len(margins), :, 0] + turn).T
            again = np.flatnonzero((east >= own_boxes[:, 0, 0].min()) & (west <= own_boxes[:, 1, 0].max()))
            theirs, boxes = np.r_[theirs, theirs[again]], np.concatenate([boxes, boxes[again] + (turn, 0)])

        tree, firsts, sizes = self._tree
        trial = shapely.linestrings(boxes[:: len(boxes) // _TRIAL_BOXES + 1])
        hits = [tree.query(box) for box in trial]
        if np.median([len(leaves) for leaves in hits]) * len(boxes) > MOST_BOX_PAIRS:
            raise Crowded
        expected = (np.mean([sizes[leaves].sum() for leaves in hits]) + 1) * len(boxes)
        count, batches = 0, min(int(expected) // _PAIRS_AT_A_TIME + 1, len(boxes))
        for batch in range(batches):  # each batch is spread over the map, so that none is all city centre
            asked, leaves = tree.query(shapely.linestrings(boxes[batch::batches]))
            asked, met = (batch + batches * asked).repeat(sizes[leaves]), spans(firsts[leaves], sizes[leaves])
            wide, own = boxes.take(asked, axis=0).T, own_boxes.take(met, axis=0).T
            along_x, along_y = ((wide[k, 0] <= own[k, 1]) & (own[k, 0] <= wide[k, 1]) for k in (0, 1))
            meets = along_x & along_y
            count += max(len(leaves), int(meets.sum()))
            if count > MOST_BOX_PAIRS * min(1, _EARLY_MARGIN * (batch + 1) / batches):
                raise Crowded
            yield theirs[asked[meets]], ours[met[meets]]

    @cached_property
    def _boxes(self) -> tuple[Ints, Floats]:
        """The segment and the two corners of each box. A long slanting segment gets several."""
        starts, steps = short_way(self.vertices[self.segments], self.geographic), self.steps[self.segments]
        widths = np.abs(steps).min(axis=1)
        usual = max(np.ptp(starts, axis=0).max() / np.sqrt(len(starts)), widths.sum() / _MOST_EXTRA_BOXES)
        counts = (widths / (usual or np.inf)).clip(0, np.sqrt(len(starts))).astype(np.int64) + 1
        steps = (steps / counts[:, None]).repeat(counts, axis=0)
        starts = starts.repeat(counts, axis=0) + steps * spans(np.zeros_like(counts), counts)[:, None]
        corners = np.stack([starts + np.minimum(steps, 0), starts + np.maximum(steps, 0)], axis=1)
        return self.segments.repeat(counts), corners

    @cached_property
    def _tree(self) -> tuple[Any, Ints, Ints]:
        """The tree, and the first box and the number of boxes in each leaf. Geometries take much memory."""
        import shapely

        segments, boxes = self._boxes
        is_first = (segments - self.firsts[self.owners[segments]]) % _SEGMENTS_IN_A_LEAF == 0
        firsts = np.flatnonzero(is_first | (np.diff(segments, prepend=-1) == 0))
        corners = np.minimum.reduceat(boxes[:, 0], firsts), np.maximum.reduceat(boxes[:, 1], firsts)
        diagonals = shapely.linestrings(np.stack(corners, axis=1))  # the lightest geometry that has this box
        return shapely.STRtree(diagonals), firsts, np.diff(firsts, append=len(segments))


def dot(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 0] + first[:, 1] * second[:, 1]


def cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def ratio(numerators: Floats, denominators: Floats) -> Floats:
    """0 where the denominator is 0."""
    return np.divide(numerators, denominators, out=np.zeros(len(numerators)), where=denominators != 0)
