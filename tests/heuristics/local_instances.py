"""Instances whose conflicts lie all over the map, and that have a network by construction."""

import itertools

import numpy as np
from scipy.spatial import KDTree

import dtecp_pyomo as dtecp


def planted_instance(size, seed, grouped=False):
    """Sites on a jittered grid of ten rows, with conflicts at every site that spare one winding ring.

    Returns the instance and that ring. With `grouped`, the conflicts are groups of three, and else pairs.
    """
    rng, width = np.random.default_rng(seed), size // 10
    points = np.array(list(np.ndindex(10, width))) + rng.uniform(-0.4, 0.4, (size, 2))
    rows = np.arange(size).reshape(10, width)
    tour = [site for row in range(10) for site in rows[row, 1:][:: (-1) ** row]] + list(rows[::-1, 0])
    ring = {tuple(sorted(pair)) for pair in itertools.pairwise([*tour, tour[0]])}
    nearest = KDTree(points).query(points, 9)[1]
    ends = sorted(ring | {tuple(sorted((site, other))) for site, *others in nearest for other in others})
    links = [(int(u), int(v), round(100 * np.linalg.norm(points[u] - points[v]))) for u, v in ends]
    planted = {link for link, pair in enumerate(ends) if pair in ring}
    at_site = [[] for _ in range(size)]
    for link, pair in enumerate(ends):
        for site in pair:
            at_site[site].append(link)
    count, each = (3, 7) if grouped else (2, 22)
    rules = [rng.choice(own, count, replace=False).tolist() for own in at_site for _ in range(each)]
    rules = [rule for rule in rules if len(planted.intersection(rule)) < 2]
    conflicts = {"groups": dict(enumerate(rules))} if grouped else {"conflicts": rules}
    return dtecp.Instance.from_edges(links, nodes=range(size), **conflicts), np.array(sorted(planted))
