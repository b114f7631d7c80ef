"""Which tree a solve takes, and what it may claim when it is stopped."""

from dataclasses import replace
from functools import cache

import pyomo.environ as pyo
import pytest
from dense_instances import assert_same_answer, dense_instance
from oracles import plane_instance
from stops import Watcher, sweep_stops

import dtecp_pyomo as dtecp
from dtecp_pyomo.dense.compiler import KERNEL
from dtecp_pyomo.pipeline import tree_choice

DENSE = plane_instance(21, 2, conflicts=520, among=110)  # enough links for the fast path's compiled parts
SMALL = dense_instance(8, sites=16, paths=2, rivals=9)


@pytest.fixture(autouse=True)
def compiled():
    assert KERNEL.wait(), KERNEL.error


@cache
def optimum(instance):
    result = dtecp.solve(instance, "scip", seed=0)
    assert (result.status, result.solver) == ("optimal", "scip")
    return result.cost


def test_auto_takes_it_for_dense_conflicts_and_repeats_exactly():
    first, second = (dtecp.solve(DENSE, seed=3) for _ in range(2))
    assert_same_answer(first, optimum(DENSE))
    assert first.solver == "builtin"
    assert first.stats.tree_nodes == second.stats.tree_nodes > 10
    assert (first.edges, first.stats.cuts) == (second.edges, second.stats.cuts)


def test_it_takes_a_models_rows_and_loads_the_network():
    def model():
        built = dtecp.build_model(SMALL)
        built.hub = pyo.Constraint(expr=sum(built.x[link] for link in built.INCIDENT[3]) >= 4)
        return built

    ours = model()
    result = dtecp.solve(ours, "builtin", seed=0)
    assert_same_answer(result, dtecp.solve(model(), "scip").cost)
    assert result.cost > optimum(SMALL)
    assert (result.solver, pyo.value(ours.total_cost)) == ("builtin", result.cost)


def test_it_finds_alternatives():
    instance = dense_instance(0)
    ours, theirs = (
        list(dtecp.alternatives(instance, 4, solver=name, seed=0)) for name in ("builtin", "scip")
    )
    assert [result.cost for result in ours] == [result.cost for result in theirs]
    assert len({result.edges for result in ours}) == 4
    assert ours[-1].solver == "builtin"


@pytest.mark.parametrize("paths", [1, 2])
def test_it_takes_hubs(paths):
    for seed in range(4):
        instance = dense_instance(seed, paths=paths).with_requirement(paths=paths, hubs=[0, 1, 2])
        assert_same_answer(dtecp.solve(instance, "builtin", seed=0), dtecp.solve(instance, "scip").cost)


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (SMALL.with_requirement(paths=3), {}, "more than two paths"),
        (SMALL.with_requirement(site_failures=True), {}, "site failures"),
        (SMALL.with_requirement(optional=[0]), {}, "optional sites"),
        (SMALL, {"separators": [Watcher()]}, "separators of your own"),
        (SMALL, {"solver_options": {"limits/nodes": 1}}, "a solver's options"),
        (SMALL, {"formulation": "paper"}, "formulation or families"),
        (SMALL, {"executor": "tcp://127.0.0.1:8786"}, "must be a DaskExecutor"),
    ],
)
def test_it_names_what_it_cannot_take(problem, options, cause):
    with pytest.raises(dtecp.InputError, match=cause):
        dtecp.solve(problem, "builtin", **options)


def test_auto_leaves_a_users_separator_to_a_solver():
    result = dtecp.solve(DENSE, seed=0, separators=[Watcher()], gap=0.03)
    assert result.stats.trees and result.solver != "builtin"


def test_auto_leaves_a_large_core_to_a_solver(monkeypatch):
    monkeypatch.setattr(tree_choice, "THRESHOLDS", replace(tree_choice.THRESHOLDS, large_core=0))
    assert dtecp.solve(DENSE, seed=0, gap=0.03).solver != "builtin"
    assert dtecp.solve(DENSE, "builtin", seed=0).solver == "builtin"


def test_a_core_that_is_too_large_goes_to_the_solver(monkeypatch):
    monkeypatch.setattr("dtecp_pyomo.dense.scope.MOST_CELLS", 100)
    result = dtecp.solve(SMALL, "builtin", seed=0)
    assert_same_answer(result, optimum(SMALL))
    assert result.solver == "scip"


@pytest.mark.parametrize(("calls_until_ready", "trees", "finisher"), [(4, 2, "builtin"), (10**9, 1, "scip")])
def test_scip_runs_until_it_is_compiled(monkeypatch, calls_until_ready, trees, finisher):
    calls = iter(range(10**9))
    monkeypatch.setattr(KERNEL, "ready", lambda: next(calls) >= calls_until_ready)
    monkeypatch.setattr(tree_choice, "THRESHOLDS", replace(tree_choice.THRESHOLDS, long_tree=1))
    result = dtecp.solve(SMALL, "builtin")
    assert_same_answer(result, optimum(SMALL))
    assert (result.stats.trees, result.solver) == (trees, finisher)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("instance", [SMALL, pytest.param(DENSE, marks=pytest.mark.thorough)])
def test_each_stop(monkeypatch, instance, threads):
    monkeypatch.setattr("dtecp_pyomo.dense.diver.SLICE", 50_000)
    stopped = sweep_stops(lambda: instance, optimum(instance), "builtin", threads=threads, depths=(0.1, 0.6))
    within = [
        result for result in stopped.values() if result.status == "feasible" and result.stats.tree_nodes
    ]
    assert threads > 1 or any(result.bound > result.stats.root_bound + 1 for result in within)
