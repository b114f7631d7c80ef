"""Seeded instances that need no data files."""

import random

import numpy as np

from ..conflicts import Conflicts
from ..errors import InputError
from ..instance import Instance

SIDE = 1000
MOST_SITES = 5000
MOST_CONFLICTS = 5_000_000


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


def check_request(sites: int, most_sites: int, seed: int) -> None:
    if not 3 <= sites <= most_sites:
        raise InputError(f"a generated instance has 3 to {most_sites} sites, not {sites}")
    if seed < 0:
        raise InputError(f"the seed is 0 or more, not {seed}")


def generate(sites: int, conflicts: int | None = None, seed: int = 0) -> Instance:
    """Random points in a square, all links between them, and random conflicts among the short links."""
    check_request(sites, MOST_SITES, seed)
    rng = random.Random(seed)
    points = np.array([[int(rng.random() * SIDE) for _ in "xy"] for _ in range(sites)], dtype=float)
    tails, heads = (ends.astype(np.int32) for ends in np.triu_indices(sites, 1))
    costs = np.rint(np.hypot(*(points[tails] - points[heads]).T))
    if conflicts is None:
        conflicts = min(8 * sites, len(costs))
    # Conflicts between long links would never bind. The pool grows so that each link has about ten rivals.
    short = np.argsort(costs, kind="stable")[: max(5 * sites, conflicts // 5)]
    pairs = np.array(random_pairs(len(short), conflicts, rng), dtype=np.int64)
    return Instance(
        nodes=tuple(range(1, sites + 1)),
        edge_ids=range(len(costs)),
        tails=tails,
        heads=heads,
        costs=costs,
        conflicts=Conflicts(short[pairs]),
        name=f"random{sites}_{conflicts}_{seed}",
        coordinates=points,
    )
