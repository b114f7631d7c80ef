"""The lines of a map: their parts, their lengths, their direction, and where they meet."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints
from ...instance import Instance
from ..options import Options
from ..text.labels import some_at
from .draft import Draft
from .geometry import apart, in_space, placed
from .shapes import Shape, is_line

_SPOT_DIGITS = 8  # in degrees 1 mm, and in metres far less
_ASTRAY = 0.5  # a route that misses its site by this share of its length is worth a note
# In kilometres on the globe. Elsewhere the map's extent stands for 1,000 km.
_ONE_SITE, _NEAR_MISS, _USUAL_EXTENT = 1e-5, 1e-2, 1e3


def stitched(parts: Shape, geographic: bool) -> Shape:
    """Parts that meet end to end become one, in whichever order and direction they were drawn."""
    if len(parts) < 2:
        return parts
    ending_at = defaultdict(list)
    for place, part in reversed(list(enumerate(parts))):  # so that the earliest part is tried first
        for piece in (part[::-1], part):
            ending_at[_spot(piece[0], geographic)].append((place, piece))
    used, lines = set(), []
    for place, line in enumerate(parts):
        if place in used:
            continue
        used.add(place)
        for _ in ("forwards", "backwards"):
            chain, tip = [line], line[-1]
            while waiting := ending_at[_spot(tip, geographic)]:
                other, piece = waiting.pop()
                if other not in used:
                    used.add(other)
                    chain.append(piece[1:])
                    tip = piece[-1]
            line = np.concatenate(chain)[::-1]
        lines.append(line)
    return lines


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


def join_loose_ends(points: Floats, tips: Floats, geographic: bool) -> tuple[Ints, Floats]:
    """The site at each tip, and the points of the sites that this adds. Rounding errors do not part tips."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    known = np.flatnonzero(placed(points))
    everything = np.concatenate([points[known], tips])
    grid = np.round(_in_kilometres(everything, everything, geographic) / _ONE_SITE)
    cells, cell_of = np.unique(grid, axis=0, return_inverse=True)
    touching = KDTree(cells).query_pairs(1, p=np.inf, output_type="ndarray")
    adjacency = coo_array((np.ones(len(touching)), touching.T), shape=(len(cells),) * 2)
    spot_of = connected_components(adjacency, directed=False)[1][cell_of]
    first = np.unique(spot_of, return_index=True)[1][spot_of[len(known) :]]  # the first point at each tip
    new = np.unique(first[first >= len(known)])
    sites = np.r_[known, len(points) + np.searchsorted(new, np.arange(len(known), len(everything)))]
    return sites[first], everything[new]


def note_near_misses(instance: Instance, options: Options) -> None:
    """Only equal end points join lines. Say where a map seems to mean more."""
    from scipy.spatial import KDTree

    assert instance.coordinates is not None and instance.routes
    sites = np.flatnonzero(placed(instance.coordinates))
    points, geographic = instance.coordinates[sites], instance.geographic
    tree = KDTree(_in_kilometres(points, points, geographic))
    degrees = np.bincount(np.concatenate([instance.tails, instance.heads]), minlength=instance.node_count)
    is_near = np.isfinite(tree.query(tree.data, 2, distance_upper_bound=_NEAR_MISS)[0][:, 1])
    if near := some_at(instance.nodes, sites[is_near & (degrees[sites] < 2)]):
        options.note(f"Another site is very near to {near}, but only equal points are joined: snap them.")

    routes = instance.routes
    bends = np.concatenate([route[1:-1] for route in routes.values()])
    owners = np.repeat(list(routes), [len(route) - 2 for route in routes.values()])
    gaps, nearest = tree.query(_in_kilometres(bends, points, geographic), distance_upper_bound=_ONE_SITE)
    passed, owners = sites[nearest[np.isfinite(gaps)]], owners[np.isfinite(gaps)]
    passed = passed[(passed != instance.tails[owners]) & (passed != instance.heads[owners])]
    if through := some_at(instance.nodes, np.unique(passed)):
        options.note(f"A line passes through {through}, but joins only at its ends: split it there.")


def _in_kilometres(points: Floats, whole_map: Floats, geographic: bool) -> Floats:
    if geographic:
        return in_space(points, True)
    return (points - whole_map.min(axis=0)) / (np.ptp(whole_map, axis=0).max() or 1) * _USUAL_EXTENT
