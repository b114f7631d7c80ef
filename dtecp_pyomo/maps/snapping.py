"""Which points are one site."""

import numpy as np

from ..arrays import Floats, Ints, Mask, bucket
from .distances import in_space, placed
from .polylines import Polylines

# In kilometres on the globe. Elsewhere the map's extent stands for 1,000 km.
_ONE_SPOT, _USUAL_EXTENT = 1e-5, 1e3
_CENTIMETRE = 0.01


def rounding_of(points: Floats, geographic: bool) -> float:
    """The default tolerance: 1 cm, or on a plane 0.01, but in keeping with the map's extent."""
    if geographic:
        return _CENTIMETRE
    extent = float(np.ptp(points, axis=0).max()) or 1.0
    return min(max(_CENTIMETRE, 1e-8 * extent), 1e-5 * extent)


def join_loose_ends(points: Floats, tips: Floats, geographic: bool) -> tuple[Ints, Floats]:
    """The site at each tip, and the points of the sites that this adds. Rounding errors do not part tips."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    known = np.flatnonzero(placed(points))
    everything = np.concatenate([points[known], tips])
    rounded = np.round(_in_km(everything, geographic) / _ONE_SPOT)
    cells, cell_of = np.unique(rounded, axis=0, return_inverse=True)
    touching = KDTree(cells).query_pairs(1, p=np.inf, output_type="ndarray")
    adjacency = coo_array((np.ones(len(touching)), touching.T), shape=(len(cells),) * 2)
    spot_of = connected_components(adjacency, directed=False)[1][cell_of]
    first = np.unique(spot_of, return_index=True)[1][spot_of[len(known) :]]  # the first point at each tip
    new = np.unique(first[first >= len(known)])
    sites = np.r_[known, len(points) + np.searchsorted(new, np.arange(len(known), len(everything)))]
    return sites[first], everything[new]


def leaders(points: Floats, is_named: Mask, end_counts: Ints, distance: float, geographic: bool) -> Ints:
    """The point that each point joins, by leader clustering, which cannot run away along a chain.

    Each named point leads. Of the others, those that no line ends at come first, for they were drawn as
    points, and then those with the most neighbours. The rest join their nearest leader within the distance.
    An end that would be left dangling follows a neighbour, and so moves by at most twice the distance.
    """
    feet = Polylines.of_points(points, geographic).feet(points, distance)
    feet = feet.take(feet.points != feet.lines)
    starts, order = bucket(feet.points, len(points))
    neighbours, counts = feet.lines[order], np.diff(starts)
    leads = is_named | (counts == 0)
    is_taken = leads.copy()
    is_taken[feet.lines[is_named[feet.points]]] = True
    ranking = np.lexsort((-end_counts, -counts, end_counts > 0))
    for point in ranking[~is_taken[ranking]].tolist():
        if not is_taken[point]:
            leads[point] = True
            is_taken[neighbours[starts[point] : starts[point + 1]]] = True

    leader = np.arange(len(points))
    joining = feet.take(~leads[feet.points] & leads[feet.lines])
    joining = joining.nearest(joining.points)
    leader[joining.points] = joining.lines
    is_alone = np.bincount(leader, minlength=len(points)) == 1
    following = feet.take((is_alone & ~is_named & (end_counts == 1))[feet.points])
    following = following.nearest(following.points)
    leader[following.points] = leader[following.lines]
    return leader


def _in_km(points: Floats, geographic: bool) -> Floats:
    if geographic:
        return in_space(points, True)
    return (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1) * _USUAL_EXTENT
