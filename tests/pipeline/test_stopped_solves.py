"""However and whenever a solve is stopped, it claims nothing that the independent optimum contradicts."""

from functools import cache

import networkx as nx
import pyomo.environ as pyo
import pytest
from oracles import cliques_of, flow_model, optimum_of, plane_instance
from stops import assert_honest, sweep_stops

import dtecp_pyomo as dtecp

FORMULATIONS = ["full", "paper", "basic"]
SMALL = plane_instance(12, 3, conflicts=70, among=45)
LARGE = plane_instance(21, 2, conflicts=200, among=90)  # enough links for the compiled local search


def plain(model):
    return model


def with_a_row(model):
    """Linear in x alone."""
    model.hub = pyo.Constraint(expr=sum(model.x[e.id] for e in SMALL.edges if e.source == 0) >= 3)
    return model


def with_charges(model):
    """Own variables in the objective, so that only the solver can judge a network."""
    model.contract = pyo.Var(range(4), domain=pyo.Binary)
    model.needs = pyo.Constraint(list(model.x), rule=lambda m, e: m.x[e] <= m.contract[e % 4])
    model.total_cost.expr += 150 * sum(model.contract.values())
    return model


@cache
def small_optimum(extend):
    return optimum_of(extend(flow_model(SMALL)))


@cache
def large_optimum():
    """By HiGHS and NetworkX: add cuts until none is broken. The flow model is slow at this size."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(LARGE.edge_ids, domain=pyo.Binary)
    model.total_cost = pyo.Objective(expr=sum(edge.cost * model.x[edge.id] for edge in LARGE.edges))
    model.rows = pyo.ConstraintList(rule=(model.x[e] + model.x[f] <= 1 for e, f in cliques_of(LARGE)))
    sides = [{site} for site in LARGE.nodes]
    while sides:
        for side in sides:
            crossing = [e.id for e in LARGE.edges if (e.source in side) != (e.target in side)]
            model.rows.add(sum(model.x[link] for link in crossing) >= 2)
        optimum = optimum_of(model)
        network = nx.Graph((e.source, e.target) for e in LARGE.edges if model.x[e.id].value > 0.5)
        network.remove_edges_from(list(nx.bridges(network)))
        sides = [] if nx.is_connected(network) else list(nx.connected_components(network))
    return optimum


def sweep_small(extend, solver, **options):
    return sweep_stops(lambda: extend(dtecp.build_model(SMALL)), small_optimum(extend), solver, **options)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_each_stop_of_a_plain_solve(solver, formulation):
    sweep_stops(lambda: SMALL, small_optimum(plain), solver, formulation=formulation, depths=(0.3,))


def test_each_stop_of_an_extended_model(solver):
    sweep_small(with_charges, solver, depths=(0.3,))


def test_each_stop_of_the_fast_path():
    sweep_stops(lambda: LARGE, large_optimum(), "scip", depths=(0.3,))


def test_the_first_node_of_the_example_is_no_proof():
    result = dtecp.solve(dtecp.example(), "scip", solver_options={"limits/nodes": 1})
    assert_honest(result, 16343)


@pytest.mark.thorough(every=2)
@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("extend", [plain, with_a_row, with_charges])
def test_each_stop_of_each_model(solver, formulation, extend):
    sweep_small(extend, solver, formulation=formulation, depths=(0.0, 0.6))


@pytest.mark.thorough
@pytest.mark.parametrize("formulation", ["full", "basic"])
def test_each_stop_of_a_deeper_tree(formulation):
    stopped = sweep_stops(lambda: LARGE, large_optimum(), "scip", formulation=formulation)
    if formulation == "basic":  # or the sweep would prove little
        too_dear = {kind for (kind, _), result in stopped.items() if (result.cost or 0) > large_optimum()}
        assert too_dear >= {"gap", "nodes", "callback"}
