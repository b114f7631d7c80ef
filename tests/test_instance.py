import networkx as nx
import numpy as np
import pytest
from oracles import networks, tiny_instance

import dtecp_pyomo as dtecp

ROWS = [("a", "b", 1), ("b", "c", 2), ("c", "a", 3), ("a", "c", 4)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"edges": []}, "no sites"),
        ({"edges": [("a", "b")]}, "source, target, cost"),
        ({"edges": [("a", "b", "far")]}, "not a number"),
        ({"edges": [("a", "b", float("nan"))]}, r"link 0 \(a – b\) has the cost nan"),
        ({"edges": ROWS, "ids": "wxyx"}, "'x' is repeated"),
        ({"edges": ROWS, "conflicts": [(0, 9)]}, "no link with the id 9"),
        ({"edges": ROWS, "conflicts": [(0, ("b", "a"))]}, "in conflict with itself"),
        ({"edges": ROWS, "conflicts": [(0, ("a", "c"))]}, "ambiguous between the parallel links 2, 3"),
        ({"edges": ROWS, "conflicts": [(0, ("a", "z"))]}, "no site 'z'"),
        ({"edges": ROWS, "conflicts": [(0, 1, 2)]}, "groups="),
        ({"edges": ROWS, "built": [1], "forbidden": [1]}, "both built and forbidden"),
    ],
)
def test_bad_data_is_named(arguments, message):
    with pytest.raises(dtecp.InputError, match=message):
        dtecp.Instance.from_edges(**arguments)


def test_graphs_that_we_cannot_take():
    with pytest.raises(dtecp.InputError, match="directed"):
        dtecp.Instance.from_networkx(nx.DiGraph([(0, 1)]))
    with pytest.raises(dtecp.InputError, match="no 'weight' attribute"):
        dtecp.Instance.from_networkx(nx.Graph([(0, 1)]))


def test_a_graph_goes_there_and_back():
    instance = dtecp.example()
    back = dtecp.Instance.from_networkx(instance.to_networkx())
    assert {(e.id, frozenset([e.source, e.target]), e.cost) for e in back.edges} == {
        (e.id, frozenset([e.source, e.target]), e.cost) for e in instance.edges
    }
    assert (back.coordinates == instance.coordinates).all()


def test_repeated_conflicts_count_once_and_a_group_stays_one_row():
    instance = dtecp.Instance.from_edges(ROWS, [(0, 1), (1, 0), (0, 1)], groups={"duct": [1, 2, 3]})
    model = dtecp.build_model(instance)
    assert (len(instance.conflicts), list(model.CONFLICTS), len(model.group_limit)) == (2, [(0, 1)], 1)


def test_the_check_agrees_with_enumeration():
    rng, valid = np.random.default_rng(0), 0
    for instance in map(tiny_instance, range(60)):
        feasible = {tuple(network) for network in networks(instance).tolist()}
        for design in (rng.random((60, instance.edge_count)) < 0.7).astype(int):
            verdict = dtecp.check(instance, np.flatnonzero(design))
            assert bool(verdict) == (tuple(design.tolist()) in feasible)
            assert verdict.cost == pytest.approx(design @ instance.costs)
            valid += bool(verdict)
    assert valid > 100
