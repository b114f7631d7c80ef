import pyomo.environ as pyo
import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.benchmark import LocalExecutor, solve_all

# The ring a-b-c-d costs 4. Without a-b, the ring a-c-b-d costs 12.
SQUARE = dtecp.Instance.from_edges(
    [("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("d", "a", 1), ("a", "c", 5), ("b", "d", 5)]
)


def test_scenarios_come_back_in_order():
    model = dtecp.build_model(SQUARE)
    model.no_first_link = pyo.Constraint(expr=model.x[0] == 0)
    scenarios = [SQUARE, "not an instance", SQUARE.with_rules(forbidden=[0, 4]), model]
    plain, wrong, infeasible, extended = solve_all(scenarios, solver="scip")
    assert (plain.status, plain.cost, extended.cost) == ("optimal", 4, 12)
    assert plain.instance is SQUARE
    assert (wrong.status, infeasible.status) == ("error", "infeasible")


def test_an_interrupt_keeps_the_finished_results():
    class InterruptedAfterOne:
        def run(self, function, jobs):
            yield 0, function(jobs[0])
            raise KeyboardInterrupt

    outcomes = solve_all([SQUARE, SQUARE], executor=InterruptedAfterOne(), solver="scip")
    assert [outcome.status for outcome in outcomes] == ["optimal", "interrupted"]


def test_an_empty_batch_and_a_shared_output():
    assert solve_all([], executor=LocalExecutor(2)) == []
    with pytest.raises(dtecp.InputError, match="share one output"):
        solve_all([SQUARE], output="best.json")
