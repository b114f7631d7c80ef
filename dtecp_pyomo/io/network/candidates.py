"""Straight candidate links: between all sites, or between near neighbours and along Delaunay edges."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, chunks
from ...errors import InputError
from ...instance import EdgeId, Instance
from ...maps.distances import apart, euclidean, great_circle, in_space, placed
from ..options import Options
from ..rules.lookup import pair_codes
from ..text.labels import quote, some
from ..text.limits import NEAREST_HINT, check_limit
from .costs import distance_words, in_lengths
from .draft import Draft

Metric = Callable[[Floats, Floats], Floats]  # the distances between points, which hold one axis per row
RowCosts = Callable[[int], Floats]  # the costs from node i to the nodes after it


def between_sites(draft: Draft, options: Options) -> tuple[Instance, str]:
    """The instance with its links, and what they cost in words."""
    instance, points = draft.instance, draft.instance.coordinates
    if points is None:
        raise InputError("the file lists only sites, and these have no coordinates")
    for site in np.flatnonzero(~placed(points))[:1]:
        raise draft.error(site, f"the coordinates of {quote(str(instance.nodes[site]))} are missing")
    if options.nearest is None:
        metric = great_circle if instance.geographic else euclidean
        tails, heads, costs = all_links(instance.node_count, distances(points, metric))
    else:
        tails, heads = candidate_pairs(points, instance.geographic, options.nearest)
        costs = _distances(instance, points, tails, heads)
    options.note(f"The file lists only sites. The candidates join {which_pairs(options)}.")
    linked = replace(instance, edge_ids=range(len(costs)), tails=tails, heads=heads, costs=costs)
    return in_lengths(linked), distance_words(instance, options)


def all_built(instance: Instance, built_cost: str, options: Options) -> Instance:
    built = np.flatnonzero(instance.usable)
    exception = ", but for the forbidden ones" if len(instance.forbidden) else ""
    options.note(
        f"The file's links are built already{exception}. In the total they count at {built_cost}, "
        "and the new cost leaves them out."
    )
    if 0 < len(instance.built) < len(built):
        options.note("That includes the links that the file does not mark as built.")
    return replace(instance, built=built)


def upgraded(instance: Instance, built_cost: str, options: Options) -> tuple[Instance, str]:
    """Any two sites that have no link may get a new one."""
    points = instance.coordinates
    if points is None:
        options.note("The sites have no coordinates, so there are no candidates: add --sites FILE.")
        return instance, built_cost
    sites = np.flatnonzero(placed(points)).astype(np.int32)
    tails, heads = map(sites.take, candidate_pairs(points[sites], instance.geographic, options.nearest))
    is_new = ~np.isin(pair_codes(tails, heads), pair_codes(instance.tails, instance.heads))
    tails, heads = tails[is_new], heads[is_new]
    check_limit("links", instance.edge_count + len(tails))
    options.note(
        f"The candidates are straight lines that join {which_pairs(options)}, where there is no link yet."
    )
    if lacking := [instance.nodes[site] for site in np.flatnonzero(~placed(points))]:
        options.note(f"There are no candidates for sites without coordinates: {some(lacking)}.")
    larger = replace(
        instance,
        edge_ids=_with_new_ids(instance, len(tails)),
        tails=np.concatenate([instance.tails, tails]),
        heads=np.concatenate([instance.heads, heads]),
        costs=np.concatenate([instance.costs, _distances(instance, points, tails, heads)]),
    )
    return in_lengths(larger), f"{distance_words(instance, options)}, for each new link"


def which_pairs(options: Options) -> str:
    if options.nearest is None:
        return "all pairs of sites"
    return f"each site to its {options.nearest} nearest and to its Delaunay neighbours"


def _distances(instance: Instance, points: Floats, tails: Ints, heads: Ints) -> Floats:
    costs = np.empty(len(tails))
    for chunk in chunks(len(tails)):
        costs[chunk] = apart(points[tails[chunk]], points[heads[chunk]], instance.geographic)
    return costs


def _with_new_ids(instance: Instance, count: int) -> Sequence[EdgeId]:
    """Numbers go on from the largest. Beside names, the new links are `new-1`, `new-2` and so on."""
    ids = instance.edge_ids
    if isinstance(ids, range):
        return range(len(ids) + count)
    taken = [*ids, *(instance.aliases or ()), *(instance.parts or ())]
    if all(isinstance(key, int) for key in taken):
        start = max(map(int, taken)) + 1
        return (*ids, *range(start, start + count))
    numbers = [key[4:] for key in map(str, taken) if key.startswith("new-") and len(key) < 20]
    start = max((int(number) for number in numbers if number.isdecimal()), default=0) + 1
    return (*ids, *(f"new-{number}" for number in range(start, start + count)))


def all_links(size: int, row_costs: RowCosts) -> tuple[Ints, Ints, Floats]:
    """The tails, heads and costs in row order: (1,2), (1,3), …, (1,n), (2,3), …."""
    count = size * (size - 1) // 2
    check_limit("links", count, hint=NEAREST_HINT)
    tails, heads, costs = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
    places, start = np.arange(size, dtype=np.int32), 0
    with np.errstate(over="ignore", invalid="ignore"):  # Instance names a cost that is not finite
        for node in range(size - 1):
            row = slice(start, start + size - 1 - node)
            tails[row], heads[row], costs[row] = node, places[node + 1 :], row_costs(node)
            start = row.stop
    return tails, heads, costs


def distances(points: Floats, metric: Metric) -> RowCosts:
    axes = np.ascontiguousarray(points.T)
    return lambda node: metric(axes[:, node : node + 1], axes[:, node + 1 :])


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
