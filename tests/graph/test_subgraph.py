"""The pieces of a graph after a failure, against NetworkX."""

import itertools

import networkx as nx
import numpy as np
import pytest

import dtecp_pyomo as dtecp
from dtecp_pyomo.graph import algorithms as graphs
from dtecp_pyomo.graph.subgraph import Subgraph


def subgraph_of(graph):
    instance = dtecp.Instance.from_edges([(*ends, 1) for ends in graph.edges], nodes=graph)
    return Subgraph(instance, np.arange(instance.edge_count))


def as_sets(labels):
    return {frozenset(np.flatnonzero(labels == label).tolist()) for label in set(labels.tolist())}


@pytest.mark.parametrize("seed", range(8))
def test_each_cut_site_leaves_its_pieces(seed):
    graph = nx.gnm_random_graph(40, 36 + 3 * seed, seed)
    splits = dict(subgraph_of(graph).site_splits())
    assert {failure.site for failure in splits} == set(nx.articulation_points(graph))
    for failure, pieces in splits.items():
        rest = nx.connected_components(nx.restricted_view(graph, [failure.site], []))
        assert as_sets(pieces) == {*map(frozenset, rest), frozenset([failure.site])}


@pytest.mark.parametrize("paths", [3, 4])
@pytest.mark.parametrize("seed", range(4))
def test_classes_are_joined_by_so_many_paths(paths, seed):
    graph = nx.gnm_random_graph(20, 30 + 8 * seed, seed)
    assert as_sets(subgraph_of(graph).classes(paths)) == set(
        map(frozenset, nx.k_edge_components(graph, paths))
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_cut_tree_built_flow_by_flow_holds_every_minimum_cut(seed, monkeypatch):
    monkeypatch.setattr(graphs, "_LARGEST_AT_ONCE", 0)
    tails, heads = np.array(nx.gnm_random_graph(12, 20, seed).edges).T
    capacities = np.random.default_rng(seed).integers(1, 5, len(tails)) / 4
    sides, weights = graphs.light_cuts(12, tails, heads, capacities, np.inf)
    assert np.array_equal((sides[:, tails] != sides[:, heads]) @ capacities, weights)
    for pair in itertools.combinations(range(12), 2):
        flow = graphs.flow_between(graphs.make_graph(12, tails, heads), capacities, *pair)
        assert weights[sides[:, pair[0]] != sides[:, pair[1]]].min() == flow
