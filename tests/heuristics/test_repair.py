"""The first network, which needs no compiled code."""

import itertools
import math

import numpy as np
import pytest
from local_instances import planted_instance
from oracles import enumerated_optimum, tiny_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.heuristics.construction.greedy import greedy_network, with_path_joins
from dtecp_pyomo.heuristics.construction.repair import repaired_network
from dtecp_pyomo.search.candidates import skeleton


def test_a_repair_is_valid_and_seldom_fails_where_enumeration_finds_a_network():
    feasible = found = 0
    for instance in map(tiny_instance, range(200)):
        network = repaired_network(instance, np.flatnonzero(instance.usable))
        assert network is None or dtecp.check(instance, network.tolist())
        feasible, found = feasible + (enumerated_optimum(instance) is not None), found + (network is not None)
    assert found >= 0.95 * feasible > 50


@pytest.mark.parametrize("grouped", [False, True], ids=["pairs", "groups"])
@pytest.mark.parametrize("seed", range(2))
def test_it_succeeds_where_the_greedy_network_is_stuck(seed, grouped):
    instance, ring = planted_instance(600, seed, grouped)
    instance = instance.with_rules(built=ring[:5].tolist())
    usable = np.flatnonzero(instance.usable)
    order = usable[np.argsort(instance.costs[usable], kind="stable")]
    assert greedy_network(instance, order) is None
    assert dtecp.check(instance, repaired_network(instance, order, seed).tolist())
    assert repaired_network(instance, order, give_up=lambda: True) is None


def test_the_ends_of_rows_are_joined():
    """Four rows of 20 sites, 10 apart. The cheapest links between two rows may lie anywhere along them."""
    points = [(x, 10 * row + 0.01 * (x - 9.5) ** 2 * (-1) ** row) for row in range(4) for x in range(20)]
    pairs = itertools.combinations(range(80), 2)
    instance = dtecp.Instance.from_edges([(u, v, math.dist(points[u], points[v])) for u, v in pairs])
    nearby = skeleton(instance, instance.costs)
    joins = np.setdiff1d(with_path_joins(instance, instance.costs, nearby), nearby)
    assert np.isin(np.append(instance.tails[joins], instance.heads[joins]) % 20, [0, 19]).all()
    assert instance.edge(39, 59) in joins


@pytest.mark.thorough
def test_no_seed_ends_in_a_stalemate_on_ten_thousand_sites(data):
    stem = data / "planning" / "corridor-10000-1"
    instance = dtecp.read(f"{stem}.links.csv.gz", conflicts=f"{stem}.conflicts.csv.gz")
    for seed in range(8):
        network = repaired_network(instance, np.argsort(instance.costs, kind="stable"), seed)
        assert dtecp.check(instance, network.tolist())
