"""Where lines meet: at ends that nearly touch, at an end or a point on a line, and where they cross."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask
from .distances import in_space, placed, short_way
from .drawing import Drawing
from .polylines import MOST_NEAR_PAIRS, Crowded, Feet, Polylines, cross, ratio
from .snapping import join_loose_ends, leaders

_ONE_PASS = 3  # feet of one site this many tolerances apart along a line are one pass of that line
_PARALLEL = 1e-9  # the sine of an angle


@dataclass(frozen=True, kw_only=True)
class Joining:
    """What makes lines meet."""

    snap: float | None = None  # None leaves it at the rounding of coordinates
    split: bool = True
    crossings: bool = False
    shared_vertices: bool = False


class Changes(NamedTuple):
    """What joining did. Sites are positions in the drawing."""

    snapped: Ints  # the sites that another has joined
    cut_at: Ints  # the sites that split a line, or would, were that allowed
    cut_lines: Ints
    crossings: Ints


def connect(
    drawing: Drawing, loose: Ints, is_named: Mask, is_idle: Mask, joining: Joining
) -> tuple[Drawing, Changes]:
    """Snap the sites that have no name, and split the `loose` links. An idle site splits none."""
    polylines, known = drawing.polylines(loose), len(drawing.points)
    distance = drawing.rounding if joining.snap is None else max(joining.snap, drawing.rounding / 1000)
    if joining.shared_vertices and joining.split:
        drawing = _with_new_junctions(drawing, _forks(polylines))
    first_crossing = len(drawing.points)
    if joining.crossings:
        drawing = _with_new_junctions(drawing, crossings(polylines))
    added = np.zeros(len(drawing.points) - known, dtype=bool)
    is_named, is_idle = np.r_[is_named, added], np.r_[is_idle, added]

    sites = np.flatnonzero(placed(drawing.points) & drawing.is_kept)
    leader = np.arange(len(drawing.points))
    if joining.snap or (joining.snap is None and joining.split and not drawing.geographic):
        end_counts = np.where(sites < known, drawing.degrees[sites], 2)
        found = leaders(drawing.points[sites], is_named[sites], end_counts, distance, drawing.geographic)
        leader[sites] = sites[found]
    snapped = np.unique(leader[:known][leader[:known] != np.arange(known)])

    probes = sites[~is_idle[leader[sites]]]  # each from where it was drawn, and not from its leader
    drawing = drawing.joined(leader)
    try:
        feet = polylines.feet(drawing.points[probes], distance)
    except Crowded:
        if joining.split:
            raise
        feet = polylines.feet(drawing.points[:0], distance)
    feet = feet._replace(points=leader[probes[feet.points]])
    cuts = _passes(drawing, feet, drawing.ends[loose], polylines.lengths, is_named, distance)
    if joining.split:
        drawing = drawing.cut(loose[cuts.lines], cuts.alongs, cuts.points)
    drawing = replace(drawing, is_kept=drawing.is_kept & ((drawing.degrees > 0) | (leader < known)))
    crossed = np.flatnonzero(drawing.is_kept[first_crossing:]) + first_crossing
    return drawing, Changes(snapped, np.unique(cuts.points), loose[np.unique(cuts.lines)], crossed)


def _passes(
    drawing: Drawing, feet: Feet, ends: Ints, lengths: Floats, is_named: Mask, distance: float
) -> Feet:
    """One foot for each time that a line passes a site, other than at its ends."""
    lines = np.arange(len(ends)).repeat(2)
    tips = Feet(ends.ravel(), lines, np.c_[0 * lengths, lengths].ravel(), np.full(len(lines), -1.0))
    feet = Feet.of_all([feet, tips])
    feet = feet.take(np.lexsort((feet.alongs, feet.points, feet.lines)))
    is_further = np.diff(feet.alongs) > _ONE_PASS * max(distance, drawing.rounding)
    is_new = (np.diff(feet.lines) != 0) | (np.diff(feet.points) != 0) | is_further
    feet = feet.nearest(np.cumsum(np.r_[0, is_new])[: len(feet.lines)])

    from_tips = np.c_[feet.alongs, lengths[feet.lines] - feet.alongs]
    is_inside = (feet.gaps >= 0) & (from_tips.min(axis=1) > min(distance, drawing.rounding))
    # A line that ends at one named site is not pulled over to another beside it.
    is_beside = (np.hypot(from_tips, feet.gaps[:, None]) <= distance) & is_named[ends[feet.lines]]
    is_pulled = is_named[feet.points] & is_beside.any(axis=1) & (feet.gaps > drawing.rounding)
    return feet.take(is_inside & ~is_pulled)


def _with_new_junctions(drawing: Drawing, points: Floats) -> Drawing:
    if not len(points):
        return drawing
    known = drawing.points[drawing.is_kept]
    return drawing.with_junctions(join_loose_ends(known, points, drawing.geographic)[1])


def _forks(polylines: Polylines) -> Floats:
    """The vertices with more than two neighbours. A street that is drawn twice adds none."""
    vertices = polylines.vertices
    spots, points = join_loose_ends(vertices[:0], vertices, polylines.geographic)
    steps = np.sort(np.c_[spots[polylines.segments], spots[polylines.segments + 1]], axis=1)
    codes = np.unique((steps[:, 0] * len(points) + steps[:, 1])[steps[:, 0] != steps[:, 1]])
    return points[np.bincount(np.concatenate(np.divmod(codes, len(points))), minlength=len(points)) > 2]


def crossings(polylines: Polylines) -> Floats:
    """The points at which segments cross or touch, but for those that follow each other or run together."""
    found, count = [_forks(polylines)] if len(polylines.segments) else [polylines.vertices], 0
    for ones, others in polylines.near(polylines, 0):
        ones, others = ones[ones < others], others[ones < others]
        steps, other_steps = polylines.steps[ones], polylines.steps[others]
        offsets, turns = polylines.seen_from(ones, polylines.vertices[others]), cross(steps, other_steps)
        shares = np.c_[ratio(cross(offsets, other_steps), turns), ratio(cross(offsets, steps), turns)]
        is_slanting = np.abs(turns) > _PARALLEL * np.hypot(*steps.T) * np.hypot(*other_steps.T)
        off_centre = np.abs(shares - 0.5)
        # Where two vertices meet, it takes a fork.
        meets = is_slanting & (off_centre < 0.5 + 1e-9).all(axis=1) & (off_centre < 0.5 - 1e-9).any(axis=1)
        found.append(polylines.vertices[ones[meets]] + shares[meets, :1] * steps[meets])
        if (count := count + int(meets.sum())) > MOST_NEAR_PAIRS // 4:
            raise Crowded
    points = short_way(np.concatenate(found), polylines.geographic)
    return points[np.lexsort(points.T[::-1])]


def originals(drawing: Drawing, tolerance: float, ranks: Floats) -> Ints:
    """For each link, the one of least rank that has the same ends and the same route."""
    found = np.arange(len(drawing.ends))
    codes = drawing.ends.min(axis=1) * len(drawing.points) + drawing.ends.max(axis=1)
    _, kinds, counts = np.unique(codes, return_inverse=True, return_counts=True)
    links = np.lexsort((ranks, codes))
    links = links[counts[kinds[links]] > 1]
    polylines, shares = drawing.polylines(links), np.linspace(0, 1, 9)[1:-1]
    rows = np.arange(len(links))
    _, marks = polylines.locate(rows.repeat(len(shares)), np.outer(polylines.lengths, shares).ravel())
    marks = in_space(marks, True) * 1000 if drawing.geographic else marks
    marks = marks.reshape(len(links), len(shares), marks.shape[1])
    while len(rows):
        _, firsts, kinds = np.unique(codes[links[rows]], return_index=True, return_inverse=True)
        models = rows[firsts[kinds]]
        misses = [np.linalg.norm(marks[rows, ::step] - marks[models], axis=2).max(axis=1) for step in (1, -1)]
        is_same = np.minimum(*misses) <= tolerance
        found[links[rows[is_same]]] = links[models[is_same]]
        rows = rows[~is_same]
    return found


def pinned(parts: list[Floats], distance: float, shortest: float) -> list[Floats]:
    """In a plane, a vertex is added to each segment above some length where an end or a point lies on it.

    A straight line bends a little in another coordinate system, and would then miss that end.
    """
    polylines = Polylines.of(parts, False)
    long = np.flatnonzero(polylines.step_lengths > shortest)
    straight = Polylines(polylines.vertices[np.c_[long, long + 1].ravel()], np.full(len(long), 2), False)
    tips = polylines.vertices[np.r_[polylines.firsts, polylines.lasts]]
    try:
        feet = straight.feet(np.unique(tips, axis=0) if len(long) else tips[:0], distance)
    except Crowded:
        return parts
    feet = feet.take(np.minimum(feet.alongs, straight.lengths[feet.lines] - feet.alongs) > distance)
    if not len(feet.lines):
        return parts
    feet = feet.take(np.unique(np.c_[feet.lines, feet.alongs], axis=0, return_index=True)[1])
    segments, pins = long[feet.lines], straight.locate(feet.lines, feet.alongs)[1]
    vertices = np.insert(polylines.vertices, segments + 1, pins, axis=0)
    return np.split(vertices, (polylines.firsts + np.searchsorted(segments, polylines.firsts))[1:])
