"""Branch-and-price with all else that `solve` offers: models, separators, options, stops and alternatives."""

from functools import cache

import numpy as np
import pyomo.environ as pyo
import pytest
from oracles import assert_solved, networks, plane_instance
from small_towns import optimum_by_flows, small_town
from stops import NODE_LIMIT, sweep_stops

import dtecp_pyomo as dtecp
from dtecp_pyomo.benchmark.towns import MadeUpTown
from dtecp_pyomo.paths.method import search_paths
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State

TOWN = small_town(55, width=6, served=10)  # its root is fractional


@cache
def plain():
    return dtecp.solve(TOWN, "scip")


@cache
def optimum():
    return optimum_by_flows(TOWN)


def used_and_unused():
    used = [edge.id for edge in plain().edges]
    return used, [link for link in TOWN.edge_ids if link not in used]


def test_the_town_needs_a_tree():
    assert_solved(plain(), optimum())
    assert plain().stats.root_bound < optimum() - 1
    assert (plain().stats.path, plain().stats.trees) == ("paths", 0)
    assert plain().stats.tree_nodes > 2


def test_the_method_is_chosen_for_few_served_sites_only():
    def path(problem, **options):
        return dtecp.solve(problem, "scip", time_limit=0, **options).stats.path

    assert path(TOWN) == path(dtecp.build_model(TOWN)) == "paths"
    assert path(TOWN.with_requirement(optional=["lane", "end"])) == path(TOWN, families=["clique"]) == "fast"
    assert path(plane_instance(20, 1).with_requirement(paths=3, optional=range(15))) == "fast"
    assert path(TOWN, formulation="basic") == "all_edges"


def test_a_named_solver_gets_the_method_too(solver):
    result = dtecp.solve(TOWN, solver)
    assert (result.cost, result.stats.path, result.stats.trees) == (plain().cost, "paths", 0)


def test_a_solver_with_options_branches_on_what_the_root_leaves(solver):
    reports = []
    result = dtecp.solve(TOWN, solver, solver_options={NODE_LIMIT[solver]: 10**6}, progress=reports.append)
    assert_solved(result, optimum())
    assert "branch-and-price" not in {report.phase for report in reports}
    handed_over = next(report for report in reports if report.phase == "cutting planes")
    assert handed_over.bound == np.ceil(plain().stats.root_bound)
    assert handed_over.cost < 1.02 * optimum()


def rules():
    """Fewer of the best links, a link on a dead end, some other links, and a budget of millions."""
    used, unused = used_and_unused()
    return {
        "at most": (dict.fromkeys(used[:8], 1), -np.inf, 5),
        "dead end": ({TOWN.edge("lane", "end"): 1}, 1, np.inf),
        "at least": (dict.fromkeys(unused[:12], 1), 4, np.inf),
        "equal": ({used[0]: 1, unused[0]: -1}, 0, 0),
        "budget": (dict.fromkeys(used[:4], 10**7), -np.inf, 4 * 10**7 - 1),
    }


@pytest.mark.parametrize("rule", ["at most", "dead end", "at least", "equal", "budget"])
def test_a_row_of_a_model(rule):
    weights, least, most = rules()[rule]
    model = dtecp.build_model(TOWN)
    model.rule = pyo.Constraint(
        expr=(least, sum(weight * model.x[link] for link, weight in weights.items()), most)
    )
    result = dtecp.solve(model, "scip")
    row = (dict.fromkeys(weights, 1), 0, 3) if rule == "budget" else (weights, least, most)
    assert_solved(result, optimum_by_flows(TOWN, [row]))
    assert (result.stats.path, result.stats.trees) == ("paths", 0)
    assert pyo.value(model.total_cost) == result.cost


def test_a_lazy_separator_is_a_rule():
    weights, least, most = rules()["at least"]

    class Detour:
        name, lazy = "detour", True

        def separate(self, point):
            return [point.at_least(weights, least)]

    result = dtecp.solve(TOWN, "scip", separators=[Detour()])
    assert_solved(result, optimum_by_flows(TOWN, [(weights, least, most)]))
    assert result.stats.cuts["detour"]


def test_an_own_variable_can_pay_for_a_link_that_no_path_needs():
    model, spur = dtecp.build_model(TOWN), TOWN.edge("lane", "end")
    model.grant = pyo.Var(domain=pyo.Binary)
    model.terms = pyo.Constraint(expr=model.grant <= model.x[spur])
    model.total_cost.expr -= 100 * model.grant
    result = dtecp.solve(model, "scip")
    assert_solved(result, optimum() + TOWN.costs[spur] - 100)
    assert (result.stats.path, model.grant.value) == ("paths", 1)


def test_a_nonlinear_rule_can_ask_for_a_dead_end():
    model, spur = dtecp.build_model(TOWN), [TOWN.edge("lane", "end"), TOWN.edge("b", "c")]
    model.both = pyo.Constraint(expr=model.x[spur[0]] * model.x[spur[1]] >= 1)
    result = dtecp.solve(model, "scip")
    assert_solved(result, optimum() + TOWN.costs[spur].sum())
    assert result.stats.path == "paths"


def test_a_tiny_term_beside_an_own_variable_can_ask_for_a_dead_end():
    model, spur = dtecp.build_model(TOWN), TOWN.edge("lane", "end")
    model.waiver = pyo.Var(domain=pyo.Binary)
    model.terms = pyo.Constraint(expr=10**9 * model.waiver + model.x[spur] >= 1)
    model.total_cost.expr += 500 * model.waiver
    result = dtecp.solve(model, "scip")
    assert_solved(result, optimum() + TOWN.costs[spur])
    assert result.stats.path == "paths"


@pytest.mark.parametrize("features", [(), ("site_failures",), ("risks", "negative"), ("conflicts", "built")])
@pytest.mark.parametrize("paths", [1, 2])
def test_the_links_that_are_left_hold_an_optimum(features, paths):
    """Even if the known network is only just dearer, and lies elsewhere."""
    town = small_town(2, features, paths=paths, width=4, served=4)
    best, state = optimum_by_flows(town), State(Problem(town))
    state.ledger.admit(best - town.costs[town.built].sum() + 1)
    state.best.offer = lambda links: None
    left = search_paths(state, [], branch=False)
    assert len(left) < town.edge_count - 5
    assert optimum_by_flows(
        town, [(dict.fromkeys(np.setdiff1d(town.edge_ids, left), 1), 0, 0)]
    ) == pytest.approx(best)


def test_alternatives_come_in_the_order_of_enumeration():
    ends = "a1 1b a2 2b a3 34 4b 12 23 15 5b 24 a6"
    town = dtecp.Instance.from_edges([(*pair, 3 + 7 * link % 11) for link, pair in enumerate(ends.split())])
    town = town.with_requirement(optional=list("123456"))
    every = networks(town)
    minimal = [network for network in every if (every <= network).all(axis=1).sum() == 1]
    found = list(dtecp.alternatives(town, 6, solver="scip"))
    assert [result.cost for result in found] == sorted(np.array(minimal) @ town.costs)[:6]
    assert {result.stats.path for result in found} == {"paths"}


def test_a_warm_start_is_the_first_network():
    result = dtecp.solve(TOWN, "scip", warm_start=plain())
    assert {step.cost for step in result.stats.history} == {plain().cost}
    assert result.status == "optimal"


def test_a_seed_repeats_the_solve():
    town = MadeUpTown.generate(600, 3).instance()
    first, second = (dtecp.solve(town, "scip", seed=1) for _ in range(2))
    assert (first.edges, first.stats.cuts, first.stats.tree_nodes) == (
        second.edges,
        second.stats.cuts,
        second.stats.tree_nodes,
    )


def test_each_stop():
    stopped = sweep_stops(lambda: TOWN, optimum(), "scip", depths=(0.3,))
    assert {result.stats.path for result in stopped.values()} == {"paths"}
    assert stopped["callback", 0.3].status == "feasible"


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("features", "paths"),
    [((), 1), ((), 3), (("risks", "site_failures"), 2), (("conflicts", "built", "negative"), 2)],
)
def test_each_stop_with_other_rules(features, paths):
    town = small_town(4, features, paths=paths, served=6)
    sweep_stops(lambda: town, optimum_by_flows(town), "scip", depths=(0.0, 0.6))


def test_each_bound_of_an_unfinished_pricing_holds():
    """The first rounds have far too few paths, so that the master's own value lies above the optimum."""
    state, bounds = State(Problem(TOWN)), []
    state.ledger.prove = bounds.append
    search_paths(state, [], branch=False)
    assert len(bounds) > 3
    assert max(bounds) <= optimum_by_flows(TOWN, whole=False) + 1e-6
