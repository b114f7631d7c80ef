"""Cutting planes and windows on instances that are large enough for them, against a plain cutting loop."""

import functools
import itertools
import math
import random
import threading

import highspy
import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest
from oracles import assert_solved, cliques_of, meets_requirement
from stops import assert_honest, sweep_stops

import dtecp_pyomo as dtecp
from dtecp_pyomo.bounding.elimination import Core
from dtecp_pyomo.bounding.tightening import CoreLP
from dtecp_pyomo.heuristics.construction.greedy import greedy_network
from dtecp_pyomo.heuristics.lns.windows import Window
from dtecp_pyomo.pipeline import window_search
from dtecp_pyomo.pipeline.tree import Engine, Tree
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State
from dtecp_pyomo.separation import all_separators
from dtecp_pyomo.separation.zero_half import separator as zero_half
from dtecp_pyomo.solvers.base import Settings
from dtecp_pyomo.solvers.choice import adapter_named


def local_instance(size, seed, share=0.25):
    """Each site's nearest links, of which some that meet at a site are in conflict."""
    rng = random.Random(seed)
    points = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(size)]
    nearest = [sorted(range(size), key=lambda v, p=p: math.dist(p, points[v]))[1:10] for p in points]
    ends = sorted({(min(u, v), max(u, v)) for u in range(size) for v in nearest[u]})
    stars = [[link for link, pair in enumerate(ends) if site in pair] for site in range(size)]
    pairs = [pair for star in stars for pair in itertools.combinations(star, 2) if rng.random() < share]
    rows = [(u, v, math.ceil(math.dist(points[u], points[v]))) for u, v in ends]
    return dtecp.Instance.from_edges(rows, pairs, nodes=range(size))


def plain_optimum(instance, most_links=None):
    """Solve with HiGHS, add a cut for each piece that hangs on one link or none, and solve again."""
    mip = highspy.Highs()
    mip.silent()
    mip.setOptionValue("mip_rel_gap", 0)
    x = mip.addBinaries(instance.edge_count, obj=instance.costs.tolist())
    for clique in cliques_of(instance):
        mip.addConstr(x[clique].sum() <= 1)
    if most_links:
        mip.addConstr(x.sum() <= most_links)
    pieces = [{site} for site in range(instance.node_count)]
    while len(pieces) > 1:
        for piece in map(list, pieces):
            leaving = np.isin(instance.tails, piece) != np.isin(instance.heads, piece)
            mip.addConstr(x[np.flatnonzero(leaving)].sum() >= 2)
        mip.run()
        graph = nx.Graph(instance.to_networkx(np.flatnonzero(mip.vals(x) > 0.5).tolist()))
        pieces = list(nx.k_edge_components(graph, 2))
    return round(mip.getObjectiveValue())


@functools.cache
def case(size, seed):
    instance = local_instance(size, seed, share=0.33)
    assert instance.edge_count >= 200
    return instance, plain_optimum(instance)


def tightened(problem, rounds):
    zero_half.KERNEL.wait()
    state = State(problem)
    lp = CoreLP(state, Core.of_all_edges(problem.instance), all_separators(problem.instance), ())
    while len(lp.bounds) < rounds and lp.step():
        pass
    return state, lp


@pytest.mark.parametrize("seed", [0, 2, pytest.param(1, marks=pytest.mark.thorough)])
def test_local_conflicts_agree_with_a_plain_cutting_loop(solver, seed):
    instance, optimum = case(55, seed)
    result = dtecp.solve(instance, solver, seed=seed)
    assert_solved(result, optimum)
    assert_honest(result, optimum)
    assert result.stats.cuts["zero_half"] > 0


def test_the_cuts_close_most_of_the_root_gap_and_never_pass_the_optimum():
    instance, optimum = case(55, 2)
    state, lp = tightened(Problem(instance), 40)
    root, bound = dtecp.root_relaxation(instance).bound, lp.bound * state.problem.unit
    assert root + 0.7 * (optimum - root) < bound <= optimum + 1e-6


def test_a_core_without_a_network_proves_only_what_lies_outside_it():
    instance, _ = case(55, 2)
    state, edges = State(Problem(instance)), np.flatnonzero(instance.tails != 0)
    assert not CoreLP(state, Core(edges, outside=7.0), all_separators(instance), ()).step()
    assert (state.ledger.bound, state.ledger.proven) == (7, False)


def test_a_stop_among_the_cutting_planes_keeps_a_valid_bound():
    instance, optimum = case(55, 2)

    class Rounds:
        name, lazy, seen = "rounds", True, 0

        def separate(self, point):
            self.seen += 1

    whole = Rounds()
    dtecp.solve(instance, "scip", seed=0, separators=[whole])
    for share in (0.3, 0.6, 0.9):
        rounds, last = Rounds(), share * whole.seen
        result = dtecp.solve(
            instance, "scip", seed=0, separators=[rounds], progress=lambda _, r=rounds, n=last: r.seen > n
        )
        assert_honest(result, optimum)
    for gap in (0.1, 0.01, 0.001):
        assert_honest(dtecp.solve(instance, "scip", seed=0, gap=gap), optimum)


def test_a_row_of_the_model_binds_the_cuts_and_the_windows():
    instance = local_instance(55, 0, share=0.3)
    model = dtecp.build_model(instance)
    model.ring = pyo.Constraint(expr=sum(model.x.values()) <= 56)
    assert_solved(dtecp.solve(model, "scip", seed=0), plain_optimum(instance, most_links=56))


@pytest.mark.parametrize(
    "requirement",
    [
        {},
        {"site_failures": True},
        {"paths": 3},
        {"optional": range(0, 60, 2)},
        {"risks": {"duct": range(0, 99, 9)}},
    ],
    ids=["links", "sites", "three", "optional", "risk"],
)
def test_a_window_improves_a_poor_network_for_each_requirement(requirement):
    instance = local_instance(60, 0, share=0).with_requirement(**requirement)
    state, lp = tightened(Problem(instance), 3)
    state = State(state.problem)
    state.best.offer(np.arange(instance.edge_count))
    search, before = window_search.WindowSearch(state, 0), state.ledger.upper
    for nearby in (instance.tails < 20, instance.tails >= 30):
        window = Window(state.problem, lp.optimum, state.best.incumbent.edges, nearby)
        search.solve(window)
        assert state.ledger.upper < before
        before = state.ledger.upper
    assert meets_requirement(instance, state.best.incumbent.edges.tolist())


def test_a_window_leaves_alone_an_island_whose_ring_has_a_link_at_risk():
    mainland = [(*ends, 1) for ends in ("ab", "bc", "ca", "cd", "da", "bd")]
    instance = dtecp.Instance.from_edges([*mainland, *((*ends, 1) for ends in ("xy", "yz", "zx"))])
    instance = instance.with_requirement(where_possible=True, risks={"duct": [0, 6]})
    _, lp = tightened(Problem(instance), 1)
    state = State(Problem(instance))
    state.best.offer(np.arange(9))
    window = Window(state.problem, lp.optimum, state.best.incumbent.edges, lp.pool.edges < len(mainland))
    window_search.WindowSearch(state, 0).solve(window)
    assert state.best.incumbent.cost == 7


def test_a_window_pays_only_for_its_own_sites():
    instance = local_instance(300, 1, share=0)
    state, lp = tightened(Problem(instance), 1)
    network = greedy_network(instance, np.argsort(instance.costs))
    window = Window(state.problem, lp.optimum, network, instance.tails == 5)
    assert window.problem.instance.node_count < 40
    assert sorted(window.whole_network(window.start)) == sorted(network)


def test_windows_on_a_second_thread_give_the_same_optimum():
    instance = local_instance(220, 2, share=0.1)
    assert_solved(dtecp.solve(instance, "scip", threads=2), dtecp.solve(instance, "scip", seed=0).cost)


def test_stops_with_a_second_thread_are_honest():
    instance, optimum = case(55, 0)
    sweep_stops(lambda: instance, optimum, "scip", depths=[0.3], threads=2, families=["clique"])


def test_an_error_on_the_second_thread_reaches_the_caller():
    def progress(report):
        if threading.current_thread().name.startswith("dtecp-search_"):
            raise KeyError("from the second thread")

    with pytest.raises(KeyError, match="from the second thread"):
        dtecp.solve(case(55, 0)[0], "scip", threads=2, progress=progress)


def test_a_tree_does_not_take_a_network_from_outside_its_core_for_its_own():
    instance, optimum = case(55, 0)
    state, best = State(Problem(instance)), dtecp.solve(instance, "scip", seed=0)
    edges = np.array([edge.id for edge in best.edges])
    state.best.offer(edges)
    core = Core(np.setdiff1d(np.arange(instance.edge_count), edges[::20]), outside=0, node_limit=20)
    Tree(state, Engine(adapter_named("scip"), Settings(), all_separators(instance), True), core).run()
    assert state.best.incumbent.cost == optimum
    assert not state.ledger.proven
