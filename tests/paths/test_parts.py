"""The reductions, disjoint paths, and rerouting."""

import networkx as nx
import numpy as np
import pytest
from small_towns import small_town

import dtecp_pyomo as dtecp
from dtecp_pyomo.paths.rerouting import Rerouter
from dtecp_pyomo.paths.streets import NOWHERE, Streets
from dtecp_pyomo.paths.town import Town
from dtecp_pyomo.search.problem import Problem
from dtecp_pyomo.search.state import State


def serving(served, ends, costs=None, **rules):
    rows = [(*pair, cost) for pair, cost in zip(ends.split(), costs or [1] * len(ends.split()), strict=True)]
    town = dtecp.Instance.from_edges(rows, **rules)
    return town.with_requirement(optional=set(town.nodes).difference(served))


def chains_of(town):
    street_of, names = Streets.of(town).street_of, np.array([e.source + e.target for e in town.edges])
    return {" ".join(names[street_of == street]) for street in set(street_of) - {NOWHERE}}


def test_dead_ends_and_idle_blocks_go_and_chains_become_streets():
    town = serving("ab", "a1 12 2b b3 3a 14 45 2x xy y2 36 67 78 86")
    assert chains_of(town) == {"a1 12 2b", "b3 3a"}


def test_a_built_ring_is_one_junction_unless_it_can_fall_apart():
    town = serving("ab", "a1 12 2a 1b 2b", built=[0, 1, 2])
    assert chains_of(town) == {"1b", "2b"}
    assert len(chains_of(town.with_requirement(site_failures=True))) == 5
    assert len(chains_of(town.with_requirement(risks={"duct": [0, 1]}))) == 5


@pytest.mark.parametrize("seed", range(6))
def test_disjoint_paths_are_a_cheapest_flow(seed):
    town, count = Town(Problem(small_town(seed, ("zero",), paths=3, width=7))), 2 + seed % 2
    streets, graph = town.streets, nx.DiGraph()
    for tail, head, length in zip(streets.tails, streets.heads, town.lengths.astype(int), strict=True):
        graph.add_edges_from([(tail, head), (head, tail)], weight=length, capacity=1)
    source, sink = streets.terminals[:2].tolist()
    nx.set_node_attributes(graph, {source: -count, sink: count}, "demand")
    cheapest = nx.min_cost_flow_cost(graph)
    found = town.router.disjoint_paths(town.lengths, source, sink, count, cheapest)
    network = nx.Graph(zip(streets.tails[found], streets.heads[found], strict=True))
    assert (town.lengths[found].sum(), nx.edge_connectivity(network, source, sink)) == (cheapest, count)
    assert town.router.disjoint_paths(town.lengths, source, sink, count, cheapest - 1) is None


def test_rerouting_replaces_a_dear_path():
    state = State(Problem(serving("ab", "a1 1b a2 2b a3 3b", [1, 1, 2, 2, 9, 9])))
    town = Town(state.problem)
    Rerouter(state.for_heuristics(), town).round(
        town.streets.totals(np.array([1.0, 1, 0, 0, 1, 1])).clip(0, 1)
    )
    assert [step.cost for step in state.reporter.history] == [20, 6]
