"""Theorems 12 and 13: clique and odd-cycle inequalities."""

from collections import Counter
from itertools import combinations

import networkx as nx
from small_graphs import Graph, random_graph, seeded, standard_graphs


def test_theorem_12_cliques():
    seen = Counter()
    for graph in standard_graphs():
        for clique in nx.enumerate_all_cliques(nx.Graph(map(tuple, graph.conflicts))):
            maximal = not graph.extensions(clique)
            assert graph.polytope.is_facet(clique, "<=", 1) == maximal
            seen[maximal, len(clique) > 2] += 1
    assert len(seen) == 4
    assert min(seen.values()) >= 10


def graph_with_an_odd_cycle(rng):
    length = rng.choice([3, 5, 5, 7])
    base = random_graph(rng, rng.randint(2, 4), length + rng.randint(1, 2))
    edges = list(base.ends)[::-1]
    cycle = edges[:length]
    conflicts = list(nx.utils.pairwise(cycle, cyclic=True))
    if rng.random() < 0.2:
        conflicts.append(rng.sample(cycle, 2))
    conflicts += [(edges[length], edge) for edge in rng.sample(cycle, rng.randint(1, length))]
    return Graph.of(base.ends, conflicts), cycle


def test_theorem_13_odd_cycles():
    seen = Counter()
    for rng in seeded(120):
        graph, cycle = graph_with_an_odd_cycle(rng)
        assert graph.conflict_free.is_connected(3)
        half = len(cycle) // 2
        chordless = sum(pair <= set(cycle) for pair in graph.conflicts) == len(cycle)
        others_fit = all(
            any(graph.is_stable([*part, edge]) for part in combinations(cycle, half))
            for edge in graph.disjunctive - set(cycle)
        )
        assert graph.polytope.is_valid(cycle, "<=", half)
        # The theorem says "if". The conditions are necessary too.
        assert graph.polytope.is_facet(cycle, "<=", half) == (chordless and others_fit)
        seen["chord" if not chordless else len(cycle) if others_fit else "blocked"] += 1
    assert min(seen[kind] for kind in ("chord", "blocked", 3, 5, 7)) >= 5
