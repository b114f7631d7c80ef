"""Legitimate models on which rounding, names or a solver's quirks could give a wrong answer."""

import math
import random

import pyomo.environ as pyo
import pytest
from oracles import assert_solved, enumerated_optimum, plane_instance, tiny_instance

import dtecp_pyomo as dtecp

SIX = plane_instance(6, 1, 3)  # its optimum has the links 1, 2, 7, 8, 10 and 13


@pytest.fixture
def model():
    return dtecp.build_model(SIX)


def test_rounding_in_constants_breaks_no_row(solver, model):
    model.pair = pyo.Constraint(expr=100000.1 * model.x[0] + 200000.2 * model.x[3] <= 300000.3)
    model.shifted = pyo.Constraint(expr=100000.1 + 0.1 * model.x[1] <= 100000.2)
    model.x[0].fix(1)
    model.x[3].fix(1)
    model.x[1].setlb(1)
    assert_solved(dtecp.solve(model, solver), enumerated_optimum(SIX, lambda x: x[[0, 1, 3]].all()))


def test_an_answer_can_be_fixed_and_solved_again(solver, model):
    model.y = pyo.Var()
    model.same = pyo.Constraint(expr=model.y == 1234.567 * model.total_cost.expr)
    first = dtecp.solve(model, solver)
    for variable in (model.y, model.x):
        variable.fix()
        assert_solved(dtecp.solve(model, solver), first.cost)


@pytest.mark.parametrize("big", [1e6, 1e12, -1e12])
def test_a_big_m_hides_no_violation(solver, big):
    instance = plane_instance(14, 1)
    model = dtecp.build_model(instance)
    others = sum(model.x.values()) - model.x[0]
    model.more = pyo.Constraint(expr=others >= 17)
    model.x[0].fix(big < 0)
    cases = [dtecp.solve(model, solver).cost]
    model.more.deactivate()
    model.x[0].fix(big > 0)
    cases.append(dtecp.solve(model, solver).cost)
    model.x[0].unfix()
    model.cost[0] = model.cost[0].value + math.copysign(1000, big)  # so that the row is the cheaper way
    model.unless = pyo.Constraint(expr=others + big * model.x[0] >= 17 + min(big, 0))
    assert_solved(dtecp.solve(model, solver), min(cases[0] - 1000 * (big < 0), cases[1] + 1000 * (big > 0)))


def test_a_constraint_may_have_the_name_of_a_group(solver):
    instance = SIX.with_rules(groups={"duct": [1, 2, 7]})
    model = dtecp.build_model(instance)
    model.duct = pyo.Constraint(expr=model.x[11] + model.x[12] + model.x[14] <= 1)
    assert_solved(
        dtecp.solve(model, solver), enumerated_optimum(instance, lambda x: x[[11, 12, 14]].sum() <= 1)
    )


def test_a_model_within_a_larger_one(solver, model):
    top = pyo.ConcreteModel()
    top.net = model
    top.rule = pyo.Constraint(expr=model.x[1] == 0)
    assert_solved(dtecp.solve(top, solver), enumerated_optimum(SIX, lambda x: not x[1]))
    with pytest.raises(dtecp.ModelError, match="larger model"):
        dtecp.solve(model, solver)


def test_a_tiny_quadratic_objective(solver, model):
    model.total_cost.set_value(sum(1e-9 * edge.cost * model.x[edge.id] ** 2 for edge in SIX.edges))
    assert dtecp.solve(model, solver).cost * 1e9 == pytest.approx(enumerated_optimum(SIX))


def test_products_of_binaries_in_constraints(solver):
    for seed in range(280, 310):
        instance, rng = tiny_instance(seed), random.Random(seed)
        pairs = [rng.sample(range(instance.edge_count), 2) for _ in range(2)]
        model = dtecp.build_model(instance)
        model.apart = pyo.Constraint(range(2), rule=lambda m, k, p=pairs: m.x[p[k][0]] * m.x[p[k][1]] <= 0)
        assert_solved(dtecp.solve(model, solver, explain=0), enumerated_optimum(instance.with_rules(pairs)))


def test_an_empty_range_is_infeasible(solver, model):
    model.y, model.least = pyo.Var(), pyo.Param(initialize=5, mutable=True)
    model.range = pyo.Constraint(expr=(model.least, model.y, 3))
    assert_solved(dtecp.solve(model, solver), None)


def test_a_separator_may_give_each_row_once_and_without_a_list(solver):
    class Once:
        name, lazy, given = "once", True, False

        def separate(self, point):
            row, self.given = None if self.given else point.at_most([1], 0), True
            return row

    assert_solved(dtecp.solve(SIX, solver, separators=[Once()]), enumerated_optimum(SIX, lambda x: not x[1]))


def test_attach_loads_a_link_that_only_the_cuts_use(solver):
    model = dtecp.build_model(SIX.without_conflicts())
    model.degree.deactivate()
    model.total_cost.set_value(sum(edge.cost * model.x[edge.id] for edge in SIX.edges[1:]))
    opt = pyo.SolverFactory(f"{solver}_persistent")
    dtecp.attach(opt, model)
    opt.solve()
    assert dtecp.check(SIX.without_conflicts(), [link for link in model.EDGES if model.x[link].value > 0.5])


def gaps(model):
    model.y = pyo.Var(domain=pyo.RangeSet(0, 20, 5))
    return model.y >= model.x[0]


def no_value(model):
    model.y = pyo.Var()
    model.y.fix()
    return model.y * model.x[0] <= 1


def late_conflict(model):
    model.CONFLICTS.add((1, 2))
    return model.x[0] <= 1


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (gaps, "gaps in its domain"),
        (no_value, "added has a parameter or a fixed variable without a value"),
        (late_conflict, r"\(1, 2\) has no constraint"),
        (lambda m: math.inf * m.x[0] + m.x[1] <= 1, "added has a coefficient that is not a finite"),
        (lambda m: abs(m.x[1] - m.x[2]) >= 1, "nonlinear terms"),
    ],
)
def test_what_cannot_be_solved_is_named(solver, model, rule, message):
    model.added = pyo.Constraint(expr=rule(model))
    with pytest.raises(dtecp.ModelError, match=message):
        dtecp.solve(model, solver)
