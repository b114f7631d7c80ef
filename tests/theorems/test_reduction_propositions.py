"""Propositions 10 and 11, with the reductions O1 to O3 as the paper prints them."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import groupby

import numpy as np
from f_partitions import FPartition, most_violated
from scipy.optimize import linprog
from small_graphs import FIGURE_3, FIGURE_3_POINT, Graph, random_graph, seeded, sides


@dataclass(frozen=True)
class Reduction:
    graph: Graph
    home: dict  # for each original node, the node that holds it now
    steps: tuple = ()

    def delete(self, edge):
        return Reduction(self.graph.without({edge}), self.home, (*self.steps, "O1"))

    def contract(self, nodes, step):
        moved = {node: min(nodes) if node in nodes else node for node in self.graph.nodes}
        rest = self.graph.without(self.graph.induced(nodes).ends)
        ends = {edge: (moved[u], moved[v]) for edge, (u, v) in rest.ends.items()}
        home = {node: moved[holder] for node, holder in self.home.items()}
        return Reduction(Graph(frozenset(moved.values()), ends, rest.conflicts), home, (*self.steps, step))

    def successors(self, point):
        graph = self.graph
        for edge, ends in graph.ends.items():
            if point[edge] == 0:
                yield self.delete(edge)
            if any(len(graph.cut({end})) == 2 for end in ends):
                yield self.contract(frozenset(ends), "O2")
        for nodes in (*sides(graph.nodes), graph.nodes):
            inner = graph.induced(nodes)
            if len(nodes) > 1 and all(point[edge] == 1 for edge in inner.ends) and inner.is_connected(2):
                yield self.contract(nodes, "O3")

    def expand(self, nodes):
        return frozenset(node for node, holder in self.home.items() if holder in nodes)


def reductions(rng, graph, point):
    """Each stage of applying O1, O2 and O3 in a random order, until none applies."""
    stage = Reduction(graph, {node: node for node in graph.nodes})
    while successors := list(stage.successors(point)):
        stage = rng.choice(successors)
        yield stage


def relaxation(graph, cuts):
    """Rows (coefficients, sign, rhs) for these cuts, the conflicts and the bounds."""
    rows = [(cut, 1, 2) for cut in set(cuts)] + [(pair, -1, 1) for pair in graph.conflicts]
    return rows + [({edge}, sign, rhs) for edge in graph.ends for sign, rhs in ((1, 0), (-1, 1))]


def is_extreme(graph, point):
    """Whether the point is a vertex of P(G)."""
    rows = relaxation(graph, graph.cuts.values())
    slacks = [sign * (sum(point[edge] for edge in edges) - rhs) for edges, sign, rhs in rows]
    tight = [[e in row[0] for e in graph.ends] for row, slack in zip(rows, slacks, strict=True) if not slack]
    return not graph.ends or (min(slacks) >= 0 and np.linalg.matrix_rank(tight) == len(graph.ends))


def random_vertex(rng, graph, cuts, wanted=()):
    rows = sorted(relaxation(graph, cuts), key=lambda row: (sorted(row[0]), row[1]))
    matrix = [[-sign * (edge in edges) for edge in graph.ends] for edges, sign, _ in rows]
    dearest = {edge: 0.5 if edge in graph.disjunctive else 1 for edge in graph.ends}
    costs = [-1 if edge in wanted else rng.uniform(-0.2, dearest[edge]) for edge in graph.ends]
    values = linprog(costs, matrix, [-sign * rhs for _, sign, rhs in rows], method="highs-ds").x
    exact = (Fraction(value).limit_denominator(1000) for value in values)
    return {e: int(x) if x.denominator == 1 else x for e, x in zip(graph.ends, exact, strict=True)}


def graph_with_a_ring(rng):
    """A graph in which node 0 is blown up into a doubled ring, and one copy of the ring, for O3 to find."""
    size = rng.randint(2, 3)
    base = random_graph(rng, 7 - size, rng.randint(2, 4))
    nodes = [0, -1, -2][:size]
    ends = [tuple(node or rng.choice(nodes) for node in pair) for pair in base.ends.values()]
    ring = [(nodes[i - 1], nodes[i]) for i in range(size)]
    return Graph.of(ends + ring * 2, base.conflicts), range(len(ends), len(ends) + size)


def random_case(rng):
    return graph_with_a_ring(rng) if rng.random() < 0.4 else (random_graph(rng, 6, rng.randint(2, 4)), ())


@cache
def fractional_vertices():
    cases = []
    for rng in seeded(200):
        graph, ring = random_case(rng)
        point = random_vertex(rng, graph, graph.cuts.values(), ring)
        if any(0 < value < 1 for value in point.values()):
            assert is_extreme(graph, point)
            cases.append((graph, point, list(reductions(rng, graph, point))))
    return cases


@cache
def violated_after_reducing():
    """For each vertex that breaks an inequality (12), the most violated one after each run of like steps."""
    return [
        (graph, point, stage, most_violated(stage.graph, point))
        for graph, point, stages in fractional_vertices()[::2]
        if most_violated(graph, point)
        for _, (*_, stage) in groupby(stages, key=lambda stage: stage.steps[-1])
    ]


def test_the_point_of_figure_3_is_a_vertex_of_the_relaxation():
    assert is_extreme(FIGURE_3, FIGURE_3_POINT)
    assert not is_extreme(FIGURE_3, {**FIGURE_3_POINT, "e4": 0.5})


def test_proposition_10_vertices_stay_vertices():
    seen = Counter()
    for _, point, stages in fractional_vertices():
        for stage in stages:
            assert is_extreme(stage.graph, point)
            seen[stage.steps[-1]] += 1
    assert min(seen[step] for step in ("O1", "O2", "O3")) >= 10


def test_proposition_11_1_fails_as_printed_for_cuts():
    graph, point = Graph.of(["ab"] * 3), {0: 1, 1: 1, 2: 0}
    assert graph.conflict_free.is_connected(3)
    assert is_extreme(graph, point)
    reduced = graph.without({2})
    assert reduced.polytope.is_valid(reduced.cut({"a"}), ">=", 2)
    assert not graph.polytope.is_valid(reduced.cut({"a"}), ">=", 2)


def test_proposition_11_1_fails_as_printed_on_figure_3():
    reduced = FIGURE_3.without({"e4", "g1"})
    row = FPartition(reduced, {4}, ({1}, {2}, {3}), {"f1", "f2", "g2"})
    assert row.row == ({"e1", "e2", "e3"}, ">=", 2)
    assert row.violation(FIGURE_3_POINT) > 0
    assert reduced.polytope.is_valid(*row.row)
    assert not FIGURE_3.polytope.is_valid(*row.row)
    assert ("e1", "e4", "f1", "f2", "g2") in FIGURE_3.polytope.networks()


def test_proposition_11_1_holds_when_the_node_sets_are_expanded():
    seen = Counter()
    for graph, point, stage, row in violated_after_reducing():
        parts = tuple(map(stage.expand, row.parts))
        lifted = replace(row, graph=graph, outside=stage.expand(row.outside), parts=parts)
        assert graph.polytope.is_valid(*lifted.row)
        assert lifted.violation(point) == row.violation(point) > 0
        for side, cut in stage.graph.cuts.items():
            assert not any(point[edge] for edge in graph.cut(stage.expand(side)) - cut)
        seen["invalid as printed"] += not graph.polytope.is_valid(*row.row)
        seen["contracted"] += len(stage.graph.nodes) < len(graph.nodes)
    assert min(seen.values()) >= 10


def test_proposition_11_2_violated_f_partitions_survive():
    seen = Counter()
    for _, _, stage, row in violated_after_reducing():
        assert row is not None
        seen[stage.steps[-1]] += 1
    assert min(seen[step] for step in ("O1", "O2", "O3")) >= 3


def breaks_a_cut(graph, point):
    return any(sum(point[edge] for edge in cut) < 2 for cut in graph.cuts.values())


def test_proposition_11_2_does_not_extend_to_points_that_break_a_cut():
    """A vertex of P(G) breaks no cut, so the statement is empty for cuts. Here O2 hides the only one."""
    graph = Graph.of(["ab", "ab", "bc", "bc", "cd", "cd"])
    point = {0: 1, 1: 1, 2: 1, 3: 0, 4: 1, 5: 1}
    stage = Reduction(graph, {node: node for node in graph.nodes})
    assert breaks_a_cut(graph, point)
    for step, nodes in (("O3", "ab"), ("O2", "ac")):
        following = stage.contract(frozenset(nodes), step)
        assert following in stage.successors(point)
        stage = following
    assert not breaks_a_cut(stage.graph, point)


def test_violated_cuts_survive_while_the_degree_rows_hold():
    seen = Counter()
    for rng in seeded(80):
        graph, ring = random_case(rng)
        point = random_vertex(rng, graph, [graph.cut({node}) for node in graph.nodes], ring)
        for stage in reductions(rng, graph, point) if breaks_a_cut(graph, point) else ():
            assert breaks_a_cut(stage.graph, point)
            seen[stage.steps[-1]] += 1
            if any(sum(point[edge] for edge in stage.graph.cut({node})) < 2 for node in stage.graph.nodes):
                break
    assert min(seen[step] for step in ("O1", "O2", "O3")) >= 5
