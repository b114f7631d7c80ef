"""Straight candidate links between sites: for a table of sites, and for the upgrade of a network."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, chunks
from ...errors import InputError
from ...instance import EdgeId, Instance
from ..options import Options
from ..text.limits import check_limit
from ..text.wording import quote, some
from .complete import all_links, distances
from .costs import distance_words
from .draft import Draft
from .geometry import apart, euclidean, great_circle, placed
from .lookup import pair_codes
from .neighbours import candidate_pairs


def between_sites(draft: Draft, options: Options) -> tuple[Instance, str]:
    """The instance with its links, and what they cost in words."""
    instance, points = draft.instance, draft.instance.coordinates
    if points is None:
        raise InputError("the file lists only sites, and these have no coordinates")
    for site in np.flatnonzero(~placed(points))[:1]:
        cause = f"the coordinates of {quote(str(instance.nodes[site]))} are missing"
        raise draft.table.error(site, cause) if draft.table and site < len(draft.table) else InputError(cause)
    if options.nearest is None:
        metric = great_circle if instance.geographic else euclidean
        tails, heads, costs = all_links(instance.node_count, distances(points, metric))
    else:
        tails, heads = candidate_pairs(points, instance.geographic, options.nearest)
        costs = _distances(instance, points, tails, heads)
    options.note(f"The file lists only sites. The candidates join {which_pairs(options)}.")
    linked = replace(instance, edge_ids=range(len(costs)), tails=tails, heads=heads, costs=costs)
    return linked, distance_words(instance, options)


def upgraded(instance: Instance, built_cost: str, options: Options) -> tuple[Instance, str]:
    """The file's links are built, and any two other sites may get a new one."""
    built = np.flatnonzero(instance.usable)
    exception = ", but for the forbidden ones" if len(instance.forbidden) else ""
    options.note(
        f"The file's links are built already{exception}. In the total they count at {built_cost}, "
        "and the new cost leaves them out."
    )
    if 0 < len(instance.built) < len(built):
        options.note("That includes the links that the file does not mark as built.")
    points = instance.coordinates
    if points is None:
        options.note("The sites have no coordinates, so there are no candidates: add --sites FILE.")
        return replace(instance, built=built), built_cost
    sites = np.flatnonzero(placed(points)).astype(np.int32)
    tails, heads = (
        sites[ends] for ends in candidate_pairs(points[sites], instance.geographic, options.nearest)
    )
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
        built=built,
    )
    return larger, f"{distance_words(instance, options)}, for each new link"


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
    taken = [*ids, *(instance.aliases or ())]
    if all(isinstance(key, int) for key in taken):
        start = max(map(int, taken)) + 1
        return (*ids, *range(start, start + count))
    numbers = [key[4:] for key in map(str, taken) if key.startswith("new-") and len(key) < 20]
    start = max((int(number) for number in numbers if number.isdecimal()), default=0) + 1
    return (*ids, *(f"new-{number}" for number in range(start, start + count)))
