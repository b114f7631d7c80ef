"""What a running tree claims is shown, but only a bound that stands can prove."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.bounding.elimination import Core
from dtecp_pyomo.pipeline.tree import Engine, Tree
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State
from dtecp_pyomo.separation import all_separators
from dtecp_pyomo.solvers import adapter_named
from dtecp_pyomo.solvers.base import Outcome, Settings

# Any two of the links are a network.
PAIR = dtecp.Instance.from_edges([("a", "b", cost) for cost in (10, 11, 30)])
BEST, DEAR = np.array([0, 1]), np.array([1, 2])  # 21 and 41


@pytest.fixture
def state():
    state = State(Problem(PAIR))
    state.best.offer(DEAR)
    return state


def said(state):
    result, _ = state.result()
    return result.status, result.bound


def bounds_in_history(state):
    return [step.bound for step in state.result()[0].stats.history if step.bound is not None]


def test_a_claim_is_shown_but_stays_short_of_the_incumbent(state):
    state.ledger.claim(20.2)
    assert said(state) == ("feasible", 21)
    state.ledger.claim(41)
    assert said(state) == ("feasible", 40)
    assert not state.ledger.proven and not state.clock.should_stop()


@pytest.mark.parametrize("bound", [42, math.inf, math.nan])
def test_a_claim_above_the_incumbent_is_ignored(state, bound):
    state.ledger.claim(bound)
    assert said(state) == ("feasible", None)


def test_no_claim_makes_an_input_infeasible():
    state = State(Problem(PAIR))
    state.ledger.claim(math.inf)
    assert said(state) == ("unknown", None)
    state.ledger.settle(math.inf)
    assert said(state) == ("infeasible", None)


def test_a_confirmed_claim_proves(state):
    state.best.offer(BEST)
    state.ledger.claim(21)
    state.ledger.settle(21)
    assert said(state) == ("optimal", 21)


@pytest.mark.parametrize(("last_word", "standing"), [(18, 18), (5, 12), (-math.inf, 12)])
def test_a_contradicted_claim_leaves_the_result_and_the_history(state, last_word, standing):
    state.ledger.prove(12)
    state.ledger.claim(35)
    state.reporter.history.append(state.reporter.standing(state.best.incumbent)[1])
    state.ledger.settle(last_word)
    assert said(state) == ("feasible", standing)
    assert max(bounds_in_history(state)) == standing
    state.best.offer(BEST)  # no longer a contradiction
    assert said(state) == ("feasible", standing)


def test_a_claim_of_a_maximised_model_is_withdrawn_upwards():
    model = dtecp.build_model(PAIR)
    model.total_cost.sense = pyo.maximize
    state = State(Problem(model))
    state.ledger.claim(-45)
    assert bounds_in_history(state) == [45, 45]
    state.ledger.settle(-60)
    assert set(bounds_in_history(state)) == {60}


def test_a_network_below_a_bound_is_a_fault(state):
    with pytest.raises(dtecp.SolverError, match="cut off a valid network"):
        state.ledger.prove(42)
    state.ledger.claim(35)
    with pytest.raises(dtecp.SolverError, match="cut off a valid network"):
        state.best.offer(BEST)


def run_tree(state, claim, outcome):
    """The real SCIP adapter up to the search, which is scripted: no solver misspeaks on demand."""

    class Scripted(adapter_named("scip")):
        def optimize(self, seconds, nodes):
            self.loop.report_bound(claim, 1)
            if isinstance(outcome, Exception):
                raise outcome
            return outcome

        def close(self):
            self.loop.report_bound(41, 1)  # as SCIP does when it drops its open nodes
            super().close()

    engine = Engine(Scripted, Settings(), all_separators(PAIR, "basic", None, (), ()), cliques=False)
    Tree(state, engine, Core.of_all_edges(PAIR)).run()


@pytest.mark.parametrize(
    ("claim", "outcome", "expected"),
    [
        pytest.param(15, Outcome(18), ("feasible", 18), id="a stopped tree keeps its last bound"),
        pytest.param(41, Outcome(18), ("feasible", 18), id="the last word withdraws a claim"),
        pytest.param(15, Outcome(41), ("feasible", 15), id="a stopped tree cannot close afterwards"),
        pytest.param(15, Outcome(math.inf), ("feasible", 15), id="nor with an infinite bound"),
        pytest.param(41, Outcome(41), ("optimal", 41), id="we stopped it at a bound that it keeps"),
        pytest.param(15, Outcome(41, finished=True), ("optimal", 41), id="a finished tree closes"),
        pytest.param(15, Outcome(18, finished=True), ("feasible", 18), id="a status alone does not"),
    ],
)
def test_what_stands_when_a_tree_ends(state, claim, outcome, expected):
    run_tree(state, claim, outcome)
    assert said(state) == expected
    assert max(bounds_in_history(state)) == expected[1]


def test_nothing_stands_of_a_tree_that_fails(state):
    with pytest.raises(ZeroDivisionError):
        run_tree(state, 35, ZeroDivisionError())
    assert (said(state), bounds_in_history(state)) == (("feasible", None), [])


def test_a_tree_that_denies_the_network_it_was_given_is_a_fault(state):
    with pytest.raises(dtecp.SolverError, match="cut off a valid network"):
        run_tree(state, 15, Outcome(math.inf, finished=True))
