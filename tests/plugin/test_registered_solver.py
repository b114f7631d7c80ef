"""`pyo.SolverFactory("dtecp")`, under both of Pyomo's factories, and `pyomo solve`."""

import io
import json
import math
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest
from oracles import (
    enumerated_optimum,
    flow_model,
    networks,
    optimum_by_rounds,
    optimum_of,
    plane_instance,
    planted_instance,
    tiny_instance,
)
from pyomo import future
from pyomo.contrib.solver.common import results as v3
from pyomo.contrib.solver.common.util import NoOptimalSolutionError, NoSolutionError

import dtecp_pyomo as dtecp

MODELS = Path(__file__).parents[2] / "models"
INSTANCE = plane_instance(9, 2, conflicts=25)
SPUR = dtecp.Instance.from_edges([("a", "b", 1), ("b", "c", 1), ("c", "a", 1), ("c", "d", 1)])
Ending = pyo.TerminationCondition


@pytest.fixture(scope="module")
def optimum():
    return optimum_of(flow_model(INSTANCE))


@pytest.fixture
def model():
    return dtecp.build_model(INSTANCE)


@pytest.fixture
def opt():
    return pyo.SolverFactory("dtecp")


@pytest.fixture
def opt_v3(optimum):
    before = future.solver_factory()
    future.solver_factory(3)
    yield pyo.SolverFactory("dtecp")
    future.solver_factory(before)


def bounds(results):
    return results.problem.lower_bound, results.problem.upper_bound


def values(model):
    return [variable.value for variable in model.component_data_objects(pyo.Var)]


def test_it_agrees_with_enumeration(opt):
    endings = set()
    for instance in map(tiny_instance, range(12)):
        model, expected = dtecp.build_model(instance), enumerated_optimum(instance)
        results = opt.solve(model, options={"explain": 0})
        endings.add(results.solver.termination_condition)
        assert pyo.check_optimal_termination(results) == (expected is not None)
        if expected is not None:
            assert (*bounds(results), pyo.value(model.total_cost)) == pytest.approx([expected] * 3)
    assert endings == {Ending.optimal, Ending.infeasible}


@pytest.mark.parametrize("requirement", [{}, {"site_failures": True, "where_possible": True}])
def test_over_200_links(opt, requirement):
    instance = planted_instance(2, **requirement)
    model = dtecp.build_model(instance)
    results = opt.solve(model, timelimit=600)
    pyo.assert_optimal_termination(results)
    assert bounds(results) == (optimum_by_rounds(instance),) * 2
    assert (
        dtecp.check(instance, [link for link in model.EDGES if model.x[link].value]).cost == opt.result.cost
    )


def test_the_native_solver_is_chosen_by_name(solver, model, optimum):
    with pyo.SolverFactory(f"dtecp:{solver}") as opt:
        assert opt.available() and opt.warm_start_capable() and opt.version()
        assert bounds(opt.solve(model)) == pytest.approx((optimum, optimum))
        assert opt.result.solver == solver


def test_values_can_be_loaded_later(opt):
    instance = plane_instance(5, 3)
    model = dtecp.build_model(instance)
    model.longest = pyo.Var(initialize=-1)
    model.covers = pyo.Constraint(model.EDGES, rule=lambda m, e: m.longest >= m.cost[e] * m.x[e])
    model.total_cost.set_value(model.total_cost.expr + 5 * model.longest)
    before, results = values(model), opt.solve(model, load_solutions=False)
    assert values(model) == before
    model.solutions.load_from(results)
    expected = min(x @ instance.costs + 5 * max(x * instance.costs) for x in networks(instance))
    assert pyo.value(model.total_cost) == pytest.approx(expected)


def test_an_infeasible_model_says_why_and_keeps_its_values(opt):
    model = dtecp.build_model(SPUR)
    model.x[0] = 1
    results = opt.solve(model)
    assert results.solver.termination_condition == Ending.infeasible
    assert "site d" in results.solver.termination_message
    assert (len(results.solution), values(model)) == (0, [1, None, None, None])


def test_a_stop_without_a_network_claims_nothing(opt, model):
    results = opt.solve(model, timelimit=0, options={"formulation": "basic"})  # which has no heuristic
    assert results.solver.termination_condition == Ending.maxTimeLimit
    assert results.problem.upper_bound == math.inf
    assert set(values(model)) == {None}


@pytest.mark.parametrize("sign", [pyo.minimize, pyo.maximize], ids=str)
def test_a_warm_start_is_the_answer_of_a_solve_that_stops_at_once(opt, sign):
    instance = plane_instance(9, 2)
    model, expected = dtecp.build_model(instance), dtecp.solve(instance).cost
    model.total_cost.set_value(sign * model.total_cost.expr)
    model.total_cost.sense = sign
    model.x.set_values(dict.fromkeys(model.EDGES, 1))
    results = opt.solve(model, warmstart=True, options={"progress": lambda now: now.cost is not None})
    lower, upper = bounds(results)
    assert results.solver.termination_condition == Ending.userInterrupt
    assert lower <= sign * expected <= upper
    assert (upper if sign == pyo.minimize else -lower) == instance.costs.sum()


def test_a_stop_at_a_gap_is_not_called_optimal(opt):
    model = dtecp.build_model(dtecp.example())
    results = opt.solve(model, options={"gap": 0.5})
    assert results.solver.termination_condition == Ending.feasible
    assert results.problem.lower_bound < 16343 <= results.problem.upper_bound == pyo.value(model.total_cost)


def test_options_reach_solve_or_the_native_solver(opt, model, capfd):
    opt.options.update({"solver": "scip", "formulation": "paper"})
    opt.solve(model, options={"formulation": "basic"}, options_string="seed=3", tee=True, keepfiles=True)
    assert opt.result.stats.formulation == "basic"
    assert "SCIP" in capfd.readouterr().out
    with pytest.raises(dtecp.InputError, match="no/such"):
        opt.solve(model, options={"no/such": 1})
    with pytest.raises(dtecp.InputError, match="takes no logfile"):
        opt.solve(model, logfile="solve.log")


def test_another_model_is_refused(opt):
    with pytest.raises(dtecp.ModelError, match="build_model"):
        opt.solve(pyo.ConcreteModel())


def test_the_third_factory(opt_v3, model, optimum):
    results = opt_v3.solve(model, time_limit=600, load_solutions=False, solver_options={"solver": "scip"})
    assert pyo.check_optimal_termination(results)
    assert (results.objective_bound, results.incumbent_objective) == pytest.approx((optimum, optimum))
    assert set(values(model)) == {None}
    results.solution_loader.load_vars()
    assert pyo.value(model.total_cost) == pytest.approx(optimum)


def test_the_third_factory_calls_a_network_within_its_gap_optimal(opt_v3):
    results = opt_v3.solve(dtecp.build_model(dtecp.example()), rel_gap=0.5, solver_options={"solver": "scip"})
    assert (opt_v3.result.status, opt_v3.result.stats.stopped_by) == ("feasible", "gap")
    assert results.solution_status == v3.SolutionStatus.optimal
    assert pyo.check_optimal_termination(results)


def test_the_third_factory_sends_the_log_to_a_stream(opt_v3, model, solver, capfd):
    log = io.StringIO()
    opt_v3.solve(model, tee=log, solver_options={"solver": solver, "formulation": "basic"})
    assert {"scip": "SCIP Status", "gurobi": "Explored", "cplex": "Root node"}[solver] in log.getvalue()
    assert capfd.readouterr() == ("", "")


def test_the_third_factory_without_a_network(opt_v3):
    model, lenient = dtecp.build_model(SPUR), {"raise_exception_on_nonoptimal_result": False}
    with pytest.raises(NoOptimalSolutionError):
        opt_v3.solve(model)
    with pytest.raises(NoSolutionError):
        opt_v3.solve(model, **lenient)
    results = opt_v3.solve(model, load_solutions=False, **lenient)
    assert results.termination_condition == v3.TerminationCondition.provenInfeasible


def test_it_is_registered_when_pyomo_is_imported_first_or_last():
    for first, last in (("pyomo.environ", "dtecp_pyomo"), ("dtecp_pyomo", "pyomo.environ")):
        code = f"import {first}, {last}; assert 'dtecp' in pyomo.environ.SolverFactory"
        assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_pyomo_solve(tmp_path):
    pyomo = [sys.executable, "-m", "pyomo.scripting.pyomo_main", "solve", "--solver=dtecp"]
    flags = ["--solver-options=solver=scip timelimit=600", "--save-results=out.json"]
    subprocess.run([*pyomo, *flags, MODELS / "base.py", MODELS / "base.dat"], cwd=tmp_path, check=True)
    saved = json.loads((tmp_path / "out.json").read_text())
    filled = dtecp.abstract_model().create_instance(str(MODELS / "base.dat"))
    assert saved["Solver"][0]["Termination condition"] == "optimal"
    assert saved["Problem"][0]["Upper bound"] == enumerated_optimum(dtecp.solve(filled).instance)
    assert saved["Problem"][0]["Number of variables"] == len(filled.x)
