"""Native options in `solve`: what wins, what stops it, and that no secret is shown."""

import traceback

import pytest
from stops import assert_honest

import dtecp_pyomo as dtecp
from dtecp_pyomo.cli import main
from dtecp_pyomo.cli.arguments import option

SECRET = "s3cr3t-value"
EXAMPLE_OPTIMUM = 16343


def solve_example(solver, options, **arguments):
    return dtecp.solve(dtecp.example(), solver, formulation="basic", solver_options=options, **arguments)


def test_a_required_setting_wins(solver):
    undoing = {
        "scip": {"misc/usesymmetry": 7},
        "gurobi": {"lazyconstraints": 0},
        "cplex": {"preprocessing.reduce": 3},
    }
    assert solve_example(solver, undoing[solver]).cost == EXAMPLE_OPTIMUM


def test_the_objective_stop_of_cplex_is_no_interrupt():
    result = solve_example("cplex", {"mip.limits.lowerobjstop": 1e9})
    assert (result.status, result.stats.stopped_by) == ("feasible", "solver")
    assert_honest(result, EXAMPLE_OPTIMUM)


def test_options_are_judged_even_where_no_tree_is_needed(solver, capfd):
    ring = dtecp.Instance.from_edges([(0, 1, 1), (1, 2, 1), (2, 0, 1)])
    sound, *refused = {
        "scip": [("limits/nodes", 9), ("limits/nodez", 9), ("limits/nodes", -9)],
        "gurobi": [("NodeLimit", 9), ("NodeLimt", 9), ("NodeLimit", "many"), ("ConcurrentMIP", 2)],
        "cplex": [("mip.limits.nodes", 9), ("mip.limits.nodez", 9), ("optimalitytarget", 3)],
    }[solver]
    result = dtecp.solve(ring, solver, solver_options=dict([sound]))
    assert (result.cost, result.stats.trees, capfd.readouterr()) == (3, 0, ("", ""))
    for name, value in refused:
        with pytest.raises(dtecp.InputError, match=name):
            dtecp.solve(ring, solver, solver_options={name: value})


def test_a_refusal_shows_no_value(solver, capfd):
    numeric = {"scip": "limits/nodes", "gurobi": "NodeLimit", "cplex": "mip.limits.nodes"}[solver]
    for name in ("MySecret", numeric):
        with pytest.raises(dtecp.InputError, match=name) as caught:
            solve_example(solver, {name: SECRET})
        assert caught.value.__context__ is None
        assert SECRET not in "".join([*traceback.format_exception(caught.value), *capfd.readouterr()])


def test_a_gurobi_password_reaches_no_log_and_no_result(tmp_path, capfd):
    options = {"ServerPassword": SECRET, "WorkerPassword": SECRET, "LogFile": str(tmp_path / "log")}
    result = solve_example("gurobi", options, tee=True, output=tmp_path / "result.json")
    assert result.cost == EXAMPLE_OPTIMUM
    texts = ["".join(capfd.readouterr()), *(path.read_text() for path in tmp_path.iterdir())]
    assert len(texts) == 3 and all(text and SECRET not in text for text in texts)


def test_the_command_keeps_a_credential_as_text_and_to_itself(capfd):
    assert option("ServerPassword=007") == ("ServerPassword", "007")
    assert option("WLSTokenDuration=7") == ("WLSTokenDuration", 7)
    with pytest.raises(SystemExit):
        main(["solve", "--example", "--option", f"WLSSecret:{SECRET}"])
    message = capfd.readouterr().err
    assert "expected a name" in message and SECRET not in message
