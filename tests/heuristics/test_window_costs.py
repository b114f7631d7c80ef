"""A window scales its own costs, and must never refuse those that the whole instance has accepted."""

import numpy as np

import dtecp_pyomo as dtecp
from dtecp_pyomo.bounding.elimination import Core
from dtecp_pyomo.bounding.tightening import CoreLP
from dtecp_pyomo.heuristics.lns.windows import Window
from dtecp_pyomo.pipeline.window_search import WindowSearch
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State


def test_a_cost_that_is_mere_rounding_noise_counts_as_nothing():
    ring = [(site, (site + 1) % 8, 10) for site in range(8)]
    chords = [(0, 2, 0.1 + 0.2 - 0.3), (1, 3, 25), (4, 6, 20), (5, 7, 20)]
    instance = dtecp.Instance.from_edges(ring + chords).with_requirement(site_failures=True)
    problem = Problem(instance)
    lp, state = CoreLP(State(problem), Core.of_all_edges(instance), (), ()), State(problem)
    lp.step()
    state.best.offer(np.arange(12))
    at_site_2 = np.isin(lp.pool.edges, [1, 2, 8])
    WindowSearch(state, seed=0).solve(Window(problem, lp.optimum, state.best.incumbent.edges, at_site_2))
    assert state.best.incumbent.cost == 145 - 10  # the free chord spares one of the site's ring links
