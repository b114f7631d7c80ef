"""Branch-and-price agrees with enumeration and with an independent flow model, and needs no other tree."""

import itertools

import networkx as nx
import numpy as np
import pytest
from oracles import assert_solved, enumerated_optimum, requirement_name, requirements, rough_instance
from small_towns import FEATURES, optimum_by_flows, small_town, tangled_town

import dtecp_pyomo as dtecp
from dtecp_pyomo.benchmark.suites import load_instance
from dtecp_pyomo.paths import scope
from dtecp_pyomo.paths.relaxation import PathRelaxation
from dtecp_pyomo.paths.rerouting import Rerouter

WITH_OPTIONAL_SITES = [options for options in requirements() if options["optional"]]


def solved(town, expected):
    result = dtecp.solve(town, "scip", explain=0)
    assert result.stats.path == "paths"
    assert_solved(result, expected)
    return result


def serving(served, streets, **requirement):
    town = dtecp.Instance.from_edges(streets)
    return town.with_requirement(optional=set(town.nodes).difference(served), **requirement)


def chain(*sites, cost):
    return [(*ends, cost) for ends in itertools.pairwise(sites)]


@pytest.fixture
def any_share(monkeypatch):
    monkeypatch.setattr(scope, "MOST_SERVED_SHARE", 1)


@pytest.mark.parametrize("options", WITH_OPTIONAL_SITES, ids=requirement_name)
@pytest.mark.parametrize("seeds", [range(5), pytest.param(range(5, 20), marks=pytest.mark.thorough)], ids=str)
def test_against_enumeration(any_share, options, seeds):
    for town in (rough_instance(seed, **options) for seed in seeds):
        solved(town, enumerated_optimum(town))


def check_against_flows(seed, features, paths):
    town = small_town(seed, features, paths=paths, width=4, served=4)
    result = solved(town, optimum_by_flows(town))
    assert paths == 1 or result.stats.trees == 0


@pytest.mark.parametrize("features", [(), *((feature,) for feature in FEATURES), FEATURES[:-1]])
def test_two_paths_against_flows(features):
    for seed in range(2):
        check_against_flows(seed, features, 2)


@pytest.mark.parametrize("paths", [1, 3])
@pytest.mark.parametrize("features", [(), ("built", "zero", "negative"), ("conflicts", "risks")])
def test_one_and_three_paths_against_flows(features, paths):
    check_against_flows(0, features, paths)


@pytest.mark.thorough
@pytest.mark.parametrize("features", list(itertools.combinations(FEATURES, 2)))
def test_each_two_features_against_flows(features):
    for paths in (2, 3) if "where_possible" not in features else (1, 2):
        check_against_flows(1, features, paths)


@pytest.mark.parametrize(
    "seeds", [range(15), pytest.param(range(15, 100), marks=pytest.mark.thorough)], ids=str
)
def test_the_tree_alone_against_flows(monkeypatch, seeds):
    """A heuristic that finds the optimum would hide a bound that is too high."""
    monkeypatch.setattr(PathRelaxation, "sketch", lambda self, node: None)
    monkeypatch.setattr(Rerouter, "round", lambda self, loads: None)
    for town in map(tangled_town, seeds):
        solved(town, optimum_by_flows(town))


@pytest.mark.parametrize("seed", range(4))
def test_the_root_bound_is_that_of_the_cut_lp(seed):
    town = small_town(seed, paths=2 + seed % 2, width=6, served=9)
    result, bound = dtecp.solve(town, "scip"), optimum_by_flows(town, whole=False)
    assert (result.status == "infeasible") == (bound is None)
    assert bound is None or np.ceil(result.stats.root_bound - 1e-4) == np.ceil(bound - 1e-4)


def test_an_optimum_that_branches_at_two_junctions():
    """No whole paths make this network: each of its six halves runs through a junction of degree 3."""
    streets = [street for site in "abc" for street in chain("u", f"{site}1", site, f"{site}2", "v", cost=1)]
    result = solved(serving("abc", streets + chain(*"abca", cost=9)), 12)
    assert [site for site, degree in result.to_networkx().degree if degree == 3] == ["u", "v"]


def test_parallel_streets_are_two_paths():
    streets = [("a", "b", 3), ("a", "b", 4), ("a", "b", 9), *chain("a", 1, 2, 3, "b", cost=2)]
    assert [edge.id for edge in solved(serving("ab", streets), 7).edges] == [0, 1]


def test_links_that_pay_are_built_where_no_path_runs():
    streets = [*chain("a", 1, "b", 2, "a", cost=5), (2, 3, 4), (3, 4, -1), (5, 6, -2)]
    solved(serving("ab", streets), 17)


def test_a_figure_of_eight_survives_only_link_failures():
    streets = chain("a", 1, "z", 2, "b", 3, "z", 4, "a", cost=1) + chain(1, 5, 2, cost=4)
    solved(serving("ab", streets), 8)
    assert solved(serving("ab", streets, site_failures=True), 14).stats.cuts["site_failure"]


def test_a_risk_that_only_a_chord_between_junctions_mends():
    """The ring needs both links of the risk, and no path between the served sites needs the chord."""
    streets = chain("a", 1, 2, "b", 3, 4, "a", cost=1) + chain(1, 5, 2, cost=3)
    town = serving("ab", streets, risks={"duct": [(1, 2), (3, 4)], "bridge": [(1, 5), (3, 4)]})
    assert solved(town, 12).stats.trees == 0


def test_a_risk_that_takes_the_spur_too_asks_nothing_for_it():
    streets = [*chain("a", 1, "foot", 2, "b", "a", cost=1), *chain("foot", 3, "c", cost=1), ("foot", "a", 9)]
    risks = {"duct": [(1, "foot"), (2, "foot"), (3, "foot")]}
    solved(serving("abc", streets, risks=risks, where_possible=True), 7)


def test_conflicts_that_leave_no_ring_are_named():
    town = serving("ab", chain("a", 1, 2, "b", 3, 4, "a", cost=1) + chain(1, 5, 2, cost=3))
    result = dtecp.solve(town.with_rules([[(1, 2), (3, 4)], [(1, 5), (3, "b")]]), "scip")
    assert (result.status, result.stats.path, len(result.explanation.conflicts)) == ("infeasible", "paths", 2)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_steiner_tree_against_dreyfus_and_wagner(seed):
    town = small_town(seed, paths=1, width=14, served=8)
    distances = nx.floyd_warshall_numpy(town.to_networkx())
    root, *others = np.flatnonzero(town.requirement.served(town.node_count))
    joining = {1 << bit: distances[site] for bit, site in enumerate(others)}  # some sites, and each one more
    for sites in range(1, 2 ** len(others)):
        if parts := [part for part in range(1, sites) if part & sites == part]:
            forks = np.min([joining[part] + joining[sites - part] for part in parts], axis=0)
            joining[sites] = (forks + distances).min(axis=1)
    assert solved(town, joining[sites][root]).stats.trees == 0


@pytest.mark.parametrize(("name", "optimum"), [("liege", 20413), ("slc", 21404), ("auckland", 24675)])
def test_the_known_optima_of_real_towns(data, name, optimum):
    result = dtecp.solve(load_instance(f"roads/{name}-1000-20", data), "scip")
    assert (result.status, result.cost, result.stats.path, result.stats.trees) == (
        "optimal",
        optimum,
        "paths",
        0,
    )


def test_a_built_link_in_conflict_with_a_spur_leaves_no_network(any_share):
    town = serving("abc", [*chain("a", 1, "b", "a", cost=1), ("b", "c", 1)], where_possible=True)
    solved(town.with_rules([[("a", "b"), ("b", "c")]], built=[("a", "b")]), None)


@pytest.mark.parametrize("requirement", [{"site_failures": True}, {"risks": {"duct": [0, 1, 4]}}])
def test_sites_that_lose_their_hub_need_not_stay_joined(requirement):
    streets = chain("hub", "z", 1, "a", 2, "z", 3, "b", 4, "z", cost=1) + chain("a", 5, "b", cost=30)
    town = serving(["hub", "a", "b"], streets, where_possible=True, **requirement)
    for hubs, cost in ((["hub"], 9), ([], 65)):
        result = dtecp.solve(town.with_requirement(hubs=hubs), "scip")
        assert (result.status, result.cost, result.stats.path) == ("optimal", cost, "paths")
