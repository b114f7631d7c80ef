"""Hubs, against their definition: after each failure, every served site that remains reaches one."""

import itertools
import math
import pickle
import random

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest
from oracles import (
    cliques_of,
    failures_of,
    optimum_by_rounds,
    optimum_of,
    planted_instance,
    requirement_name,
    requirements,
    rough_instance,
)

import dtecp_pyomo as dtecp
from dtecp_pyomo.polytope import Polytope

REQUIREMENTS = [each for each in requirements() if not (each["paths"] > 2 and each["where_possible"])]
CHAIN = [("W", "a", 1), ("a", "b", 1), ("b", "E", 1), ("W", "b", 5), ("a", "E", 5)]


def stranded(instance, links, failed=(), site=None):
    """The served sites that reach no hub."""
    graph = nx.empty_graph(instance.node_count)
    graph.add_edges_from((instance.tails[e], instance.heads[e]) for e in set(links).difference(failed))
    graph.add_edges_from(("backbone", hub) for hub in instance.requirement.hubs.tolist() if hub != site)
    supplied = nx.node_connected_component(graph, "backbone") if "backbone" in graph else set()
    return set(range(instance.node_count)) - supplied - {site, *instance.requirement.optional.tolist()}


def is_valid(instance, links):
    usable, lenient = np.flatnonzero(instance.usable).tolist(), instance.requirement.where_possible
    return all(len(set(links) & set(clique)) < 2 for clique in cliques_of(instance)) and all(
        stranded(instance, links, failed, site)
        == (stranded(instance, usable, failed, site) if lenient else set())
        for _, _, failed, site in failures_of(instance, links)
    )


def designs(instance):
    """Each set of usable links that holds the built ones, the cheapest first."""
    free = np.setdiff1d(np.flatnonzero(instance.usable), instance.built).tolist()
    sets = (some for size in range(len(free) + 1) for some in itertools.combinations(free, size))
    return sorted(
        ([*some, *instance.built.tolist()] for some in sets), key=lambda links: instance.costs[links].sum()
    )


def with_hubs(seed, options):
    instance, rng = rough_instance(seed, **options), random.Random(seed)
    return instance.with_requirement(hubs=rng.sample(instance.nodes, rng.choice([1, 2, 2, 3])))


def enumerated(instance):
    if not is_valid(instance.without_conflicts(), np.flatnonzero(instance.usable).tolist()):
        return None
    return next(
        (instance.costs[links].sum() for links in designs(instance) if is_valid(instance, links)), None
    )


def check_every_way(seed, options, solver):
    instance = with_hubs(seed, options)
    optimum, model = enumerated(instance), dtecp.build_model(instance)
    for problem, formulation in ((instance, "full"), (model, "paper")):
        result = dtecp.solve(problem, solver, formulation=formulation, explain=0)
        assert (result.status, result.cost) == ("infeasible" if optimum is None else "optimal", optimum)
        assert optimum is None or is_valid(instance, instance.positions(result.edges).tolist())
    assert optimum_of(dtecp.compact_model(model)) == pytest.approx(optimum)
    if optimum is not None:
        assert dtecp.root_relaxation(instance).bound <= optimum + 1e-6
        opt = pyo.SolverFactory(f"{solver}_persistent")
        dtecp.attach(opt, model)
        opt.solve()
        assert pyo.value(model.total_cost) == pytest.approx(optimum)


@pytest.mark.parametrize("options", REQUIREMENTS[::3], ids=requirement_name)
def test_each_requirement_agrees_with_enumeration(options):
    check_every_way(0, options, "scip")


@pytest.mark.thorough(every=7)
@pytest.mark.parametrize("options", REQUIREMENTS, ids=requirement_name)
def test_more_instances_agree_with_enumeration(options, solver):
    for seed in range(3):
        check_every_way(f"{seed} {solver}", options, solver)


@pytest.mark.parametrize("options", REQUIREMENTS, ids=requirement_name)
def test_the_checker_counts_the_sites_that_lose_all_hubs(options):
    for seed in range(3):
        instance = with_hubs(seed, options)
        for links in random.Random(seed).choices(designs(instance), k=5):
            verdict, apart = dtecp.check(instance, links), stranded(instance, links)
            assert bool(verdict) == is_valid(instance, links)
            assert {instance.node_position(site) for island in verdict.islands for site in island} == apart
            for point in verdict.weak_points:
                site = instance.node_position(point.site) if point.kind == "site" else None
                failed = [e for e in links if site in (instance.tails[e], instance.heads[e])]
                failed += instance.positions(point.edges).tolist()
                assert point.cut_off == len(stranded(instance, links, failed, site) - apart)


@pytest.mark.parametrize(
    "options",
    [{}, {"site_failures": True}, {"optional": True}, {"optional": True, "site_failures": True}],
    ids=str,
)
def test_past_200_links_hubs_are_as_good_as_free_built_links(options):
    plain = planted_instance(1, **options)
    hubs = [plain.nodes[site] for site in np.setdiff1d(range(21), plain.requirement.optional)[:3]]
    rows = [(edge.source, edge.target, edge.cost) for edge in plain.edges]
    rows += [(*pair, 0) for pair in itertools.combinations(hubs, 2)]
    joined = dtecp.Instance.from_edges(
        rows, plain.conflicts.pairs.tolist(), nodes=plain.nodes, built=[*plain.built.tolist(), 213, 214, 215]
    ).with_requirement(
        site_failures=plain.requirement.site_failures,
        optional=[plain.nodes[s] for s in plain.requirement.optional],
    )
    result = dtecp.solve(plain.with_requirement(hubs=hubs), "scip")
    assert (result.status, result.cost) == ("optimal", optimum_by_rounds(joined))


def test_the_backbone_is_in_no_cost_and_no_output(tmp_path):
    instance = dtecp.Instance.from_edges(CHAIN).with_requirement(hubs=["W", "E"], site_failures=True)
    seen = set()

    class Watching:
        name, lazy = "watching", True

        def separate(self, point):
            seen.update(point.values, point.crossing(["W"]))

    result = dtecp.solve(
        instance, separators=[Watching()], warm_start=range(5), output=tmp_path / "plan.json"
    )
    assert (result.cost, result.new_cost, result.built_cost) == (3, 3, 0) and seen <= set(range(5))
    for copy in (result, dtecp.read_result(tmp_path / "plan.json"), pickle.loads(pickle.dumps(result))):
        assert [edge.id for edge in copy.edges] == [0, 1, 2]
        assert [copy.instance.nodes[hub] for hub in copy.instance.requirement.hubs] == ["W", "E"]
    assert [design.cost for design in dtecp.alternatives(instance, 3)] == [3, 11, 12]
    assert {*Polytope(instance).networks()} == {
        tuple(links) for links in designs(instance) if is_valid(instance, links)
    }
    assert not dtecp.separate(dtecp.Point(instance, {0: 1, 1: 1, 2: 1}))


def test_the_only_infeed_is_the_worst_weak_point():
    ends = "Grid 1, 1 2, 2 3, 3 4, 4 1, 3 Farm, Farm Barn"
    feeder = dtecp.Instance.from_edges([(*pair.split(), 1) for pair in ends.split(",")]).with_requirement(
        hubs="Grid"
    )
    assert [(point.edges[0].id, point.cut_off) for point in dtecp.check(feeder).weak_points] == [
        (0, 6),
        (5, 2),
        (6, 1),
    ]


def test_a_single_hub_that_may_fail_leaves_no_network():
    instance = dtecp.Instance.from_edges(CHAIN).with_requirement(hubs="W", site_failures=True)
    result = dtecp.solve(instance)
    assert (result.status, result.explanation.nodes) == ("infeasible", ("W",))
    assert dtecp.root_relaxation(instance).bound == math.inf and not Polytope(instance).network_count


def test_a_hub_can_be_added_to_a_model():
    model = dtecp.build_model(dtecp.Instance.from_edges(CHAIN))
    model.HUBS.update(["W", "E"])
    with pytest.raises(dtecp.ModelError, match=r"is a hub but has a degree row: deactivate degree\[W\]"):
        dtecp.solve(model)
    for hub in model.HUBS:
        model.degree[hub].deactivate()
    assert dtecp.solve(model).cost == 3
    model.two_at_west = pyo.Constraint(expr=model.x[0] + model.x[3] >= 2)
    assert dtecp.solve(model).cost == 7
