"""The first network, which needs no compiled code."""

import numpy as np
import pytest
from local_instances import planted_instance
from oracles import enumerated_optimum, tiny_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.heuristics.construction import greedy_network
from dtecp_pyomo.heuristics.repair import repaired_network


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
