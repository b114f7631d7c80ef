"""Theorems 2 to 6: the dimension, the bounds and the cut inequalities."""

from collections import Counter

from small_graphs import Graph, random_graph, seeded, sides, standard_graphs


def test_theorem_2_dimension():
    with_essential = 0
    for rng in seeded(80):
        graph = random_graph(rng, rng.randint(2, 6), rng.randint(0, 5), connectivity=2)
        essential = graph.polytope.essential_edges
        assert graph.polytope.dimension == len(graph.ends) - len(essential)
        with_essential += bool(essential and graph.conflicts)
    assert with_essential >= 10


def test_theorem_2_needs_a_two_edge_connected_graph_without_the_conflict_edges():
    graph = Graph.of(["ab", "ab", "ab"], [(1, 2)])
    assert graph.polytope.essential_edges == (0,)
    assert graph.polytope.dimension == 1  # not 3 − 1, since x₁ + x₂ = 1


def test_the_standing_assumption_gives_full_dimension():
    assert all(graph.polytope.dimension == len(graph.ends) for graph in standard_graphs())


def test_theorem_3_lower_bounds():
    seen = Counter()
    for graph in standard_graphs():
        for edge in graph.ends:
            in_three_cut = any(len(cut) == 3 and edge in cut for cut in graph.cuts.values())
            assert graph.polytope.is_facet([edge], ">=", 0) == (not in_three_cut)
            seen[in_three_cut] += 1
    assert min(seen[True], seen[False]) >= 100


def test_theorem_4_fails_as_printed():
    graph = Graph.of(["ab", "ab", "ab"])
    assert graph.conflict_free.is_connected(3)
    assert not graph.rivals(0)
    assert not graph.polytope.is_valid([0], ">=", 1)


def test_theorem_4_holds_for_upper_bounds():
    seen = Counter()
    for graph in standard_graphs():
        for edge in graph.ends:
            free = edge not in graph.disjunctive
            assert graph.polytope.is_facet([edge], "<=", 1) == free
            seen[free] += 1
    assert min(seen[True], seen[False]) >= 100


def graph_with_rival_twins(rng):
    """Two new nodes, joined to each other only by two edges in conflict."""
    base = random_graph(rng, rng.randint(2, 3), 2)
    ends = [*base.ends.values(), *((new, rng.choice(list(base.nodes))) for new in (-1, -2) * 3)]
    return Graph.of([*ends, (-1, -2), (-1, -2)], [*base.conflicts, (len(ends), len(ends) + 1)])


def test_theorem_5_necessary_conditions_for_cuts():
    seen = Counter()
    for graph in [*standard_graphs(), *map(graph_with_rival_twins, seeded(15))]:
        assert graph.conflict_free.is_connected(3)
        for side, cut in graph.cuts.items():
            if not all(graph.induced(shore).is_connected(2) for shore in (side, graph.nodes - side)):
                broken = 1
            elif graph.splits_along_a_clique(side):
                broken = 2
            else:
                continue
            assert not graph.polytope.is_facet(cut, ">=", 2)
            seen[broken] += 1
    assert min(seen[1], seen[2]) >= 15


def other_conditions_of_theorem_6(graph, side):
    """Conditions (1), (3) and (4)."""
    rest, inner = graph.nodes - side, graph.conflict_free.induced(side)
    if not all(graph.induced(shore).is_connected(2) for shore in (side, rest)):
        return False
    if graph.splits_along_a_clique(side) or len(graph.cut(side) - graph.disjunctive) < 2:
        return False
    for half, cut in inner.cuts.items():
        for edge in cut if len(cut) == 2 else ():
            u, v = sorted(inner.ends[edge], key=lambda node: node not in half)
            near_u = graph.between(two_edge_component(inner.induced(half), u), rest)
            near_v = graph.between(two_edge_component(inner.induced(side - half), v), rest)
            if not any(graph.is_stable([first, second]) for first in near_u for second in near_v):
                return False
    return True


def two_edge_component(graph, node):
    return graph.nodes.intersection(
        *(side for side, cut in graph.cuts.items() if len(cut) < 2 and node in side)
    )


def test_theorem_6_holds_and_its_second_condition_implies_the_others():
    seen = Counter()
    for graph in standard_graphs():
        for side in sides(graph.nodes):
            shores = [graph.conflict_free.induced(shore) for shore in (side, graph.nodes - side)]
            if all(shore.is_connected(2) for shore in shores):
                assert other_conditions_of_theorem_6(graph, side)
                assert graph.polytope.is_facet(graph.cut(side), ">=", 2)
                seen["with a 2-edge cutset"] += not shores[0].is_connected(3)
                seen["with conflicts in the cut"] += bool(graph.cut(side) & graph.disjunctive)
                seen["not a degree row"] += all(len(shore.nodes) > 1 for shore in shores)
    assert min(seen.values()) >= 10
