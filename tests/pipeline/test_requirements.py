"""Solves under every requirement, against enumeration and independent models."""

import itertools
import math
from functools import cache

import networkx as nx
import pytest
from oracles import (
    assert_solved,
    enumerated_optimum,
    optimum_by_rounds,
    plane_instance,
    planted_instance,
    requirement_name,
    requirements,
    rough_instance,
)
from stops import sweep_stops

import dtecp_pyomo as dtecp
from dtecp_pyomo.benchmark.requirements import by_networkx, conflicts_as_risks, street_grid
from dtecp_pyomo.separation.families import FAMILY_NAMES

EACH_REQUIREMENT = pytest.mark.parametrize("options", list(requirements()), ids=requirement_name)
LARGE = [
    {"paths": 2, "site_failures": True},
    {"paths": 2, "optional": True},
    {"paths": 2, "site_failures": True, "risks": True, "optional": True},
    {"paths": 2, "optional": True, "where_possible": True},
    {"paths": 2, "risks": True},
    {"paths": 3},
    {"paths": 2, "site_failures": True, "risks": True, "where_possible": True},
    {"paths": 3, "site_failures": True, "where_possible": True},
    {"paths": 3, "risks": True, "optional": True},
]


def of_letters(links, **rules):
    """Links such as "ab3", from a to b at the cost 3. Each is named by its two sites."""
    rows = [(link[0], link[1], int(link[2:] or 1)) for link in links.split()]
    return dtecp.Instance.from_edges(rows, ids=[link[:2] for link in links.split()], **rules)


@EACH_REQUIREMENT
def test_small_graphs_agree_with_enumeration(options, solver):
    instance = rough_instance(solver, **options)
    assert_solved(dtecp.solve(instance, solver, explain=0), enumerated_optimum(instance))


@pytest.mark.thorough
@EACH_REQUIREMENT
def test_many_small_graphs_agree_with_enumeration_in_every_formulation(options, solver):
    for seed, formulation in enumerate(("full", "basic", "paper", "full")):
        instance = rough_instance(f"{solver}{seed}", **options)
        problem = dtecp.build_model(instance) if seed % 2 else instance
        result = dtecp.solve(problem, solver, formulation=formulation, explain=0)
        assert_solved(result, enumerated_optimum(instance))


@cache
def large_case(**options):
    instance = planted_instance(2, **options)
    return instance, optimum_by_rounds(instance)


@pytest.mark.parametrize("options", LARGE[:3], ids=requirement_name)
def test_the_fast_path_agrees_with_an_independent_model(options):
    instance, optimum = large_case(**options)
    result = dtecp.solve(instance, "scip", seed=0)
    assert_solved(result, optimum)
    assert result.stats.core_edges < 200 < instance.edge_count


@pytest.mark.thorough(every=5)
@EACH_REQUIREMENT
def test_large_graphs_agree_with_an_independent_model(options, solver):
    """The fast path often needs no tree, so the basic formulation puts each solver to work as well."""
    instance, optimum = large_case(**options)
    for formulation in ("full", "basic"):
        assert_solved(dtecp.solve(instance, solver, formulation=formulation, seed=0), optimum)


@pytest.mark.thorough
@pytest.mark.parametrize("options", [LARGE[2], LARGE[5], LARGE[8]], ids=requirement_name)
def test_the_cuts_on_a_core_keep_the_optimum_where_conflicts_are_many(options, solver):
    instance, optimum = large_case(conflicts=60, **options)
    assert_solved(dtecp.solve(instance, solver, seed=0), optimum)
    result = dtecp.solve(instance, solver, families=FAMILY_NAMES, seed=0)  # never by branch-and-price
    assert_solved(result, optimum)
    assert result.stats.cuts["zero_half"] > 0


def test_one_path_is_a_spanning_tree_or_a_steiner_tree(solver):
    instance = plane_instance(22, 1).with_requirement(paths=1)
    graph, junctions = instance.to_networkx(), range(7)
    trees = [
        nx.minimum_spanning_tree(nx.restricted_view(graph, left_out, [])).size("weight")
        for count in range(len(junctions) + 1)
        for left_out in itertools.combinations(junctions, count)
    ]
    assert_solved(dtecp.solve(instance, solver), trees[0])
    assert_solved(dtecp.solve(instance.with_requirement(optional=junctions), solver), min(trees))


def test_a_risk_for_each_link_is_the_papers_problem():
    plain = plane_instance(10, 4, conflicts=4)
    risky = plain.with_requirement(paths=1, risks={link: [link] for link in plain.edge_ids})
    assert_solved(dtecp.solve(risky, "scip"), dtecp.solve(plain, "scip").cost)


@pytest.mark.thorough(every=2)
@pytest.mark.parametrize("options", [LARGE[3], LARGE[5], LARGE[6]], ids=requirement_name)
def test_stopped_solves_are_honest(options, solver):
    instance, optimum = large_case(**options)
    assert sweep_stops(lambda: instance, optimum, solver, depths=(0.3,))


def test_a_stopped_solve_has_a_network_and_its_weak_points():
    instance = planted_instance(2, **LARGE[6])
    stopped = dtecp.solve(instance, "scip", progress=lambda now: now.cost is not None)
    verdict = dtecp.check(instance, stopped.edges)
    assert (stopped.status, bool(verdict)) == ("feasible", True)
    assert (stopped.weak_points, stopped.islands) == (verdict.weak_points, (("x", "y", "z"),))


def test_a_spur_keeps_its_link_and_is_reported():
    result = dtecp.solve(of_letters("ab bc ca cd de xy").with_requirement(where_possible=True), "scip")
    assert (result.cost, result.islands) == (6, (("x", "y"),))
    listed = [(point.kind, point.edges[0].id, point.cut_off) for point in result.weak_points]
    assert listed == [("link", "cd", 2), ("link", "de", 1), ("link", "xy", 1)]


def test_a_risk_allows_what_a_conflict_forbids():
    ring = of_letters("ab bc cd da ac5 bd6")
    assert dtecp.solve(ring.with_requirement(risks={"duct": ["ab", "da"]}), "scip").cost == 9
    assert dtecp.solve(ring.with_rules([("ab", "da")]), "scip").cost == 13


@pytest.mark.parametrize("served", ["", "a"])
def test_fewer_than_two_served_sites_need_no_link(served, solver):
    instance = of_letters("ab bc ca").with_requirement(optional=set("abc") - set(served), site_failures=True)
    for problem in (instance, dtecp.build_model(instance)):
        assert_solved(dtecp.solve(problem, solver), 0)


def test_where_nothing_is_possible_nothing_is_built():
    result = dtecp.solve(of_letters("ab", forbidden=["ab"]).with_requirement(where_possible=True), "scip")
    assert (result.status, result.cost, result.islands) == ("optimal", 0, (("b",),))


def test_dear_streets_that_nobody_needs_do_not_blur_the_cheap_ones():
    near = [("a", "b", math.pi * 1e-3 + shift * 1e-6) for shift in (3, 1, 4, 2)]
    far = [("b", site, math.e * 1e6) for site in range(8)]
    instance = dtecp.Instance.from_edges(near + far).with_requirement(optional=range(8))
    assert [edge.id for edge in dtecp.solve(instance, "scip").edges] == [1, 3]


def test_the_one_combination_that_is_refused():
    with pytest.raises(dtecp.InputError, match="cannot be combined with optional sites"):
        of_letters("ab").with_requirement(paths=3, optional=["a"], where_possible=True)


def test_everything_that_stands_in_the_way_is_listed_at_once():
    instance = of_letters("ab bc ca cd de ec ef xy yz zx")
    found = dtecp.solve(
        instance.with_requirement(site_failures=True, risks={"duct": ["ab", "ca"]})
    ).explanation
    assert (found.kind, found.nodes) == ("degree", ("f",))
    for part in ("link ef (e – f) is a bridge", "site c is a cut site", "site e is a cut site", "risk duct"):
        assert part in found.message
    assert "apart: x, y, z" in found.message
    assert "--where-possible" in found.message


def test_only_the_inputs_own_bridges_are_listed():
    """Seven clusters in a ring of dear links, which the cheapest links of each site leave out."""
    clusters = [range(8 * n, 8 * n + 8) for n in range(7)]
    rows = [(*pair, 1) for sites in clusters for pair in itertools.combinations(sites, 2)]
    rows += [(clusters[n - 1][0], clusters[n][1], 50) for n in range(7)] + [(0, "p", 1), (9, "q", 1)]
    assert str(dtecp.solve(dtecp.Instance.from_edges(rows)).explanation).count("is a bridge") == 2


@pytest.mark.parametrize(
    ("links", "requirement", "kind"),
    [
        ("ab bc ca cd de ec", {"site_failures": True}, "cut_site"),
        ("ab bc ca", {"risks": {"duct": ["ab", "bc"]}}, "risk"),
        ("ab bc ca", {"paths": 3}, "degree"),
        ("ab ac ad bc bd cd wx wy wz xy xz yz aw bx", {"paths": 3}, "cut"),
        ("ab bc ca cx xy yz zx", {"optional": ["x"]}, "bridge"),
        ("ab xy", {"paths": 1}, "disconnected"),
    ],
)
def test_the_kind_of_an_unmet_requirement(links, requirement, kind):
    instance = of_letters(links).with_requirement(**requirement)
    assert dtecp.solve(instance).explanation.kind == kind
    assert dtecp.root_relaxation(instance).bound == math.inf


def test_conflicts_are_blamed_under_the_requirement():
    """Only the second conflict is at fault: both of its links are spurs, and so are forced."""
    instance = of_letters("ab bc ca ba cd ae").with_rules([("ab", "ba"), ("cd", "ae")])
    found = dtecp.solve(instance.with_requirement(where_possible=True), "scip", explain=600).explanation
    assert (found.kind, found.minimal) == ("conflicts", True)
    assert [[edge.id for edge in pair] for pair in found.conflicts] == [["cd", "ae"]]


def test_the_benchmarks_own_instances():
    grid = street_grid(5, 6, 0.2, seed=1)
    assert (len(grid.requirement.optional), by_networkx(grid)) == (24, None)
    assert_solved(dtecp.solve(grid, "scip"), optimum_by_rounds(grid))
    assert (
        dtecp.solve(conflicts_as_risks(of_letters("ab bc cd da ac5 bd6", conflicts=[("ab", "da")]))).cost == 9
    )
    upgrade = of_letters("ab bc cd ac2 bd3 ad4", built=["ab", "bc", "cd"])
    assert by_networkx(upgrade)[0] >= dtecp.solve(upgrade, "scip").new_cost == 4


def test_three_paths_on_eil51(data):
    result = dtecp.solve(dtecp.read(data / "tsplib/eil51.tsp").with_requirement(paths=3), "scip")
    assert (result.status, result.cost) == ("optimal", 692)
    assert nx.edge_connectivity(result.to_networkx()) == 3


def test_the_spurs_case(data):
    instance = dtecp.read(data.parent / "cases/spurs/links.csv")
    assert str(dtecp.solve(instance).explanation).count("is a bridge") == 3
    assert_solved(dtecp.solve(instance.with_requirement(where_possible=True), "scip"), 515)
