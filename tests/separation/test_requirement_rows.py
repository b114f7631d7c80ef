"""The rows for other requirements than the paper's: valid by enumeration, and found where they should be."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest
from oracles import networks, requirement_name, requirements, rough_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.graph.demands import site_demands
from dtecp_pyomo.polytope import Polytope
from dtecp_pyomo.separation.connectivity.partitions import weakest_partition
from dtecp_pyomo.separation.connectivity.shrinking import support_graph
from dtecp_pyomo.separation.protocol import Columns

EACH_REQUIREMENT = pytest.mark.parametrize("options", list(requirements()), ids=requirement_name)
RULES = ["cut", "site_failure", "risk"]


def point_at(instance, values):
    return dtecp.Point(instance, dict(enumerate((values * instance.usable).tolist())))


def assert_valid(rows, feasible):
    for row in rows:
        coefficients = row.dense(Columns(row.instance, np.arange(row.instance.edge_count)))
        assert (row.sign * (feasible @ coefficients - row.rhs) >= 0).all(), (row.family, row)


@EACH_REQUIREMENT
def test_every_row_holds_for_every_network(options):
    random = np.random.default_rng(0)
    for seed in range(2):
        instance = rough_instance(seed, **options)
        feasible, sites = networks(instance), np.arange(instance.node_count)
        at_sites = (instance.tails[:, None] == sites) ^ (instance.heads[:, None] == sites)
        assert (feasible @ at_sites >= site_demands(instance)).all()
        assert Polytope(instance).network_count == len(feasible)
        relaxation = dtecp.root_relaxation(instance)
        assert relaxation.bound <= (feasible @ instance.costs).min(initial=10**9) + 1e-6 or not len(feasible)
        assert_valid(relaxation.cuts, feasible)
        for levels in ([0, 0.5, 1], [0, 1], [0.25, 0.5, 0.75, 1], [0, 0.5, 0.5, 1, 1]):
            assert_valid(
                dtecp.separate(point_at(instance, random.choice(levels, instance.edge_count))), feasible
            )


@EACH_REQUIREMENT
def test_an_integer_point_is_rejected_exactly_if_it_is_no_network(options):
    instance = rough_instance(3, **options).without_conflicts()
    feasible, random = set(map(tuple, networks(instance).tolist())), np.random.default_rng(0)
    for share in np.linspace(0.4, 1, 15):
        design = (random.random(instance.edge_count) < share) & instance.usable
        design[instance.built] = True
        assert bool(dtecp.separate(point_at(instance, design), RULES)) != (tuple(design.tolist()) in feasible)


@pytest.mark.parametrize(
    ("paths", "size", "optional", "families"),
    [
        (3, 6, [], {"odd_partition", "tree_partition"}),
        (3, 6, [0], {"odd_partition"}),
        (5, 4, [], {"tree_partition"}),
    ],
)
def test_rows_for_odd_paths_are_found_and_valid(paths, size, optional, families):
    ends, found = list(itertools.combinations(range(size), 2)), Counter()
    ends = ends * (15 // len(ends)) + ends[: 15 % len(ends)]
    graph = dtecp.Instance.from_edges([(*pair, 1) for pair in ends])
    feasible = networks(graph.with_requirement(paths=paths, optional=optional))
    for seed in range(25):
        rng = random.Random(seed)
        instance = dtecp.Instance.from_edges([(*pair, rng.randint(1, 9) ** 3) for pair in ends])
        instance = instance.with_requirement(paths=paths, optional=optional)
        point = point_at(instance, np.array(rng.choices([0.25, 0.5, 0.75, 1], k=len(ends))))
        rows = dtecp.root_relaxation(instance).cuts + dtecp.separate(point)
        assert_valid(rows, feasible)
        found.update(row.family for row in rows)
    assert len(feasible) and families <= set(found)


@pytest.mark.parametrize("optional", [[], [0, 3, 4, 8]])
@pytest.mark.parametrize("paths", [1, 2, 3, 4])
def test_cut_separation_misses_no_cut_between_served_sites(paths, optional):
    random, answers = np.random.default_rng(paths), []
    sides = np.array(list(itertools.product([False, True], repeat=9)))
    served = np.delete(sides, optional, axis=1)
    sides = sides[served.any(axis=1) & ~served.all(axis=1)]
    for _ in range(40):
        # Clusters hide a light cut from the degrees, and from shrinking.
        ends = np.concatenate(
            [random.integers(0, 5, (8 + 10 * paths, 2)), random.integers(5, 9, (6 + 7 * paths, 2))]
        )
        ends = np.concatenate([ends, random.integers(0, 9, (random.integers(2, 10 + 8 * paths), 2))])
        instance = dtecp.Instance.from_edges([(*pair, 1) for pair in ends.tolist()], nodes=range(9))
        point = point_at(
            instance.with_requirement(paths=paths, optional=optional),
            values := random.choice([0.125, 0.25, 0.5, 1], len(ends), p=[0.3, 0.3, 0.3, 0.1]),
        )
        lightest = ((sides[:, instance.tails] != sides[:, instance.heads]) @ values).min()
        cuts = [row for row in dtecp.separate(point, "cut") if row.rhs == paths]
        assert bool(cuts) == (lightest < paths)
        assert all((sides == np.isin(range(9), row.members)).all(axis=1).any() for row in cuts)
        answers.append(bool(cuts))
    assert 3 < sum(answers) < 37


def test_a_tooth_can_be_a_clique_with_optional_sites_too():
    rows = [(base + u, base + v, 0.5) for base in (0, 3) for u, v in ((0, 1), (1, 2), (0, 2))]
    rows += [(0, 3, 1), (1, 4, 1), (2, 5, 0.5), (2, 5, 0.5), (0, 6, 0), (5, 6, 0)]
    instance = dtecp.Instance.from_edges(rows, [(8, 9)]).with_requirement(optional=[6])
    found = dtecp.separate(point_at(instance, instance.costs), "odd_partition")
    assert found and len(networks(instance))
    assert_valid(found, networks(instance))
    assert not dtecp.separate(point_at(instance.without_conflicts(), instance.costs), "odd_partition")


def test_a_tight_set_of_tight_sites_gives_a_row_without_teeth():
    """With three paths, 8 links touch four sites: 12 ends at them, and 3 more across their cut."""
    cliques = [pair for part in (range(4), range(4, 10)) for pair in itertools.combinations(part, 2)]
    ends = [*cliques, *((site, site + 4) for site in range(4))]
    instance = dtecp.Instance.from_edges([(*pair, 1) for pair in ends]).with_requirement(paths=3)
    point = point_at(instance, np.array([0.75] * 6 + [1] * 15 + [0.75] * 4))
    rows = [(row.coefficients, row.rhs) for row in dtecp.separate(point, "odd_partition")]
    assert (dict.fromkeys([*range(6), *range(21, 25)], 1), 8) in rows


def test_a_site_that_holds_three_rings_together_gets_its_partition_row():
    rings = [pair for ring in ("ab", "cd", "ef") for pair in (("z", ring[0]), ring, (ring[1], "z"))]
    instance = dtecp.Instance.from_edges([(*pair, 1) for pair in [*rings, "bc", "de", "fa"]])
    point = point_at(instance.with_requirement(site_failures=True), np.array([1] * 9 + [0.5] * 3))
    assert [(row.coefficients, row.rhs) for row in dtecp.separate(point, RULES)] == [
        ({9: 1, 10: 1, 11: 1}, 2)
    ]


@pytest.mark.parametrize("optional", [[], ["b"]])
def test_a_risk_that_holds_most_of_a_cut_gets_its_row(optional):
    instance = dtecp.Instance.from_edges([(*pair, 1) for pair in ("ab", "bc", "cd", "da", "ac")])
    instance = instance.with_requirement(risks={"duct": [0, 3]}, optional=optional)
    rows = dtecp.separate(point_at(instance, np.array([1, 1, 1, 1, 0.5])), RULES)
    assert [(row.coefficients, row.rhs) for row in rows] == [({4: 1}, 1)]


def test_the_weakest_partition_is_exact():
    instance = dtecp.Instance.from_edges([(*pair, 1) for pair in itertools.combinations(range(6), 2)])
    partitions = np.array(list(itertools.product(*(range(site + 1) for site in range(6)))))
    random = np.random.default_rng(0)

    def shortfall(parts, values):
        return len(set(parts)) - 1 - values @ (parts[instance.tails] != parts[instance.heads])

    for _ in range(30):
        values = random.choice([0, 0, 0.25, 0.5, 0.75], instance.edge_count)
        found = weakest_partition(support_graph(point_at(instance, values)), np.ones(6, dtype=bool))
        assert shortfall(found, values) == max(shortfall(parts, values) for parts in partitions)
