"""The lines of a map: their parts, their lengths, and their direction."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...arrays import Floats, Ints
from ...attributes.graph import WGS84
from ...maps.distances import apart, fit_on_globe, placed
from ...maps.polylines import Crowded
from ...maps.snapping import leaders
from ..options import Options
from .draft import Draft
from .shapes import Shape, converted, is_line

_SPOT_DIGITS = 8  # in degrees 1 mm, and in metres far less
_ASTRAY = 0.5  # a route that misses its site by this share of its length is worth a note


def stitched(parts: Shape, geographic: bool, spots: Sequence[Sequence[Hashable]] = ()) -> Shape:
    """Parts that meet end to end become one, in whichever order and direction they were drawn.

    `spots` may say where each part starts and ends.
    """
    if len(parts) < 2:
        return parts
    spots = spots or [[_spot(tip, geographic) for tip in part[[0, -1]]] for part in parts]
    ending_at = defaultdict(list)
    for place, part in reversed(list(enumerate(parts))):  # so that the earliest part is tried first
        start, end = spots[place]
        ending_at[end].append((place, part[::-1], start))
        ending_at[start].append((place, part, end))
    used, lines = set(), []
    for place, line in enumerate(parts):
        if place in used:
            continue
        used.add(place)
        for tip in reversed(spots[place]):
            chain = [line]
            while waiting := ending_at[tip]:
                other, piece, far_tip = waiting.pop()
                if other not in used:
                    used.add(other)
                    is_repeat = _spot(piece[0], geographic) == _spot(chain[-1][-1], geographic)
                    chain.append(piece[int(is_repeat) :])
                    tip = far_tip
            line = np.concatenate(chain)[::-1]
        lines.append(line)
    return lines


def stitched_within(shapes: list[Shape], distance: float, geographic: bool) -> list[Shape]:
    """Each line with those of its pieces stitched whose ends snap together."""
    tips = np.array([piece[[0, -1]] for shape in shapes if len(shape) > 1 for piece in shape]).reshape(-1, 2)
    try:
        found = leaders(tips, np.zeros(len(tips), bool), np.ones(len(tips), int), distance, geographic)
    except Crowded:  # snapping will refuse this distance
        return shapes
    spots = iter(found.reshape(-1, 2).tolist())
    return [stitched(s, geographic, list(islice(spots, len(s)))) if len(s) > 1 else s for s in shapes]


def on_the_globe(draft: Draft, crs: str | None, options: Options, or_degrees: bool = False) -> Draft:
    """A draft in the plane of this system comes to be in longitude and latitude, if that is possible."""
    instance, points = draft.instance, draft.instance.coordinates
    if points is None or instance.geographic:
        return draft
    if or_degrees and not draft.crs and fit_on_globe(points):
        crs, note = "EPSG:4326", "x and y are taken for longitude and latitude."
    elif crs and not WGS84.fullmatch(crs):
        origin = "" if draft.crs else " from the lines' system"
        note = f"x and y are converted to longitude and latitude{origin}."
    else:
        return draft
    known, routes = np.flatnonzero(placed(points)), instance.routes or {}
    lines = [[routes[link]] if link in routes else [] for link in range(instance.edge_count)]
    (sites, *lines), geographic = converted([list(points[known, None]), *lines], crs, options)
    if not geographic:
        return draft
    options.note(note)
    points = points.copy()
    points[known] = np.concatenate(sites)
    instance = replace(instance, coordinates=points, geographic=True)
    return with_routes(replace(draft, instance=instance), lines, options)


def with_routes(draft: Draft, shapes: Sequence[Shape], options: Options) -> Draft:
    """Each route comes to run from its link's source to its target."""
    instance = draft.instance
    links = np.flatnonzero([is_line(shape) for shape in shapes])
    if not len(links) or instance.coordinates is None:
        return draft
    lines = [shapes[link] for link in links.tolist()]
    joined = (stitched(parts, instance.geographic) for parts in lines)
    routes = [parts[0] if len(parts) == 1 else np.concatenate(parts) for parts in joined]
    lengths = np.full(instance.edge_count, np.nan)
    lengths[links] = _lengths(lines, instance.geographic)

    sites = instance.coordinates[np.column_stack([instance.tails[links], instance.heads[links]])]
    tips = np.array([route[[0, -1]] for route in routes])
    as_drawn, reverse = (misses(tips[:, ::step], sites, instance.geographic) for step in (1, -1))
    astray = links[np.minimum(as_drawn, reverse) > _ASTRAY * lengths[links]]
    for link in astray[instance.tails[astray] != instance.heads[astray]][:1]:
        options.note(f"Some routes end far from the sites that they name, such as {instance.describe(link)}.")
    turned = [route[::-1] if turn else route for route, turn in zip(routes, reverse < as_drawn, strict=True)]
    instance = replace(instance, routes=dict(zip(links.tolist(), turned, strict=True)))
    return replace(draft, instance=instance, lengths=lengths)


def misses(tips: Floats, sites: Floats, geographic: bool) -> Floats:
    """How far the two tips of each route lie from its two sites, of which those without a point count 0."""
    tips, sites = tips.reshape(-1, 2), sites.reshape(-1, 2)
    return np.where(placed(sites), apart(tips, sites, geographic), 0).reshape(-1, 2).sum(axis=1)


def _lengths(shapes: Sequence[Shape], geographic: bool) -> Floats:
    parts = [part for shape in shapes for part in shape]
    points, sizes = np.concatenate(parts), np.array([len(part) for part in parts])
    steps = np.append(apart(points[:-1], points[1:], geographic), 0)
    steps[np.cumsum(sizes) - 1] = 0  # from one part's end to the next one's start
    owners = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
    return np.bincount(np.repeat(owners, sizes), steps).astype(float)


def _spot(point: Floats, geographic: bool) -> tuple[float, float]:
    x, y = point.round(_SPOT_DIGITS).tolist()
    return (180 if geographic and x == -180 else x), y


def locate_named_sites(points: Floats, ends: Ints, tips: Floats, geographic: bool) -> None:
    """Give points to the sites that only lines name, and turn each line's tips to match its ends.

    A line may be drawn against the order of its ends. But a site lies where most of its lines have a tip.
    """
    votes: dict[int, Counter[tuple[float, ...]]] = defaultdict(Counter)
    drawn = np.flatnonzero(placed(tips[:, 0]))
    known = placed(points)
    for sites, both in zip(ends[drawn].tolist(), tips[drawn].tolist(), strict=True):
        for side, site in enumerate(sites):
            if site >= 0 and not known[site]:
                votes[site].update(dict.fromkeys((tuple(both[side]), tuple(both[1 - side])), 1))
    for site, counts in votes.items():
        for spot, count in counts.most_common(1):
            if count > 1:
                points[site] = spot

    at_ends = np.vstack([points, [np.nan, np.nan]])[ends[drawn]]  # an end with no name is -1
    as_drawn, reverse = (misses(tips[drawn, ::step], at_ends, geographic) for step in (1, -1))
    backwards = drawn[reverse < as_drawn]
    tips[backwards] = tips[backwards, ::-1]
    open_ends = (ends[drawn] >= 0) & np.isnan(at_ends[:, :, 0])
    points[ends[drawn][open_ends][::-1]] = tips[drawn][open_ends][::-1]
