"""Seeded instances that need no data files: random ones, and the `KINDS` that are like a planner's.

In those, each site has a few short links, and conflicts lie all over the map.
"""

import math
import random
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import MT19937, RandomState

from ..arrays import Floats, Ints
from ..conflicts import Conflicts
from ..errors import InputError
from ..instance import Instance
from ..io.network.candidates import candidate_pairs
from ..io.network.draft import numbered

_RANDOM_SIDE = 1000
_MOST_RANDOM_SITES = 5000  # they are joined by all links
MOST_CONFLICTS = 5_000_000

MOST_SITES = 100_000

_SIDE = 10_000
_SITES_PER_TOWN = 20
_TOWN_RADIUS = 0.25  # a standard deviation, as a share of the usual distance between towns
_NEAREST, _NEAREST_FOR_OPERATORS = 8, 5
_DUCT_ANGLE = math.radians(75)
_MOST_PAIRS_IN_DUCTS = 0.6  # of a site's pairs of links; a site with more could hardly get two ways out
_ZONE_WIDTH = 0.7  # as a share of a link's length
_PRICES = 0.8, 1.6  # of an offer, for each unit of length
_MISSING_STREETS = 0.1  # of the inner ones
_STREET_COSTS = 50, 150


def random_pairs(edge_count: int, count: int, rng: random.Random) -> list[tuple[int, int]]:
    """Distinct pairs of edges. Only `random()` is used, as Python keeps its sequence across versions."""
    most = min(edge_count * (edge_count - 1) // 2, MOST_CONFLICTS)
    if not 0 <= count <= most:
        raise InputError(f"among {edge_count} links there can be 0 to {most} conflicts, not {count}")
    pairs: set[tuple[int, int]] = set()
    while len(pairs) < count:
        first, second = int(rng.random() * edge_count), int(rng.random() * edge_count)
        if first != second:
            pairs.add((min(first, second), max(first, second)))
    return sorted(pairs)


def _check_request(sites: int, most_sites: int, seed: int) -> None:
    if not 3 <= sites <= most_sites:
        raise InputError(f"a generated instance has 3 to {most_sites} sites, not {sites}")
    if seed < 0:
        raise InputError(f"the seed is 0 or more, not {seed}")


def generate(sites: int, conflicts: int | None = None, seed: int = 0) -> Instance:
    """Random points in a square, all links between them, and random conflicts among the short links."""
    _check_request(sites, _MOST_RANDOM_SITES, seed)
    rng = random.Random(seed)
    points = np.array([[int(rng.random() * _RANDOM_SIDE) for _ in "xy"] for _ in range(sites)], dtype=float)
    tails, heads = candidate_pairs(points, geographic=False, nearest=None)
    costs = np.rint(np.hypot(*(points[tails] - points[heads]).T))
    if conflicts is None:
        conflicts = min(8 * sites, len(costs))
    # Conflicts between long links would never bind. The pool grows so that each link has about ten rivals.
    short = np.argsort(costs, kind="stable")[: max(5 * sites, conflicts // 5)]
    pairs = np.array(random_pairs(len(short), conflicts, rng), dtype=np.int64)
    plain = replace(_network(points, tails, heads, costs), nodes=tuple(range(1, sites + 1)))
    return replace(plain, conflicts=Conflicts(short[pairs]), name=f"random{sites}_{conflicts}_{seed}")


def generate_kind(kind: str, sites: int, seed: int = 0) -> Instance:
    """The same arguments give the same instance, since NumPy has frozen the sequence of `RandomState`."""
    if kind not in KINDS:
        raise InputError(f"there is no kind {kind!r}: choose from {', '.join(KINDS)}")
    _check_request(sites, MOST_SITES, seed)
    return replace(KINDS[kind](sites, RandomState(MT19937(seed))), name=f"{kind}-{sites}-{seed}")


def _fan(sites: int, rng: RandomState) -> Instance:
    """Links that leave a site at a narrow angle share its entry duct."""
    points = _towns_and_country(sites, rng)
    plain = _straight_links(points, _NEAREST)
    pairs = []
    for site, links in enumerate(_links_by_site(plain)):
        east, north = (points[plain.tails[links] + plain.heads[links] - site] - points[site]).T
        bearings = np.arctan2(north, east)
        first, second = np.triu_indices(len(links), 1)
        narrow = np.cos(bearings[first] - bearings[second]) > math.cos(_DUCT_ANGLE)
        if narrow.mean() <= _MOST_PAIRS_IN_DUCTS:
            pairs += np.column_stack([links[first], links[second]])[narrow].tolist()
    return replace(plain, conflicts=Conflicts(pairs))


def _corridor(sites: int, rng: RandomState) -> Instance:
    """Links whose midpoints are close lie in one hazard zone."""
    from scipy.spatial import KDTree

    points = _towns_and_country(sites, rng)
    plain = _straight_links(points, _NEAREST)
    midpoints = (points[plain.tails] + points[plain.heads]) / 2
    reach = _ZONE_WIDTH * np.minimum(plain.costs, np.median(plain.costs))
    near = KDTree(midpoints).query_pairs(reach.max(), output_type="ndarray")
    apart = np.linalg.norm(midpoints[near[:, 0]] - midpoints[near[:, 1]], axis=1)
    return replace(plain, conflicts=Conflicts(near[apart < reach[near].min(axis=1)]))


def _operators(sites: int, rng: RandomState) -> Instance:
    """Two of three operators offer each link, and one offer can be taken. Operators 0 and 1 never meet."""
    points = _towns_and_country(sites, rng)
    plain = _straight_links(points, _NEAREST_FOR_OPERATORS)
    absent = rng.randint(3, size=plain.edge_count)
    link, operator = np.nonzero(absent[:, None] != np.arange(3))
    prices = np.ceil(plain.costs[link] * rng.uniform(*_PRICES, len(link)))
    offers = _network(points, plain.tails[link], plain.heads[link], prices)
    pairs = np.arange(len(link)).reshape(-1, 2).tolist()
    for here in _links_by_site(offers):
        ours, theirs = (here[operator[here] == rival].tolist() for rival in (0, 1))
        pairs += [[first, second] for first in ours for second in theirs]
    return replace(offers, conflicts=Conflicts(pairs))


def _streets(sites: int, rng: RandomState) -> Instance:
    """A grid with random costs, some streets missing, and no conflicts."""
    width = max(2, math.isqrt(sites))
    across = [(site, site + 1) for site in range(sites - 1) if (site + 1) % width]
    down = [(site, site + width) for site in range(sites - width)]
    to_a_lone_last_site = [(sites - width, sites - 1)] if sites % width == 1 else []
    streets = np.array(sorted(across + down + to_a_lone_last_site))

    # Only a street between two whole crossings may go, so no bridge arises.
    degrees = np.bincount(streets.ravel())
    inner = np.flatnonzero((degrees[streets] == 4).all(axis=1))
    missing: list[int] = []
    for street in rng.permutation(inner).tolist():
        if len(missing) < round(_MISSING_STREETS * len(inner)) and (degrees[streets[street]] == 4).all():
            degrees[streets[street]] -= 1
            missing.append(street)
    tails, heads = np.delete(streets, missing, axis=0).T
    points = np.column_stack(np.divmod(np.arange(sites), width)[::-1]).astype(float)
    return _network(points, tails, heads, np.floor(rng.uniform(*_STREET_COSTS, len(tails))))


KINDS: dict[str, Callable[[int, RandomState], Instance]] = {
    "fan": _fan,
    "corridor": _corridor,
    "operators": _operators,
    "streets": _streets,
}


def _towns_and_country(sites: int, rng: RandomState) -> Floats:
    """Half of the sites are spread evenly over a square, and half lie in towns."""
    points = rng.uniform(0, _SIDE, (sites, 2))
    in_towns = sites // 2
    towns = rng.uniform(0, _SIDE, (math.ceil(in_towns / _SITES_PER_TOWN), 2))
    radius = _TOWN_RADIUS * _SIDE / math.sqrt(len(towns))
    points[:in_towns] = rng.normal(towns[rng.randint(len(towns), size=in_towns)], radius)
    return points.round(2)


def _straight_links(points: Floats, nearest: int) -> Instance:
    tails, heads = candidate_pairs(points, geographic=False, nearest=nearest)
    return _network(points, tails, heads, np.ceil(np.linalg.norm(points[tails] - points[heads], axis=1)))


def _network(points: Floats, tails: Ints, heads: Ints, costs: Floats) -> Instance:
    plain = numbered("network", range(len(points)), np.column_stack([tails, heads]), costs)
    return replace(plain, coordinates=points)


def _links_by_site(instance: Instance) -> list[Ints]:
    ends = np.append(instance.tails, instance.heads)
    return np.split(np.argsort(ends, kind="stable") % instance.edge_count, np.cumsum(np.bincount(ends))[:-1])
