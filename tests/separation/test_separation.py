import itertools
import random

import networkx as nx
import numpy as np
import pytest
from oracles import FIGURE_3_ENDS, cliques_of, networks, plane_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.separation import all_separators
from dtecp_pyomo.separation.conflicts.clique import clique_cover
from dtecp_pyomo.separation.conflicts.odd_cycle import simple_odd_cycle
from dtecp_pyomo.separation.f_partitions.laminar import LaminarFamily
from dtecp_pyomo.separation.f_partitions.teeth import f_partition_row


def separator(instance, family, formulation="full"):
    return next(each for each in all_separators(instance, formulation) if each.name == family)


def vector(row):
    return np.array([row.coefficients.get(edge, 0) for edge in row.instance.edge_ids])


def conflict_graph(instance):
    return nx.Graph(pair for clique in cliques_of(instance) for pair in itertools.combinations(clique, 2))


def random_case(seed):
    """A small instance, and a point that keeps its disjunctions."""
    rng = random.Random(seed)
    size = rng.randint(4, 8)
    rows = [(node, (node + 1) % size, 1) for node in range(size)]
    rows += [(*rng.sample(range(size), 2), 1) for _ in range(14 - size)]
    contested = rng.sample(range(14), 7)
    conflicts = [rng.sample(contested, 2) for _ in range(rng.randint(0, 9))]
    groups = {"duct": rng.sample(contested, 3)} if seed % 4 == 0 else None
    instance = dtecp.Instance.from_edges(rows, conflicts, groups=groups)
    x = np.array(
        [rng.choice([[0, 1, 1], [0, 0.5, 0.5, 1], [0, 0.25, 0.4, 0.5, 0.75, 1]][seed % 3]) for _ in rows],
        float,
    )
    for first, second in conflict_graph(instance).edges:
        if x[first] + x[second] > 1:
            x[[first, second]] = (1, 0) if seed % 3 == 0 else np.minimum(x[[first, second]], 0.5)
    return instance, x


def prism_case(seed):
    """Two triangles at ½, joined by three links at 1 of which some are split between two rivals."""
    rng = random.Random(seed)
    rows = [(base + u, base + v, 0.5) for base in (0, 3) for u, v in ((0, 1), (1, 2), (0, 2))]
    conflicts = []
    for node in range(3):
        share = rng.choice([None, 1, 0.75, 0.5])
        rows += (
            [(node, node + 3, 1)] if share is None else [(node, node + 3, share), (node, node + 3, 1 - share)]
        )
        conflicts += [] if share is None else [(len(rows) - 2, len(rows) - 1)]
    rows += [(*rng.sample(range(6), 2), 0) for _ in range(14 - len(rows))]
    conflicts += [(13, rng.randrange(6, 13)), (12, rng.randrange(6, 12))]
    return dtecp.Instance.from_edges(rows, conflicts), np.array([value for _, _, value in rows], float)


CASES = [*map(random_case, range(240)), *map(prism_case, range(40))]


@pytest.mark.parametrize("formulation", ["full", "paper"])
@pytest.mark.parametrize("family", ["cut", "clique", "odd_cycle", "f_partition"])
def test_each_row_is_violated_and_valid(family, formulation):
    checked = 0
    for instance, x in CASES:
        rows = list(
            separator(instance, family, formulation).separate(dtecp.Point(instance, dict(enumerate(x))))
        )
        feasible = networks(instance) if rows else ()
        for row in rows:
            assert row.sign * (vector(row) @ x - row.rhs) < -1e-6
            assert (row.sign * (feasible @ vector(row) - row.rhs) >= 0).all()
            checked += len(feasible) > 0
    assert checked >= 10


def finds(family, instance, x):
    return any(separator(instance, family).separate(dtecp.Point(instance, dict(enumerate(x)))))


def test_cut_separation_misses_nothing():
    answers = []
    for instance, x in CASES:
        for stretch in (1, 1.5, 2):
            y = np.minimum(x * stretch, 1)
            sides = range(1, 2 ** (instance.node_count - 1))
            lightest = min(y @ ((side >> instance.tails ^ side >> instance.heads) & 1) for side in sides)
            answers.append(lightest < 2 - 1e-9)
            assert finds("cut", instance, y) == answers[-1]
    assert 50 < sum(answers) < len(answers) - 50


def test_cut_separation_finds_a_cut_that_shrinking_does_not():
    rows = [(base + u, base + v, 0.5) for base in (0, 6) for u, v in itertools.combinations(range(6), 2)]
    rows += [(node, node + 6, 0.3) for node in range(6)]
    instance = dtecp.Instance.from_edges(rows)
    point = dtecp.Point(instance, dict(enumerate(instance.costs)))
    assert [row.node_sets for row in separator(instance, "cut").separate(point)] == [[[0, 1, 2, 3, 4, 5]]]


def test_clique_and_odd_cycle_separation_miss_nothing():
    violated_cycles = 0
    for instance, x in CASES:
        graph = conflict_graph(instance)
        assert finds("clique", instance, x) == any(x[k].sum() > 1 + 1e-9 for k in nx.find_cliques(graph))
        violated = any(len(c) % 2 and x[c].sum() > len(c) // 2 + 1e-9 for c in nx.simple_cycles(graph))
        assert finds("odd_cycle", instance, x) == violated
        violated_cycles += violated
    assert violated_cycles >= 10


def test_a_closed_walk_becomes_a_simple_odd_cycle():
    assert simple_odd_cycle([9, 8, 1, 2, 3, 1, 8, 9]) == [1, 2, 3]
    assert simple_odd_cycle([1, 2, 7, 2, 3, 1]) == [1, 2, 3]


@pytest.mark.parametrize("formulation", ["full", "paper"])
def test_the_point_of_figure_3_gives_inequality_11(formulation):
    instance = dtecp.Instance.from_edges(
        [(*pair, 1) for pair in FIGURE_3_ENDS.values()], [("g1", "g2")], ids=FIGURE_3_ENDS
    )
    point = dtecp.Point(instance, {"e1": 0.5, "e2": 0.5, "e3": 0.5, "f1": 1, "f2": 1, "g2": 1})
    rows = separator(instance, "f_partition", formulation).separate(point)
    assert [repr(row) for row in rows] == ["x[e1] + x[e2] + x[e3] + x[e4] >= 2"]


def test_a_tooth_can_be_a_clique_of_two_halves():
    """No row with q = 0 cuts off this point."""
    rows = [(base + u, base + v, 0.5) for base in (0, 3) for u, v in ((0, 1), (1, 2), (0, 2))]
    rows += [(0, 3, 1), (1, 4, 1), (2, 5, 0.5), (2, 5, 0.5)]
    instance = dtecp.Instance.from_edges(rows, [(8, 9)])
    assert finds("f_partition", instance, instance.costs)
    assert not finds("f_partition", instance.without_conflicts(), instance.costs)


@pytest.mark.parametrize("density", [0.1, 0.5, 0.9])
def test_the_clique_cover_holds_each_pair_in_a_maximal_clique(density):
    graph = nx.gnp_random_graph(25, density, seed=1)
    cover = clique_cover(np.array(graph.edges))
    assert set(cover) <= {tuple(sorted(clique)) for clique in nx.find_cliques(graph)}
    assert {pair for clique in cover for pair in itertools.combinations(clique, 2)} == set(graph.edges)


def test_rows_of_nested_sets_hold_for_every_network():
    """Any laminar family gives a valid row, and the separator does find nested ones."""
    checked = 0
    for instance, x in CASES:
        rng, size = random.Random(checked), instance.node_count
        members = np.array(rng.sample(range(size), size - 1))
        outer = np.array([1] * 3 + list(range(2, size - 2)))
        inner = np.array([1, 2 * rng.randint(0, 1), 0] + [0] * (size - 4))
        point = dtecp.Point(instance, dict(enumerate(x / 2)))  # low enough to violate nearly any row
        if row := f_partition_row(point, members, np.array([outer, inner]), 2 * (outer.max() + inner.max())):
            assert (networks(instance) @ vector(row) >= row.rhs).all()
            checked += len(networks(instance)) > 0
    assert checked > 50

    instance = plane_instance(60, 2, conflicts=20)
    nested = [
        row for row in dtecp.root_relaxation(instance).cuts if row.parts is not None and len(row.parts) > 1
    ]
    best = dtecp.Point(instance, dict.fromkeys(dtecp.solve(instance, formulation="basic").edges, 1))
    assert nested
    assert all(row.violation(best) <= 0 for row in nested)


@pytest.mark.parametrize("options", [{}, {"paths": 3}, {"paths": 4}, {"optional": range(0, 40, 3)}])
def test_any_side_of_a_laminar_family_gives_proper_sets_with_the_slack_that_it_pays(options):
    """The sets are read back from the row, so any that crossed would show."""
    instance = plane_instance(40, 1).with_requirement(**options)
    served, random = set(instance.nodes) - set(options.get("optional", ())), np.random.default_rng(0)
    point = dtecp.root_relaxation(instance, ["cut"]).point
    more = dict.fromkeys(np.argsort(instance.costs)[:30].tolist(), 1)  # so that some sites have slack
    point, paths = dtecp.Point(instance, point.values | more), instance.requirement.paths
    family, deepest = LaminarFamily(point), 0
    for _ in range(20):
        inside = np.append(random.random(family.root) < 0.4, False)
        members, parts, demand = family.sets_parted_by(np.flatnonzero(inside))
        sets = dtecp.Inequality(instance, ">=", 0, members=members, parts=parts).node_sets
        assert demand == paths * sum(0 < len(served.intersection(each)) < len(served) for each in sets)
        cuts = sum(point[link] for each in sets for link in point.crossing(each))
        assert cuts - demand == pytest.approx(family.slacks[inside != inside[family.parents]].sum(), abs=1e-5)
        deepest = max(deepest, len(parts))
    assert deepest > 1
