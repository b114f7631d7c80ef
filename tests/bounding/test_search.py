"""The parts of the fast path, each against a plain computation."""

import math
from dataclasses import replace

import highspy
import networkx as nx
import numpy as np
import pytest
from oracles import networks, plane_instance, tiny_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.bounding.pricing import Prices
from dtecp_pyomo.bounding.root import RootLoop
from dtecp_pyomo.search.candidates import skeleton
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State
from dtecp_pyomo.separation import all_separators


def test_prices_match_the_plain_formula_for_any_duals():
    instance = plane_instance(60, 2, conflicts=20)
    rows = dtecp.root_relaxation(instance).cuts
    assert {"cut", "clique", "f_partition"} <= {row.family for row in rows}
    assert any(row.parts is not None and len(row.parts) > 1 for row in rows)
    rng = np.random.default_rng(0)
    node_duals, duals = rng.uniform(0, 50, 60), rng.uniform(0, 3, len(rows))
    expected = instance.costs - node_duals[instance.tails] - node_duals[instance.heads]
    for row, dual in zip(rows, duals, strict=True):
        expected[list(row.coefficients)] -= dual * row.sign * np.array(list(row.coefficients.values()))
    prices = Prices(instance, instance.costs, node_duals, rows, duals)
    edges, reduced = prices.up_to(100)
    assert edges.tolist() == np.flatnonzero(expected <= 100).tolist()
    assert reduced == pytest.approx(expected[edges])
    earned = 2 * node_duals.sum() + duals @ [row.sign * row.rhs for row in rows]
    assert prices.bound == pytest.approx(earned + expected.clip(max=0).sum())


def test_no_network_costs_less_than_the_bound_plus_a_reduced_cost():
    for instance in map(tiny_instance, range(60)):
        if len(feasible := networks(instance)):
            problem = Problem(instance)
            root = RootLoop(
                State(problem), all_separators(instance), skeleton(instance, problem.costs, 2)
            ).run()
            reduced = root.prices.of(np.arange(instance.edge_count))
            reduced[instance.built] = 0
            assert (
                feasible @ problem.costs >= root.prices.bound + (feasible * reduced).max(axis=1) - 1e-6
            ).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_cut_relaxation_is_the_lp_with_every_cut(seed):
    instance = plane_instance(10, seed, conflicts=25)
    lp = highspy.Highs()
    lp.silent()
    x = lp.addVariables(instance.edge_count, lb=0, ub=1, obj=instance.costs.tolist())
    for side in range(1, 2**9):
        lp.addConstr(x[np.flatnonzero((side >> instance.tails ^ side >> instance.heads) & 1)].sum() >= 2)
    for first, second in instance.conflicts.pairs:
        lp.addConstr(x[first] + x[second] <= 1)
    lp.run()
    relaxation = dtecp.root_relaxation(instance, [])
    assert relaxation.bound == pytest.approx(lp.getObjectiveValue())
    assert sum(edge.cost * relaxation.point[edge] for edge in instance.edges) == pytest.approx(
        relaxation.bound
    )
    assert (
        relaxation.bound - 1e-6 <= dtecp.root_relaxation(instance).bound <= dtecp.solve(instance).cost + 1e-6
    )


def test_an_infeasible_relaxation_has_an_infinite_bound():
    triangle = dtecp.Instance.from_edges([(0, 1, 1), (1, 2, 1), (2, 0, 1)], [(0, 1)])
    assert (dtecp.root_relaxation(triangle).bound, dtecp.root_relaxation(triangle).point) == (math.inf, None)


def test_the_skeleton_holds_the_cheapest_links_and_joins_far_clusters():
    instance = plane_instance(60, 0)
    far = instance.tails // 15 != instance.heads // 15
    instance = replace(instance, costs=instance.costs + np.linspace(0, 0.5, 1770) + 1e4 * far)
    edges = skeleton(instance, instance.costs, 4)
    assert nx.is_k_edge_connected(instance.to_networkx(edges.tolist()), 2)
    for node in range(60):
        own = np.flatnonzero((instance.tails == node) | (instance.heads == node))
        assert np.isin(own[np.argsort(instance.costs[own])[:4]], edges).all()
    assert len(edges) < 60 * 4
