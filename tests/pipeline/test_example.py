import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import dtecp_pyomo as dtecp

OPTIMUM = 16343
OPTIMUM_WITHOUT_CONFLICTS = 15416


def haversine(first, second):
    (x1, y1), (x2, y2) = np.radians([first, second])
    squared = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return 2 * 6371 * math.asin(math.sqrt(squared))


def halfway(first, second):
    (x1, y1), (x2, y2) = np.radians([first, second])
    along, across = math.cos(y1) + math.cos(y2) * math.cos(x2 - x1), math.cos(y2) * math.sin(x2 - x1)
    latitude = math.atan2(math.sin(y1) + math.sin(y2), math.hypot(along, across))
    return np.degrees([x1 + math.atan2(across, along), latitude])


def flow_optimum(instance):
    """Send two units from the first city to some others, until the network serves all of them."""
    root, count = instance.nodes[0], instance.edge_count
    ends = np.eye(instance.node_count)
    incidence = ends[instance.heads].T - ends[instance.tails].T
    exclusive = [
        np.isin(range(count), c) for c in nx.find_cliques(nx.Graph(instance.conflicts.pairs.tolist()))
    ]
    sinks = []
    while True:
        flows = count * len(sinks)
        on_links = np.vstack([abs(incidence), *exclusive])
        lower = np.r_[np.full(len(ends), 2), np.zeros(len(exclusive))]
        upper = np.r_[np.full(len(ends), np.inf), np.ones(len(exclusive))]
        rows = [LinearConstraint(np.pad(on_links, [(0, 0), (0, flows)]), lower, upper)]
        for number, sink in enumerate(sinks, start=1):
            x, flow = (sparse.eye(count, count + flows, block * count) for block in (0, number))
            demand = 2 * (ends[instance.node_position(sink)] - ends[0])
            rows += [LinearConstraint(incidence @ flow, demand, demand)]
            rows += [LinearConstraint(x - flow, 0), LinearConstraint(x + flow, 0)]
        solution = milp(
            np.pad(instance.costs, (0, flows)),
            constraints=rows,
            integrality=np.arange(count + flows) < count,
            bounds=Bounds(np.r_[np.zeros(count), -np.ones(flows)], 1),
            options={"mip_rel_gap": 0},
        )
        graph = instance.to_networkx(np.flatnonzero(solution.x[:count] > 0.5))
        unserved = [min(part) for part in nx.k_edge_components(graph, 2) if root not in part]
        if not unserved:
            return round(solution.fun)
        sinks += unserved


def test_costs_are_great_circle_kilometres():
    graph = dtecp.example().to_networkx()
    place = dict(graph.nodes(data="pos"))
    assert all(cost == round(haversine(place[u], place[v])) for u, v, cost in graph.edges(data="cost"))
    assert graph["London"]["Paris"]["cost"] == pytest.approx(344, abs=2)
    assert place["Lisbon"][0] < 0 < place["Kyiv"][0] < place["Kyiv"][1]


def test_conflicts_follow_the_stated_rule():
    instance = dtecp.example()
    place = dict(zip(instance.nodes, instance.coordinates, strict=True))
    station = {edge.id: halfway(place[edge.source], place[edge.target]) for edge in instance.edges}
    close = [[e, f] for e, f in combinations(station, 2) if haversine(station[e], station[f]) < 200]
    assert instance.conflicts.pairs.tolist() == close


def test_it_fits_a_size_limited_licence_and_has_cliques_and_odd_holes():
    instance = dtecp.example()
    assert (instance.node_count, instance.edge_count, len(instance.conflicts)) == (40, 127, 195)
    assert instance.geographic
    assert not instance.conflicts.groups
    conflict_graph = nx.Graph(instance.conflicts.pairs.tolist())
    assert max(map(len, nx.find_cliques(conflict_graph))) > 3
    assert any(len(cycle) in (5, 7) for cycle in nx.chordless_cycles(conflict_graph, 7))


def test_a_flow_model_confirms_that_the_conflicts_change_the_optimum():
    assert flow_optimum(dtecp.example()) == OPTIMUM
    assert flow_optimum(dtecp.example().without_conflicts()) == OPTIMUM_WITHOUT_CONFLICTS


@pytest.mark.parametrize("formulation", ["full", "paper"])  # "paper" puts all links into the model
def test_each_solver_proves_the_optimum(solver, formulation):
    result = dtecp.solve(dtecp.example(), solver=solver, formulation=formulation)
    assert (result.status, result.cost) == ("optimal", OPTIMUM)
    assert dtecp.check(result.instance, result.edges)
    assert result.stats.root_bound < OPTIMUM
