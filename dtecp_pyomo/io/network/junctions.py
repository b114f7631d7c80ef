"""Where the lines of a map meet."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...instance import Instance
from ..options import Options
from ..text.wording import some
from .geometry import in_space, placed
from .routes import misses

# In kilometres on the globe. Elsewhere the map's extent stands for 1,000 km.
_SAME_SPOT, _NEAR_MISS, _USUAL_EXTENT = 1e-5, 1e-2, 1e3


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
    backwards = drawn[
        misses(tips[drawn, ::-1], at_ends, geographic) < misses(tips[drawn], at_ends, geographic)
    ]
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
    grid = np.round(_in_kilometres(everything, everything, geographic) / _SAME_SPOT)
    cells, cell_of = np.unique(grid, axis=0, return_inverse=True)
    touching = KDTree(cells).query_pairs(1, p=np.inf, output_type="ndarray")
    adjacency = coo_array((np.ones(len(touching)), touching.T), shape=(len(cells),) * 2)
    spot_of = connected_components(adjacency, directed=False)[1][cell_of]
    first = np.unique(spot_of, return_index=True)[1][
        spot_of[len(known) :]
    ]  # of all points at each tip's spot
    new = np.unique(first[first >= len(known)])
    sites = np.concatenate(
        [known, len(points) + np.searchsorted(new, np.arange(len(known), len(everything)))]
    )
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
    if near := _labels(instance, sites[is_near & (degrees[sites] < 2)]):
        options.note(f"Another site is very near to {near}, but only equal points are joined: snap them.")

    routes = instance.routes
    bends = np.concatenate([route[1:-1] for route in routes.values()])
    owners = np.repeat(list(routes), [len(route) - 2 for route in routes.values()])
    gaps, nearest = tree.query(_in_kilometres(bends, points, geographic), distance_upper_bound=_SAME_SPOT)
    passed, owners = sites[nearest[np.isfinite(gaps)]], owners[np.isfinite(gaps)]
    passed = passed[(passed != instance.tails[owners]) & (passed != instance.heads[owners])]
    if through := _labels(instance, np.unique(passed)):
        options.note(f"A line passes through {through}, but joins only at its ends: split it there.")


def _labels(instance: Instance, sites: Sequence[Any] | Ints) -> str:
    return some([instance.nodes[site] for site in sites])


def _in_kilometres(points: Floats, whole_map: Floats, geographic: bool) -> Floats:
    if geographic:
        return in_space(points, True)
    return (points - whole_map.min(axis=0)) / (np.ptp(whole_map, axis=0).max() or 1) * _USUAL_EXTENT
