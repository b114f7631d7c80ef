"""Separators that read and name a model's own variables, and the three models that use one."""

import functools
import itertools
import random
import runpy
from pathlib import Path

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest
from oracles import cliques_of, optimum_of, plane_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.bounding import elimination
from dtecp_pyomo.bounding.elimination import Core
from dtecp_pyomo.bounding.tightening import CoreLP
from dtecp_pyomo.heuristics.lns.windows import Window
from dtecp_pyomo.pipeline.window_search import WindowSearch
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State
from dtecp_pyomo.separation import all_separators

MODELS = ["prizes", "two_periods", "ring_and_spurs"]
DISCOUNT, SPUR_SHARE = 0.5, 1.5


@functools.cache
def builder(name):
    return runpy.run_path(str(Path(__file__).parents[2] / "models" / f"{name}.py"))["build"]


def arguments(name, instance, seed):
    rng = random.Random(seed)
    if name == "prizes":
        return {site: rng.randint(0, 50) for site in instance.nodes}, rng.randint(1000, 2200)
    return (rng.sample(instance.nodes[1:], 2), DISCOUNT) if name == "two_periods" else (SPUR_SHARE,)


def built(name, instance, seed):
    return builder(name)(instance, 0, *arguments(name, instance, seed))


@functools.cache
def enumerated(name, seed):
    """A small instance, and the optimum over all sets of its links."""
    instance = plane_instance(5, seed, 2, among=10)
    given, edges, tied = arguments(name, instance, seed), instance.edges, {}
    for size in range(len(edges) + 1):
        for links in map(frozenset, itertools.combinations(range(len(edges)), size)):
            if all(len(links.intersection(clique)) < 2 for clique in cliques_of(instance)):
                graph = instance.to_networkx(links)
                graph.remove_edges_from(list(nx.bridges(graph)))
                tied[links] = nx.node_connected_component(graph, 0)
    cost = {links: sum(edges[link].cost for link in links) for links in tied}
    if name == "prizes":
        return instance, max(sum(map(given[0].get, tied[links])) for links in tied if cost[links] <= given[1])
    if name == "two_periods":
        early = [links for links in tied if tied[links].issuperset(given[0])]
        whole = [links for links in tied if len(tied[links]) == 5]
        return instance, min(
            cost[x] - DISCOUNT * (cost[x] - cost[now]) for x in whole for now in early if now <= x
        )

    def spurs(ring):
        outside = set(instance.nodes) - ring
        return sum(min(edges[instance.edge(site, feeder)].cost for feeder in ring) for site in outside)

    return instance, min(cost[links] + SPUR_SHARE * spurs(tied[links]) for links in tied)


def by_flows(model, separator, instance):
    """The optimum with a flow to each site in place of the separator."""
    block = model.flows = pyo.Block(concrete=True)
    sites = [site for site in separator.wanted if site != 0]
    block.flow, block.rules = pyo.Var(sites, model.EDGES, bounds=(-1, 1)), pyo.ConstraintList()
    for site, edge in itertools.product(sites, instance.edges):
        for sign in (1, -1):
            block.rules.add(sign * block.flow[site, edge.id] <= separator.links[edge.id])
    for site, node in itertools.product(sites, instance.nodes[1:]):
        ways = {edge.id: (edge.target == node) - (edge.source == node) for edge in instance.edges}
        inflow = sum(way * block.flow[site, link] for link, way in ways.items() if way)
        block.rules.add(inflow == 2 * separator.wanted[site] * int(node == site))
    return optimum_of(dtecp.compact_model(model))


@functools.cache
def large(name):
    """Seven sites with ten offers for each link, some of them in conflict."""
    rng, plain = random.Random(2), plane_instance(7, 2)
    rows = [
        (e.source, e.target, e.cost + (n > 0) * rng.randint(30, 300)) for n in range(10) for e in plain.edges
    ]
    instance = dtecp.Instance.from_edges(rows, [rng.sample(range(21), 2) for _ in range(25)])
    return instance, by_flows(*built(name, instance, 2), instance)


def assert_optimal(result, optimum):
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))


def driven(interface, model, separator):
    opt = pyo.SolverFactory(interface)
    handle = dtecp.attach(opt, model, separators=[separator])
    opt.solve()
    assert handle.counts[separator.name] == sum(cut.family == separator.name for cut in handle.cuts)
    return pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in (1, 2, 3))])
def test_each_model_agrees_with_enumeration(solver, name, seed):
    instance, optimum = enumerated(name, seed)
    for formulation in ("full", "basic"):
        model, separator = built(name, instance, seed)
        assert_optimal(dtecp.solve(model, solver, formulation=formulation, separators=[separator]), optimum)


@pytest.mark.parametrize("name", MODELS)
def test_attach_takes_them_too(interface, name):
    instance, optimum = enumerated(name, 0)
    assert driven(interface, *built(name, instance, 0)) == pytest.approx(optimum)


@pytest.mark.thorough
@pytest.mark.parametrize("name", MODELS)
def test_past_200_links_each_agrees_with_flows(solver, name, monkeypatch):
    monkeypatch.setattr(
        elimination, "SIZES", elimination.CoreSizes(affordable_per_site=5, always_affordable=0)
    )
    instance, optimum = large(name)
    model, separator = built(name, instance, 2)
    result = dtecp.solve(model, solver, separators=[separator])
    assert_optimal(result, optimum)
    assert result.stats.path == "fast" and result.stats.core_edges < instance.edge_count


@pytest.mark.parametrize("name", MODELS)
def test_a_stopped_solve_has_a_network_and_a_true_bound(name):
    instance, optimum = enumerated(name, 0)
    model, separator = built(name, instance, 0)
    result = dtecp.solve(model, "scip", separators=[separator], progress=lambda now: now.cost is not None)
    assert result.stats.tree_nodes == 0 and result.cost is not None
    assert min(result.cost, result.bound) - 1e-6 <= optimum <= max(result.cost, result.bound) + 1e-6


def test_the_root_lp_takes_the_rows():
    instance = plane_instance(12, 1)
    model, separator = built("prizes", instance, 1)
    relaxation = dtecp.root_relaxation(model, separators=[separator])
    assert relaxation.counts["tied"] and relaxation.bound < dtecp.root_relaxation(model).bound
    for site in instance.nodes[1:]:
        assert relaxation.point.minimum_cut(site, 0)[0] > 2 * relaxation.point.value(model.joins[site]) - 0.01


class Giving:
    name = "giving"

    def __init__(self, rows, lazy=True):
        self.separate, self.lazy = rows, lazy


SIX = plane_instance(6, 1, 3)  # its optimum has the links 1, 2, 7, 8, 10 and 13


@pytest.mark.parametrize("form", ["inequality", "equation", "range", "constraint", "nonlinear model"])
def test_a_variable_that_only_a_separator_holds(solver, form):
    def model_and_row():
        model = dtecp.build_model(SIX)
        model.fee, model.spare = pyo.Var(bounds=(0, 5)), pyo.Var(domain=pyo.Binary)
        model.total_cost.expr += 90 * model.fee
        model.given = pyo.ConstraintList()
        if form == "nonlinear model":
            model.square = pyo.Constraint(expr=model.fee**2 <= 16)
        used = model.x[1] + model.x[2] + model.x[7] - model.spare
        forms = {"equation": model.fee == used, "range": pyo.inequality(0, model.fee - used, 3)}
        return model, forms.get(form, model.fee >= used)

    declared, row = model_and_row()
    declared.given.add(row)
    model, row = model_and_row()
    if form == "constraint":
        row = model.given.add(row)
        row.deactivate()
    separator = Giving(lambda point: [row] if point.value(model.fee) < 9 else [])
    result = dtecp.solve(model, solver, separators=[separator])
    assert (result.status, result.cost) == (
        "optimal",
        pytest.approx(dtecp.solve(declared, solver).cost, rel=1e-6),
    )
    assert model.spare.value == 1


def test_user_cuts_on_own_variables_tighten_the_bound(solver):
    model = dtecp.build_model(SIX)
    model.cards = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.ports = pyo.Constraint(expr=sum(model.x.values()) <= 4 * model.cards)
    model.total_cost.expr += 500 * model.cards
    rounded_up = Giving(lambda point: [model.cards >= 2], lazy=False)
    result = dtecp.solve(model, solver, separators=[rounded_up])
    assert_optimal(result, dtecp.solve(SIX).cost + 1000)
    assert (
        dtecp.root_relaxation(model, separators=[rounded_up]).bound > dtecp.root_relaxation(model).bound + 200
    )


def test_what_is_no_linear_row_of_the_model_is_named():
    model, other = dtecp.build_model(SIX), dtecp.build_model(SIX)
    model.y = pyo.Var(bounds=(0, 1))
    for rows, message in (
        (lambda point: [model.x[1] * model.y <= 0], "'giving' gave .* not linear"),
        (lambda point: [other.x[1] <= model.y], r"x\[1\] is a variable of another model"),
        (lambda point: [point.value(other.x[1])], "another model"),
        (lambda point: [point.value(model.x)], "one variable"),
        (lambda point: [model.x[1] < model.y], "strict"),
        (lambda point: [model.x[1] + model.y], "as an inequality"),
    ):
        with pytest.raises(dtecp.InputError, match=message):
            dtecp.solve(model, "scip", separators=[Giving(rows)])
    with pytest.raises(dtecp.InputError, match="no Pyomo model"):
        dtecp.solve(SIX, "scip", separators=[Giving(lambda point: [point.value(model.y)])])


def test_a_minimum_cut_agrees_with_networkx():
    rng = random.Random(0)
    for _ in range(30):
        values = {link: rng.randint(1, 4) / 4 for link in rng.sample(range(15), rng.randint(0, 10))}
        point, (a, b) = dtecp.Point(SIX, values), rng.sample(SIX.nodes, 2)
        weight, side = point.minimum_cut(a, b)
        least, (_, smallest) = nx.minimum_cut(point.to_networkx(), b, a, capacity="value")
        assert (
            (weight, side) == (least, smallest) == (sum(point[link] for link in point.crossing(side)), side)
        )


def test_a_window_solves_for_the_own_variables_too():
    instance = plane_instance(14, 3)
    model, separator = builder("two_periods")(instance, 0, [3, 7], DISCOUNT)
    problem = Problem(model, [separator])
    state, lp = (
        State(problem),
        CoreLP(State(problem), Core.of_all_edges(instance), all_separators(instance), ()),
    )
    lp.step()
    state.best.offer(instance.positions([(site, (site + 1) % 14) for site in range(14)]))
    before = state.best.incumbent
    WindowSearch(state, 0).solve(Window(problem, lp.optimum, before.edges, np.asarray(instance.heads < 9)))
    after = state.best.incumbent
    assert after.cost < before.cost and (instance.heads[np.setxor1d(before.edges, after.edges)] < 9).all()
    problem.extension.load(after.edges, after.others.tolist())
    assert pyo.value(model.total_cost) == pytest.approx(after.cost)
    early = instance.to_networkx([link for link, variable in model.early.items() if variable.value])
    assert min(nx.edge_connectivity(early, 0, site) for site in (3, 7)) == 2
