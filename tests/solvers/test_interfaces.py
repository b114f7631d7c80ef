"""Pyomo's newer solver factory and interfaces."""

import pyomo.environ as pyo
import pytest
from driving import chosen, driven
from oracles import assert_solved, flow_model, optimum_of, plane_instance
from pyomo import future

import dtecp_pyomo as dtecp

INSTANCE = plane_instance(9, 2, conflicts=25)


@pytest.fixture(scope="module")
def optimum():
    return optimum_of(flow_model(INSTANCE))


@pytest.fixture
def factory_v3(optimum):
    before = future.solver_factory()
    future.solver_factory(3)
    yield
    future.solver_factory(before)


def test_solve_works_under_the_third_factory(solver, optimum, factory_v3):
    assert_solved(dtecp.solve(dtecp.build_model(INSTANCE), solver, formulation="basic"), optimum)


@pytest.mark.parametrize("name", ["scip_persistent", "gurobi_persistent"])
def test_attach_works_under_the_third_factory(name, optimum, factory_v3):
    model, opt = dtecp.build_model(INSTANCE), pyo.SolverFactory(name)
    dtecp.attach(opt, model)
    assert opt.solve(model, rel_gap=0).incumbent_objective == pytest.approx(optimum)
    assert dtecp.check(INSTANCE, chosen(model))
    undoing = {"misc/usesymmetry": 7} if name == "scip_persistent" else {"LazyConstraints": 0}
    with pytest.raises(dtecp.InputError, match="the callbacks need"):
        opt.solve(model, solver_options=undoing)


def test_gurobi_v2_follows_a_link_that_only_the_cuts_use():
    model = dtecp.build_model(dtecp.Instance.from_edges([("a", "b", 1)] * 3))
    model.degree.deactivate()
    model.total_cost.set_value(model.x[0] + 2 * model.x[1])
    opt, _ = driven("gurobi_persistent_v2", model)
    opt.solve()
    assert chosen(model) == [0, 2]
    model.x[2].fix(0)
    opt.solve()
    assert chosen(model) == [0, 1]
