"""Theorems 7 to 9: disjunctive F-partition inequalities."""

from collections import Counter
from functools import cache
from itertools import combinations

import pytest
from f_partitions import FPartition, from_teeth, partitions, tooth_sets
from small_graphs import FIGURE_3, FIGURE_3_POINT, Graph, random_graph, seeded, sides


def singletons(*nodes):
    return tuple(frozenset([node]) for node in nodes)


def inequality_11(graph):
    return FPartition(graph, frozenset([4]), singletons(1, 2, 3), {"f1", "f2"}, ({"g1", "g2"},))


def test_inequality_11_is_a_facet_that_cuts_off_the_point_of_figure_3():
    row = inequality_11(FIGURE_3)
    assert row.row == ({"e1", "e2", "e3", "e4"}, ">=", 2)
    assert row.violation(FIGURE_3_POINT) == 0.5
    assert FIGURE_3.polytope.is_facet(*row.row)


def random_rows(rng, graph, count, parity=1):
    """Any inequalities (12), with more of those that have many parts, since few others are facets."""
    for outside in rng.choices(list(sides(graph.nodes)), k=count):
        choices = list(partitions(graph.nodes - outside))
        [parts] = rng.choices(choices, [len(parts) ** 3 for parts in choices])
        families = [teeth for teeth in tooth_sets(graph, graph.cut(outside)) if len(teeth) % 2 == parity]
        yield from_teeth(graph, outside, parts, rng.choice(families))


def test_theorem_7_validity_needs_no_assumption_on_the_graph():
    tight_with_cliques = 0
    for rng in seeded(30):
        base = random_graph(rng, rng.randint(3, 5), 4, connectivity=2)
        graph = Graph.of(base.ends, [*base.conflicts, rng.sample(list(base.ends), 2)])
        for row in random_rows(rng, graph, 25):
            assert graph.polytope.is_valid(*row.row)
            tight = not graph.polytope.is_valid(row.support, ">=", row.rhs + 1)
            tight_with_cliques += bool(tight and row.cliques and row.rhs > 0)
    assert tight_with_cliques >= 20


def broken_conditions_of_theorem_8(row):
    graph, k = row.graph, row.tooth_count // 2
    holds = {
        1: row.tooth_count % 2 == 1 and k < len(row.parts),
        2: all(graph.induced(part).is_connected() for part in row.parts),
        3: sum(bool(graph.between(row.outside, part)) for part in row.parts) > k,
        4: not any(map(graph.splits_along_a_clique, row.parts)),
        5: not any(map(graph.extensions, row.cliques)),
        6: graph.is_stable(row.single),
    }
    return {number for number, held in holds.items() if not held}


@cache
def judged_rows():
    graphs = ((rng, random_graph(rng, rng.randint(3, 5), rng.randint(2, 4))) for rng in seeded(40))
    rows = [row for rng, graph in graphs for row in random_rows(rng, graph, 60)]
    return [(row, broken_conditions_of_theorem_8(row), row.graph.polytope.is_facet(*row.row)) for row in rows]


@pytest.mark.parametrize("condition", [2, 4, 6])
def test_theorem_8_conditions_that_hold_as_printed(condition):
    verdicts = [facet for _, broken, facet in judged_rows() if condition in broken]
    assert len(verdicts) >= 20
    assert not any(verdicts)


@pytest.mark.parametrize("condition", [1, 3])
def test_theorem_8_conditions_that_hold_except_for_lower_bounds(condition):
    rows = [(row, facet) for row, broken, facet in judged_rows() if condition in broken]
    assert len(rows) >= 50
    assert all((len(row.support), row.rhs) == (1, 0) for row, facet in rows if facet)


def test_theorem_8_1_an_even_number_of_teeth_gives_no_facet():
    for rng in seeded(10):
        graph = random_graph(rng, rng.randint(2, 5), 3)
        assert not any(graph.polytope.is_facet(*row.row) for row in random_rows(rng, graph, 20, parity=0))


def test_theorem_8_1_and_8_3_fail_as_printed():
    graph = Graph.of(["ab"] * 4)
    row = FPartition(graph, frozenset("a"), singletons("b"), {1, 2, 3})
    assert graph.conflict_free.is_connected(3)
    assert row.row == ({0}, ">=", 0)
    assert graph.polytope.is_facet(*row.row)
    assert broken_conditions_of_theorem_8(row) == {1, 3}


def test_theorem_8_5_fails_as_printed():
    """Fig. 3 with one more edge beside e2, which extends the clique but does not touch V₀."""
    graph = Graph.of({**FIGURE_3.ends, "g3": (1, 3)}, combinations(["g1", "g2", "g3"], 2))
    row = inequality_11(graph)
    assert graph.conflict_free.is_connected(3)
    assert row.row == ({"e1", "e2", "e3", "e4", "g3"}, ">=", 2)
    assert graph.polytope.is_facet(*row.row)
    assert broken_conditions_of_theorem_8(row) == {5}


def test_theorem_8_5_holds_for_edges_of_the_cut_that_are_in_no_other_clique():
    extendable = facets = 0
    for row, _, facet in judged_rows():
        spare = row.graph.cut(row.outside).difference(*row.cliques)
        if row.rhs > 0 and any(row.graph.extensions(clique) & spare for clique in row.cliques):
            assert not facet
            extendable += 1
        facets += facet and row.rhs > 0
    assert min(extendable, facets) >= 10


def meets_theorem_9(row):
    """Condition (5) is read for i, j ≥ 1 only, which asks less of the graph."""
    graph, outside, parts, cliques = row.graph, row.outside, row.parts, row.cliques
    inner = set().union(*(graph.induced(part).ends for part in (outside, *parts)))
    spokes = [graph.between(outside, part) for part in parts]
    bundles = [graph.between(*pair) for pair in combinations(parts, 2)]

    def rivals(edges):
        return set().union(*map(graph.rivals, edges))

    conditions = [
        len(parts) % 2 == 1 and not any(map(graph.extensions, cliques)),
        not any((rivals(clique) - clique) & row.support.union(*cliques) for clique in cliques),
        all(graph.conflict_free.induced(part).is_connected(3) for part in (outside, *parts)),
        all(graph.between(parts[i - 1], parts[i]) for i in range(len(parts))),
        all(rivals(bundle) <= bundle for bundle in bundles),
        all(clique <= spoke for clique, spoke in zip(cliques, spokes, strict=False)),
        not row.single & graph.disjunctive
        and all(len(row.single & spoke) == (i >= len(cliques)) for i, spoke in enumerate(spokes)),
        all(any(not graph.rivals(edge) & inner for edge in clique) for clique in cliques),
    ]
    return all(conditions) and graph.conflict_free.is_connected(3)


def random_wheel(rng):
    """A row on a wheel with hub V₀, some extra edges and conflicts, and perhaps a part of two nodes."""
    p = rng.choice([3, 3, 5])
    q = rng.randint(0, 3 if p == 3 else 1)
    parts, ends = [[node] for node in range(p + 1)], []
    if p == 3 and q < 3 and rng.random() < 0.5:
        part = rng.choice(parts)
        part.append(p + 1)
        ends += [tuple(part)] * rng.randint(3, 4)

    def join(i, j):
        ends.append((rng.choice(parts[i]), rng.choice(parts[j])))
        return len(ends) - 1

    for i in range(1, p + 1):
        join(i, i % p + 1)
    single = frozenset(join(0, i) for i in range(q + 1, p + 1))
    cliques = tuple(frozenset([join(0, i), join(0, i)]) for i in range(1, q + 1))
    for i in range(1, q + 1):
        join(rng.choice([j for j in range(p + 1) if j != i]), i)
    extra = [join(*rng.sample(range(p + 1), 2)) for _ in range(rng.randint(1, 3))]
    twins = [join(*pair) for pair in [rng.sample(range(p + 1), 2)] * 2] if p == 3 and q < 2 else []
    others = [(rng.choice(extra), rng.randrange(len(ends))) for _ in range(rng.randint(0, 2))]
    others += combinations(twins, 2)
    graph = Graph.of(ends, [*cliques, *(pair for pair in others if pair[0] != pair[1])])
    return FPartition(graph, frozenset(parts[0]), tuple(map(frozenset, parts[1:])), single, cliques)


def test_theorem_9_sufficient_conditions():
    seen = Counter()
    for row in filter(meets_theorem_9, map(random_wheel, seeded(400))):
        assert row.graph.polytope.is_facet(*row.row)
        seen[f"q = {min(len(row.cliques), 2)}"] += 1
        seen[f"p = {len(row.parts)}"] += 1
        seen["a larger part"] += len(row.graph.nodes) > len(row.parts) + 1
        seen["other conflicts"] += len(row.graph.conflicts) > len(row.cliques)
    assert len(seen) == 7
    assert min(seen.values()) >= 10
