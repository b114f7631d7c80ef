"""The solvers' tolerances neither hide a better network nor raise a false alarm."""

import random
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from oracles import networks, tiny_instance

import dtecp_pyomo as dtecp

HUGE = 999_999_999_999


def feasible_instances(seeds):
    for seed in seeds:
        instance = tiny_instance(seed)
        if len(rows := networks(instance)):
            yield random.Random(seed), instance, rows


@pytest.mark.parametrize("charge", [0, 50], ids=["plain", "own variables"])
def test_a_few_huge_costs_hide_no_small_saving(solver, charge):
    for rng, instance, rows in feasible_instances(range(20)):
        costs = np.array([HUGE if rng.random() < 0.4 else rng.randint(1, 100) for _ in instance.costs], float)
        if np.sort(costs[instance.usable])[instance.node_count - 1] == HUGE:
            continue  # a typical cost is huge, and then only 10⁻⁹ of the total is promised
        model = dtecp.build_model(replace(instance, costs=costs))
        if charge:
            model.used = pyo.Var(range(3), domain=pyo.Binary)
            model.needs = pyo.Constraint(model.EDGES, rule=lambda m, e: m.x[e] <= m.used[e % 3])
            model.total_cost.expr += charge * sum(model.used.values())
        optimum = min(row @ costs + charge * sum(row[kind::3].any() for kind in range(3)) for row in rows)
        result = dtecp.solve(model, solver, formulation="basic")
        assert result.status == "optimal"
        assert result.cost == pytest.approx(optimum, rel=0, abs=0.01)
        assert all(step.bound is None or step.bound <= optimum + 0.01 for step in result.stats.history)


@pytest.mark.thorough
def test_a_convex_quadratic_row_raises_no_false_alarm(solver):
    for rng, instance, rows in feasible_instances(range(60)):
        weight = rng.randint(1, 5)
        model = dtecp.build_model(instance)
        model.links, model.square = pyo.Var(bounds=(0, 20)), pyo.Var(bounds=(0, 400))
        model.counts = pyo.Constraint(expr=model.links == sum(model.x.values()))
        model.covers = pyo.Constraint(expr=model.links**2 <= model.square)
        model.total_cost.expr += weight * model.square
        optimum = (rows @ instance.costs + weight * rows.sum(axis=1) ** 2).min()
        result = dtecp.solve(model, solver)
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-4, abs=1e-3))
