"""The compiled searches, against enumeration and planted networks."""

import math
import random

import numpy as np
from oracles import enumerated_optimum, plane_instance, tiny_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.heuristics.construction.greedy import greedy_network
from dtecp_pyomo.heuristics.local_search import compiler
from dtecp_pyomo.heuristics.local_search.runs import LocalSearch, TabuSearch
from dtecp_pyomo.search.problem import Problem


def test_local_search_returns_valid_networks_and_mostly_the_best():
    compiler.KERNEL.wait()
    found = best = 0
    for instance in map(tiny_instance, range(300)):
        edges, optimum = np.flatnonzero(instance.usable), enumerated_optimum(instance)
        order = np.array(random.Random(0).sample(edges.tolist(), len(edges)))
        if (start := greedy_network(instance, order, keep_conflicts=False)) is None:
            assert enumerated_optimum(instance.without_conflicts()) is None
            continue
        search = LocalSearch(Problem(instance), edges, np.zeros(instance.node_count), seed=0)
        search.restart(start)
        if (network := search.run(200_000, temperature=1.0)) is not None:
            verdict = dtecp.check(instance, network.tolist())
            assert verdict
            found, best = found + 1, best + math.isclose(verdict.cost, optimum, abs_tol=1e-9)
    assert best >= 0.95 * found > 100


def test_tabu_search_finds_a_network_hidden_among_dense_conflicts():
    compiler.KERNEL.wait()
    instance, rng = plane_instance(30, 0), random.Random(0)
    ring = {instance.edge(node, (node + 1) % 30) for node in range(30)}
    pairs = [pair for _ in range(9000) if not ring.issuperset(pair := rng.sample(range(435), 2))]
    instance = instance.with_rules(pairs, built=[min(ring)])
    assert greedy_network(instance, np.argsort(instance.costs)) is None
    search = TabuSearch(Problem(instance), np.arange(435), seed=0)
    assert dtecp.check(instance, search.run(10**8).tolist())
