"""The heuristics that serve every requirement, without a solver to help them."""

import pytest
from oracles import planted_instance, requirement_name, requirements

import dtecp_pyomo as dtecp
from dtecp_pyomo.benchmark.requirements import street_grid
from dtecp_pyomo.bounding.root import RootLoop
from dtecp_pyomo.heuristics.lns.rerouting import Rerouting
from dtecp_pyomo.pipeline.opening import open_search
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State
from dtecp_pyomo.separation import all_separators


def started(instance):
    state = State(Problem(instance))
    nearby = open_search(state)
    heuristics = Rerouting(state.for_heuristics(), nearby, seed=0)
    heuristics.first_network()
    return state, nearby, heuristics


@pytest.mark.parametrize("options", list(requirements()), ids=requirement_name)
def test_every_requirement_gets_a_first_network(options):
    instance = planted_instance(0, **options)
    assert dtecp.check(instance, started(instance)[0].best.incumbent.edges.tolist())


def test_rerouting_comes_close_to_the_bound_on_a_street_grid():
    instance = street_grid(8, 10, 0.2, seed=1)
    state, nearby, heuristics = started(instance)
    first = state.ledger.upper
    heuristics.starting_network(RootLoop(state, all_separators(instance), nearby).run())
    assert state.ledger.upper < min(first, 1.03 * state.ledger.bound)
