"""Small multigraphs with conflicts, in the paper's terms and independent of the package's own graph code."""

import os
import random
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

from oracles import FIGURE_3_ENDS

from dtecp_pyomo import Instance
from dtecp_pyomo.polytope import Polytope

EFFORT = int(os.environ.get("DTECP_EFFORT", "1"))  # multiplies the number of random graphs


def seeded(count):
    return (random.Random(seed) for seed in range(count * EFFORT))


def sides(nodes):
    """Every nonempty proper subset."""
    return (frozenset(side) for size in range(1, len(nodes)) for side in combinations(sorted(nodes), size))


@dataclass(frozen=True)
class Graph:
    nodes: frozenset
    ends: dict
    conflicts: frozenset

    @classmethod
    def of(cls, ends, conflicts=()):
        ends = ends if isinstance(ends, dict) else dict(enumerate(ends))
        return cls(frozenset().union(*ends.values()), ends, frozenset(map(frozenset, conflicts)))

    @cached_property
    def polytope(self):
        rows = [(u, v, 1) for u, v in self.ends.values()]
        pairs = map(tuple, self.conflicts)
        return Polytope(Instance.from_edges(rows, pairs, ids=self.ends, nodes=self.nodes))

    @cached_property
    def disjunctive(self):
        """D, the edges that are in some conflict."""
        return frozenset().union(*self.conflicts)

    @cached_property
    def conflict_free(self):
        """G \\ D."""
        return self.without(self.disjunctive)

    @cached_property
    def cuts(self):
        return {side: self.cut(side) for side in sides(self.nodes)}

    def cut(self, side):
        return frozenset(edge for edge, (u, v) in self.ends.items() if (u in side) != (v in side))

    def between(self, first, second):
        return self.cut(first) & self.cut(second)

    def without(self, edges):
        ends = {edge: pair for edge, pair in self.ends.items() if edge not in edges}
        return Graph(self.nodes, ends, frozenset(pair for pair in self.conflicts if pair <= ends.keys()))

    def induced(self, nodes):
        inner = self.without({edge for edge, pair in self.ends.items() if not nodes.issuperset(pair)})
        return Graph(nodes, inner.ends, inner.conflicts)

    def is_connected(self, k=1):
        """Whether it is k-edge-connected, which a single node is."""
        return all(len(cut) >= k for cut in self.cuts.values())

    def rivals(self, edge):
        return {other for pair in self.conflicts if edge in pair for other in pair} - {edge}

    def is_clique(self, edges):
        return all(frozenset(pair) in self.conflicts for pair in combinations(edges, 2))

    def is_stable(self, edges):
        return not any(pair <= set(edges) for pair in self.conflicts)

    def extensions(self, clique):
        """The edges in conflict with all of a clique."""
        return set.intersection(*map(self.rivals, clique))

    def splits_along_a_clique(self, nodes):
        return any(map(self.is_clique, self.induced(nodes).cuts.values()))


def random_graph(rng, nodes, disjunctive, connectivity=3):
    """A graph whose conflict-free part is k-edge-connected, with few edges to spare."""
    pairs = list(combinations(range(nodes), 2))
    free = pairs * connectivity
    rng.shuffle(free)
    if rng.random() < 0.7:  # drop the parallel copies first
        free = pairs * (connectivity - 1) + rng.sample(pairs, len(pairs))
    crossing = {
        pair: [side for side in range(1, 1 << nodes - 1) if (side >> pair[0] ^ side >> pair[1]) & 1]
        for pair in pairs
    }
    size = {side: sum(side in crossing[pair] for pair in free) for side in range(1, 1 << nodes - 1)}
    for pair in list(free):
        if all(size[side] > connectivity for side in crossing[pair]):
            free.remove(pair)
            size.update({side: size[side] - 1 for side in crossing[pair]})
    places = rng.sample(pairs, min(len(pairs), rng.randint(2, 6)))  # few, so that some rivals are parallel
    ends = free + rng.choices(places, k=disjunctive)
    density = rng.uniform(0.3, 0.9)
    candidates = combinations(range(len(free), len(ends)), 2)
    graph = Graph.of(ends, [pair for pair in candidates if rng.random() < density])
    assert graph.conflict_free.is_connected(connectivity)
    return graph


@cache
def standard_graphs():
    """Graphs under the paper's standing assumption: G \\ D is 3-edge-connected."""
    return [random_graph(rng, rng.choice([2, 3, 4, 5, 5, 6, 6]), rng.randint(2, 6)) for rng in seeded(80)]


# The graph and the point of the paper's Fig. 3.
FIGURE_3 = Graph.of(FIGURE_3_ENDS, [("g1", "g2")])
FIGURE_3_POINT = {"e1": 0.5, "e2": 0.5, "e3": 0.5, "e4": 0, "f1": 1, "f2": 1, "g1": 0, "g2": 1}
