"""Regions and mergers, against NetworkX and plain sums."""

import networkx as nx
import numpy as np
import pytest
from local_instances import planted_instance
from oracles import networks, tiny_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.heuristics.construction.repair import repaired_network
from dtecp_pyomo.heuristics.local_search import compiler
from dtecp_pyomo.heuristics.local_search.crossover import merged
from dtecp_pyomo.heuristics.local_search.regions import Neighbourhoods, cut_out
from dtecp_pyomo.heuristics.local_search.runs import LocalSearch
from dtecp_pyomo.search.problem import Problem


def is_bridgeless(size, tails, heads):
    graph = nx.empty_graph(size, nx.MultiGraph)
    graph.add_edges_from(zip(tails.tolist(), heads.tolist(), strict=True))
    return nx.is_connected(graph) and not nx.has_bridges(graph)


def test_a_ring_shrinks_to_its_paths():
    ring, sites = np.arange(1000), np.r_[0:10, 500:510]
    region = cut_out(1000, ring, (ring + 1) % 1000, np.ones(1000, dtype=bool), sites)
    assert (region.nodes.max() + 1, region.free.sum(), region.frozen.sum()) == (22, 18, 4)


def test_the_small_graph_has_a_bridge_exactly_if_the_whole_has():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(150):
        ring = rng.permutation(20)
        chords = np.array([rng.choice(20, 2, replace=False) for _ in range(60)]).T
        tails, heads = np.append(ring, chords[0]), np.append(np.roll(ring, 1), chords[1])
        chosen = np.arange(80) < 20 + rng.integers(8)
        region = cut_out(20, tails, heads, chosen, rng.choice(20, rng.integers(2, 12), replace=False))
        changed = np.where(region.free, rng.random(80) < 0.6, chosen)
        kept, nodes = changed & (region.free | region.frozen), region.nodes
        verdicts.append(is_bridgeless(20, tails[changed], heads[changed]))
        assert is_bridgeless(nodes.max() + 1, nodes[tails[kept]], nodes[heads[kept]]) == verdicts[-1]
    assert 30 < sum(verdicts) < 120


@pytest.mark.parametrize("grouped", [False, True], ids=["pairs", "groups"])
def test_a_search_in_a_region_improves_it_and_leaves_the_rest(grouped):
    compiler.KERNEL.wait()
    instance = planted_instance(200, 0, grouped)[0]
    network = repaired_network(instance, np.argsort(-instance.costs))
    search = LocalSearch(Problem(instance), np.arange(instance.edge_count), np.zeros(200), seed=0)
    for centre in (0, 110, 199):
        sites = Neighbourhoods(200, instance.tails, instance.heads).around(centre, 50)
        search.restart(network, sites)
        found = search.run(50_000, temperature=0.2)
        assert dtecp.check(instance, found.tolist())
        assert instance.costs[found].sum() < instance.costs[network].sum()
        changed, network = np.setxor1d(network, found), found
        assert np.isin([instance.tails[changed], instance.heads[changed]], sites).all()


def test_a_merger_is_valid_and_no_dearer_than_either_network():
    rng, merges = np.random.default_rng(0), 0
    for instance in map(tiny_instance, range(80)):
        valid = [np.flatnonzero(row) for row in networks(instance)]
        for first, second in rng.integers(len(valid), size=(5, 2)) if valid else ():
            merger = merged(instance, instance.costs, valid[first], valid[second])
            assert any(np.array_equal(merger, network) for network in valid)
            costs = [instance.costs[network].sum() for network in (merger, valid[first], valid[second])]
            assert costs[0] <= min(costs[1:])
            merges += 1
    assert merges > 100


def test_a_merger_beats_two_networks_that_differ_in_many_places():
    instance, rng = planted_instance(300, 0)[0], np.random.default_rng(0)
    orders = (np.argsort(instance.costs + rng.uniform(0, 10, instance.edge_count)) for _ in range(2))
    one, other = (repaired_network(instance, order) for order in orders)
    verdict = dtecp.check(instance, merged(instance, instance.costs, one, other).tolist())
    assert verdict and verdict.cost < min(instance.costs[one].sum(), instance.costs[other].sum())
