"""The tree's answers against enumeration and SCIP, also when its tableau lies or its memory is short."""

from functools import cache

import numpy as np
import pytest
from dense_instances import assert_same_answer, by_tree_alone, dense_instance
from oracles import assert_network, enumerated_optimum, networks, rough_instance, tiny_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.dense.compiler import KERNEL
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.separation import Inequality


@pytest.fixture(autouse=True)
def compiled():
    assert KERNEL.wait(), KERNEL.error


@cache
def by_scip(seed):
    result = dtecp.solve(dense_instance(seed), "scip", explain=0)
    assert result.status in ("optimal", "infeasible")
    return result.cost


def assert_agrees_with_scip(seeds, **options):
    """Return the number of nodes."""
    results = [by_tree_alone(dense_instance(seed), **options) for seed in seeds]
    for seed, result in zip(seeds, results, strict=True):
        assert_same_answer(result, by_scip(seed))
        if result.edges:
            assert_network(result)
    return sum(result.stats.tree_nodes for result in results)


@pytest.mark.parametrize("paths", [1, 2])
def test_it_agrees_with_enumeration(paths):
    for seed in range(100):
        for instance in tiny_instance(seed).with_requirement(paths=paths), rough_instance(seed, paths=paths):
            assert_same_answer(by_tree_alone(instance), enumerated_optimum(instance))


def test_it_agrees_with_scip():
    assert assert_agrees_with_scip(range(16)) > 50


@pytest.mark.thorough
@pytest.mark.parametrize("first", range(16, 256, 40))
def test_it_agrees_with_scip_on_hundreds(first):
    assert_agrees_with_scip(range(first, first + 40))
    for seed in range(first, first + 40, 3):
        assert_same_answer(dtecp.solve(dense_instance(seed), "builtin", seed=0, explain=0), by_scip(seed))


def test_built_links_that_hold_a_cycle_or_join_all_sites():
    links = [(*ends, 5) for ends in ("ab", "bc", "ca", "cd", "ad", "de", "be")]
    for built in [0, 1, 2], [0, 1, 2, 3, 5]:
        instance = dtecp.Instance.from_edges(links, [(0, 4)], built=built).with_requirement(paths=1)
        assert_same_answer(by_tree_alone(instance), enumerated_optimum(instance))


def rows_that_the_optimum_just_misses(scales):
    """Problems with their optima. With two scales, no LP can see the miss."""
    random = np.random.default_rng(0)
    for seed in range(40):
        instance = rough_instance(seed, paths=1 + seed % 2)
        if len(valid := networks(instance)):
            units = random.integers(-2, 6, instance.edge_count)
            large = random.integers(0, 3, instance.edge_count) * (len(scales) > 1)
            whole = units + large * 10**12
            limit = int(valid[np.argmin(valid @ instance.costs)] @ whole) - 1
            row = Inequality(
                instance, "<=", limit * scales[0], np.arange(len(whole)), whole * float(scales[0])
            )
            expected = min((valid @ instance.costs)[valid @ whole <= limit], default=None)
            yield Problem(instance, rows=[row]), expected


@pytest.mark.parametrize("scales", [(1,), (0.1,), (1e-9,), (1, 1e12)])
def test_it_keeps_a_row_that_the_optimum_just_misses(monkeypatch, scales):
    monkeypatch.setattr("dtecp_pyomo.dense.tree._MOST_NEAR_MISSES", np.inf)  # no solver takes over here
    raised = 0
    for problem, expected in rows_that_the_optimum_just_misses(scales):
        assert_same_answer(by_tree_alone(problem), expected)
        raised += expected is not None
    assert raised > 10


def test_a_tree_that_gives_up_on_a_row_leaves_a_valid_bound():
    given_up = 0
    for problem, expected in rows_that_the_optimum_just_misses((1, 1e12)):
        result = by_tree_alone(problem)
        if result.status in ("optimal", "infeasible"):
            assert_same_answer(result, expected)
        elif expected is not None:
            given_up += 1
            assert result.bound <= expected <= (np.inf if result.cost is None else result.cost)
    assert given_up


@pytest.mark.parametrize("error", [1e-4, 1.0, np.nan])
def test_no_claim_rests_on_the_tableau(monkeypatch, error):
    from dtecp_pyomo.dense import diver

    random, advance, meters = np.random.default_rng(0), diver.advance, {}

    def advance_with_errors(dive, *limits):
        tableau = dive.lp.tableau
        if random.random() < 0.2:
            height, width = tableau.shape.height, tableau.shape.width
            for numbers in tableau.cells[:height, :width], tableau.values[:height], tableau.prices[:width]:
                numbers += random.normal(size=numbers.shape) * error * (1 + abs(numbers))
            tableau.shape.objective += error * abs(tableau.shape.objective)
        meters[id(dive)] = dive, tableau.meter
        return advance(dive, *limits)

    monkeypatch.setattr(diver, "SLICE", 1)
    monkeypatch.setattr(diver, "advance", advance_with_errors)
    assert_agrees_with_scip(range(8))
    assert sum(meter.rebuilds for _, meter in meters.values()) > 30


@pytest.mark.parametrize(
    "shortage",
    [
        {"workspace.STACK_FRAMES": 2},
        {"workspace.STACK_CELLS": 0},
        {"workspace.MOST_ROWS": 60},
        {"workspace.MOST_ENTRIES": 500},
        {"frontier.MOST_BYTES": 0, "workspace.STACK_FRAMES": 3},
    ],
)
def test_short_memory_costs_only_time(monkeypatch, shortage):
    for name, value in shortage.items():
        monkeypatch.setattr(f"dtecp_pyomo.dense.{name}", value)
    assert_agrees_with_scip(range(16))


def test_a_tableau_with_no_room_for_its_rows_costs_only_time(monkeypatch):
    monkeypatch.setattr("dtecp_pyomo.dense.workspace.tableau_height", lambda sites, links: 3)
    for instance in map(tiny_instance, range(30)):
        assert_same_answer(by_tree_alone(instance), enumerated_optimum(instance))


def test_threads_share_the_tree(monkeypatch):
    monkeypatch.setattr("dtecp_pyomo.dense.diver.SLICE", 20_000)
    assert_agrees_with_scip(range(16), threads=3)


def test_the_worked_example_of_the_manual():
    costs = {"ab": 1, "bc": 1, "cd": 1, "da": 1, "ac": 3, "bd": 4}
    instance = dtecp.Instance.from_edges([(*ends, cost) for ends, cost in costs.items()], [(0, 2)])
    result = by_tree_alone(instance)
    assert (result.status, result.cost, result.stats.tree_nodes) == ("optimal", 9, 3)
    assert dtecp.root_relaxation(instance, ["clique"]).bound == pytest.approx(6.5)
