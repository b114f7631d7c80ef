"""Which pairs of sites are worth a link: near neighbours, and the Delaunay edges, which bridge all gaps."""

from contextlib import suppress

import numpy as np

from ...arrays import Floats, Ints
from ..text.limits import NEAREST_HINT, check_limit
from .geometry import in_space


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

    with suppress(QhullError):
        # On the globe the triangles are faces of the convex hull. The centre closes the hull's far side.
        is_flat = spots.shape[1] == 2
        mesh = Delaunay(spots) if is_flat else ConvexHull(np.vstack([spots, np.zeros(3)]), qhull_options="Qc")
        sides = mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        # Qhull leaves out a point that all but coincides with another. It joins that one's triangle.
        spare, triangles = mesh.coplanar[:, 0], mesh.simplices[mesh.coplanar[:, 1]]
        edges = np.concatenate([sides, np.column_stack([np.repeat(spare, 3), triangles.ravel()])])
        return edges[(edges < len(spots)).all(axis=1)]
    # All lie on one line. Links to the next spot but one give each a second path.
    order = np.argsort(spots[:, np.ptp(spots, axis=0).argmax()])
    return np.concatenate([np.column_stack([order[:-step], order[step:]]) for step in (1, 2)])
