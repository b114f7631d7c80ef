"""The callback layer on each real solver, through `solve` and through `attach`."""

import subprocess
import sys

import pyomo.environ as pyo
import pytest
from driving import FOLLOWING, chosen, driven
from oracles import (
    assert_network,
    assert_solved,
    enumerated_optimum,
    flow_model,
    optimum_of,
    plane_instance,
    tiny_instance,
)
from stops import NODE_LIMIT

import dtecp_pyomo as dtecp
from dtecp_pyomo.solvers import adapter_named
from dtecp_pyomo.solvers.loop import CutLoop, Observer


class Broken:
    name, lazy = "broken", True

    def __init__(self, failures):
        self.failures = failures

    def separate(self, point):
        self.failures -= 1
        if self.failures >= 0:
            raise ZeroDivisionError("in the callback")


@pytest.mark.parametrize("formulation", ["full", "basic"])
def test_an_exception_in_a_callback_reaches_the_caller(solver, formulation):
    with pytest.raises(ZeroDivisionError, match="in the callback"):
        dtecp.solve(dtecp.example(), solver, formulation=formulation, separators=[Broken(1)])


def test_an_exception_in_a_user_cut_or_in_progress_reaches_the_caller(solver):
    optional = Broken(1)
    optional.lazy = False
    with pytest.raises(ZeroDivisionError):
        dtecp.solve(dtecp.example(), solver, formulation="basic", separators=[optional])
    with pytest.raises(ZeroDivisionError):
        dtecp.solve(dtecp.example(), solver, formulation="basic", progress=lambda now: now.cost and 1 / 0)


def test_threads_and_seed(solver):
    instance = dtecp.example()
    assert_solved(
        dtecp.solve(instance, solver, formulation="basic", threads=2, seed=7), dtecp.solve(instance).cost
    )


def test_native_options_are_passed_on_and_checked(solver):
    instance = plane_instance(35, 0, conflicts=900, among=250)
    result = dtecp.solve(instance, solver, formulation="basic", solver_options={NODE_LIMIT[solver]: 1})
    assert result.status in ("feasible", "unknown")
    assert result.stats.stopped_by == "solver"
    with pytest.raises(dtecp.InputError, match="no_such_option"):
        dtecp.solve(dtecp.example(), solver, solver_options={"no_such_option": 1})


@pytest.mark.parametrize(("name", "limit"), [("gurobi", "2,000.* 200 .*quadratic"), ("cplex", "1,000")])
def test_a_size_limited_licence_is_explained(name, limit):
    if adapter_named(name).has_full_licence():
        pytest.skip("this licence has no size limit")
    instance, message = plane_instance(70, 0), rf"2,415 variables.*{limit}.*--solver scip"
    with pytest.raises(dtecp.LicenceError, match=message):
        dtecp.solve(instance, name, formulation="basic")
    with pytest.raises(dtecp.LicenceError, match=message):
        driven(f"{name}_persistent", dtecp.build_model(instance))[0].solve()
    assert dtecp.solve(instance).solver != name


def test_a_solver_is_imported_only_when_used():
    program = (
        "import sys, dtecp_pyomo as d; assert 'pyomo' not in sys.modules; d.solve(d.example(), 'scip');"
        "print([name for name in ('gurobipy', 'cplex', 'numba') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


def test_attach_agrees_with_enumeration(interface):
    for instance in map(tiny_instance, range(40)):
        model, optimum = dtecp.build_model(instance), enumerated_optimum(instance)
        answer = driven(interface, model)[0].solve(load_solutions=optimum is not None)
        if optimum is None:
            assert "infeasible" in str(answer.solver.termination_condition)
        else:
            assert pyo.value(model.total_cost) == pytest.approx(optimum, rel=1e-4, abs=1e-6)
            assert dtecp.check(instance, chosen(model))


def test_attach_survives_changes_and_more_solves(interface):
    instance = plane_instance(13, 1, conflicts=20)
    model, independent = dtecp.build_model(instance), flow_model(instance)
    opt, handle = driven(interface, model)
    opt.solve()
    assert pyo.value(model.total_cost) == pytest.approx(optimum_of(independent))
    assert sum(handle.counts.values()) == len(handle.cuts) > 0
    assert all(
        cut.violation(dtecp.Point(instance, dict.fromkeys(chosen(model), 1))) <= 0 for cut in handle.cuts
    )

    for each in (model, independent):
        each.hub = pyo.Constraint(expr=sum(each.x[e] for e in model.INCIDENT[0]) >= 4)
    opt.add_constraint(model.hub)
    opt.solve(model)
    assert pyo.value(model.total_cost) == pytest.approx(optimum_of(independent))

    used = chosen(model)[0]
    model.cost[used] += 900
    independent.total_cost.expr += 900 * independent.x[used]
    if interface not in FOLLOWING:  # those notice changes by themselves
        opt.set_objective(model.total_cost)
    for _ in range(2):
        opt.solve()
        assert pyo.value(model.total_cost) == pytest.approx(optimum_of(independent))
        opt.set_instance(model)


def test_attach_uses_no_conflict_that_the_solver_has_dropped(interface):
    instance = dtecp.example()
    model = dtecp.build_model(instance)
    opt, handle = driven(interface, model, lazy=["clique"])
    for constraint in model.disjunction.values():
        constraint.deactivate() if interface in FOLLOWING else opt.remove_constraint(constraint)
    opt.solve()
    assert pyo.value(model.total_cost) == pytest.approx(dtecp.solve(instance.without_conflicts()).cost)
    assert handle.counts["clique"] == 0


def test_attach_discards_what_a_solve_without_it_found(solver):
    instance = dtecp.example()
    model, opt = dtecp.build_model(instance), pyo.SolverFactory(f"{solver}_persistent")
    opt.set_instance(model)
    opt.solve(model)
    assert not dtecp.check(instance, chosen(model))
    dtecp.attach(opt, model)
    opt.solve()
    assert pyo.value(model.total_cost) == pytest.approx(dtecp.solve(instance).cost)


def test_attach_raises_a_failed_callback_and_recovers(interface):
    instance = dtecp.example()
    model = dtecp.build_model(instance)
    opt, _ = driven(interface, model, separators=[Broken(1)])
    with pytest.raises(ZeroDivisionError):
        opt.solve()
    opt.solve()
    assert dtecp.check(instance, chosen(model))
    assert pyo.value(model.total_cost) == pytest.approx(dtecp.solve(instance).cost)


@pytest.mark.parametrize("interface", ["gurobi_persistent", "gurobi_persistent_v2"])
def test_attach_keeps_a_callback_of_the_user(interface):
    model, calls = dtecp.build_model(dtecp.example()), []
    opt, _ = driven(interface, model)
    opt.set_callback(lambda model, opt, where: calls.append(where))
    opt.solve()
    assert calls
    assert dtecp.check(dtecp.example(), chosen(model))


@pytest.mark.parametrize("name", ["gurobi_direct", "highs", "scip_direct", "appsi_gurobi"])
def test_attach_needs_a_persistent_solver(name):
    with pytest.raises(dtecp.ModelError, match="gurobi_persistent"):
        dtecp.attach(pyo.SolverFactory(name), dtecp.build_model(dtecp.example()))


def test_a_stop_by_gap_gives_a_valid_bound(solver):
    instance = plane_instance(35, 0, conflicts=900, among=250)
    for formulation in ("full", "basic"):
        result = dtecp.solve(instance, solver, formulation=formulation, gap=0.3)
        assert (result.status, result.stats.stopped_by) == ("feasible", "gap")
        assert 0 < result.gap <= 0.3
        assert_network(result)


@pytest.mark.thorough
def test_an_attached_solver_can_be_thrown_away(solver):
    """In a process of its own, since a fault here is a crash."""
    program = f"""
import gc, pyomo.environ as pyo, dtecp_pyomo as dtecp
for again in (False, True) * 2:
    model, opt = dtecp.build_model(dtecp.example()), pyo.SolverFactory("{solver}_persistent")
    dtecp.attach(opt, model)
    opt.solve()
    if again:
        opt.set_instance(model)
        opt.solve()
    gc.collect()
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")


def test_no_bound_is_taken_after_a_failed_callback():
    bounds = []

    class Recorder(Observer):
        def bounded(self, bound, nodes):
            bounds.append(bound)

    loop = CutLoop(dtecp.Point(dtecp.example(), {}).columns, [], Recorder())
    loop.report_bound(1, 0)
    with loop.guard(lambda: None):
        raise ZeroDivisionError
    loop.report_bound(2, 0)
    assert bounds == [1]


def test_a_gurobi_cutoff_does_not_make_the_input_infeasible():
    for formulation in ("full", "basic"):
        result = dtecp.solve(dtecp.example(), "gurobi", formulation=formulation, solver_options={"Cutoff": 1})
        assert result.status in ("feasible", "unknown")
