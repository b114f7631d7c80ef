"""Which pairs of sites are worth a link: near neighbours, and the Delaunay edges, which bridge all gaps."""

from contextlib import suppress

import numpy as np

from ...arrays import Floats, Ints
from ..text.limits import NEAREST_HINT, check_limit
from .geometry import EARTH_RADIUS_KM, in_space


def candidate_pairs(points: Floats, geographic: bool, nearest: int | None) -> tuple[Ints, Ints]:
    """The smaller and the larger position of each pair, in row order. Without `nearest`, of all pairs."""
    size = len(points)
    if nearest is None or nearest >= size - 1:
        check_limit("links", size * (size - 1) // 2, hint=NEAREST_HINT)
        tails, heads = np.triu_indices(size, 1)
        return tails.astype(np.int32), heads.astype(np.int32)
    from scipy.spatial import KDTree

    check_limit("links", size * int(nearest), hint=": give --nearest a smaller number")
    space = in_space(points, geographic)
    if not geographic:  # Qhull loses digits far from the origin, and squares may overflow
        space = space / (np.abs(space).max() or 1)
        space -= space.mean(axis=0)
    near = KDTree(space).query(space, nearest + 1)[1]
    own = np.repeat(np.arange(size), nearest + 1)
    pairs = np.sort(np.concatenate([np.column_stack([own, near.ravel()]), _delaunay_pairs(space)]), axis=1)
    codes = np.unique((pairs[:, 0] * size + pairs[:, 1])[pairs[:, 0] != pairs[:, 1]])
    return (codes // size).astype(np.int32), (codes % size).astype(np.int32)


def _delaunay_pairs(space: Floats) -> Ints:
    """Sites that share a spot form a chain. Both of its ends take the spot's edges, so it is no spur."""
    spots, spot_of = np.unique(space, axis=0, return_inverse=True)
    order = np.argsort(spot_of, kind="stable")
    is_same_spot = np.diff(spot_of[order]) == 0
    first, last = order[np.r_[True, ~is_same_spot]], order[np.r_[~is_same_spot, True]]
    chains = np.column_stack([order[:-1], order[1:]])[is_same_spot]
    edges = _delaunay_edges(spots)
    return np.concatenate([first[edges], last[edges], chains])


def _delaunay_edges(spots: Floats) -> Ints:
    from scipy.spatial import ConvexHull, Delaunay, QhullError

    flat = spots if spots.shape[1] == 2 else _stereographic(spots)
    with suppress(QhullError):
        if flat is None:  # on a whole sphere, the triangles are the faces of the hull
            return _sides(ConvexHull(spots).simplices)
        mesh = Delaunay(flat)
        # Qhull leaves out a point that all but coincides with another. It joins that one's triangle.
        spare, triangle = mesh.coplanar[:, 0], mesh.simplices[mesh.coplanar[:, 1]]
        joins = np.column_stack([np.repeat(spare, 3), triangle.ravel()])
        edges = np.concatenate([_sides(mesh.simplices), joins])
        return edges[(edges < len(spots)).all(axis=1)]
    # All lie on one line. Links to the next spot but one give each a second path.
    order = np.argsort(spots[:, np.ptp(spots, axis=0).argmax()])
    return np.concatenate([np.column_stack([order[:-step], order[step:]]) for step in (1, 2)])


def _sides(triangles: Ints) -> Ints:
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).astype(np.int64)


def _stereographic(spots: Floats) -> Floats | None:
    """A flat map of spots in one hemisphere. It keeps circles, and so it keeps Delaunay triangles."""
    _, _, (centre, *tangents) = np.linalg.svd(spots.mean(axis=0, keepdims=True))
    heights = spots @ centre
    if not ((heights > 0).all() or (heights < 0).all()):
        return None
    return spots @ np.transpose(tangents) / (EARTH_RADIUS_KM + np.abs(heights))[:, None]
