import random
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from dtecp_pyomo import Inequality, InputError, Instance, Point, check
from dtecp_pyomo.polytope import MAX_LINKS, Polytope


def complete(size, **rules):
    return Instance.from_edges([(u, v, 1) for u, v in combinations(range(size), 2)], **rules)


def ring(size):
    return Instance.from_edges([(node, (node + 1) % size, 1) for node in range(size)])


def random_instance(rng):
    size, count = rng.randint(1, 4), rng.randint(4, 8)
    rows = [(rng.randrange(size), rng.randrange(size), 1) for _ in range(count)]
    ids = [f"link{number}" for number in range(count)]
    forbidden, built = rng.sample(range(count), 2)
    return Instance.from_edges(
        rows,
        [rng.sample(ids, 2) for _ in range(rng.randint(0, 2))],
        ids=ids,
        nodes=range(size),
        groups={"duct": rng.sample(ids, rng.randint(0, 3))},
        forbidden=[ids[forbidden]] * (rng.random() < 0.3),
        built=[ids[built]] * (rng.random() < 0.3 and rows[built][0] != rows[built][1]),
    )


def affine_dimension(vectors):
    return np.linalg.matrix_rank(vectors - vectors[0]) if len(vectors) else -1


def test_it_agrees_with_checking_every_subset():
    rng = random.Random(0)
    empty = facets = 0
    for _ in range(50):
        instance = random_instance(rng)
        ids, polytope = instance.edge_ids, Polytope(instance)
        subsets = (subset for size in range(len(ids) + 1) for subset in combinations(ids, size))
        networks = [subset for subset in subsets if check(instance, subset)]
        assert sorted(polytope.networks()) == sorted(networks)
        assert polytope.network_count == len(networks)
        vectors = np.array([[edge in network for edge in ids] for network in networks], dtype=int)
        assert polytope.dimension == affine_dimension(vectors)
        if not networks:
            empty += 1
            continue
        assert polytope.essential_edges == tuple(np.array(ids)[vectors.all(axis=0)])
        for _ in range(20):
            row = rng.choices([-1, 0, 1, 2], weights=[1, 5, 2, 1], k=len(ids))
            terms, sums = dict(zip(ids, row, strict=True)), vectors @ row
            for sense, rhs, step in ((">=", sums.min(), 1), ("<=", sums.max(), -1)):
                facet = affine_dimension(vectors[sums == rhs]) == polytope.dimension - 1
                assert polytope.is_valid(terms, sense, rhs)
                assert polytope.is_facet(terms, sense, rhs) == facet
                assert not polytope.is_valid(terms, sense, rhs + step)
                assert not polytope.is_facet(terms, sense, rhs + step)
                assert not polytope.is_facet(terms, sense, rhs - step)
                facets += facet
    assert 5 < empty < 40
    assert facets > 100


@pytest.mark.parametrize(("size", "count"), [(1, 1), (2, 0), (3, 1), (4, 10), (5, 253), (6, 11968)])
def test_it_counts_the_labelled_two_edge_connected_graphs(size, count):
    assert Polytope(complete(size, nodes=range(size))).network_count == count


def test_the_example_in_the_docs():
    page = (Path(__file__).parents[1] / "docs" / "polytope.md").read_text(encoding="utf-8")
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert names["polytope"].essential_edges == ()


def test_an_empty_polytope_makes_everything_valid_and_nothing_a_facet():
    polytope = Polytope(ring(3).with_rules([(0, 1)]))
    assert (polytope.dimension, polytope.essential_edges) == (-1, ())
    assert polytope.is_valid([0], ">=", 7)
    assert not polytope.is_facet([0], ">=", 0)


def test_it_takes_inequalities_and_any_name_of_a_link():
    instance = complete(5)
    polytope = Polytope(instance)
    assert polytope.is_facet(Inequality(instance, ">=", 2, members=np.array([0])))
    assert polytope.is_facet(Point(instance, {}).at_most([(0, 1)], 1))
    assert polytope.is_facet([(1, 0), 0, instance.edges[0]], "<=", 3)
    assert not polytope.is_valid([(1, 0), 0, instance.edges[0]], "<=", 2)
    assert repr(polytope) == "<Polytope of 'network': 253 networks, dimension 10>"


def test_the_arithmetic_is_exact():
    triangle = Polytope(ring(3))
    assert triangle.is_valid({0: 0.1, 1: 0.2}, "<=", 0.3)
    assert triangle.is_valid(dict.fromkeys(range(3), Fraction(1, 3)), ">=", 1)
    assert triangle.is_valid({0: 1e30, 1: 1e-30, 2: -1e30}, ">=", 1e-30)
    assert not triangle.is_valid({0: 10**30, 1: 1}, "<=", 10**30)
    assert not triangle.is_valid({0: 2**62, 1: 2**62, 2: 2**62}, "<=", 0)


def test_the_limit_counts_usable_links():
    with pytest.raises(InputError, match=f"25 usable links.*at most {MAX_LINKS}"):
        Polytope(ring(25))
    assert Polytope(complete(8, forbidden=range(10, 28))).network_count == 0
    group = Instance.from_edges([("a", "b", 1)] * MAX_LINKS, groups={"duct": range(2, MAX_LINKS)})
    assert Polytope(group).network_count == 1 + 3 * (MAX_LINKS - 2)


def test_many_sites_with_few_links_cost_nothing():
    assert Polytope(complete(3, nodes=range(1000))).dimension == -1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0], "==", 1), "sense"),
        (([0],), "sense"),
        (([0], ">="), "finite number, not None"),
        (({0: float("nan")}, ">=", 1), "finite number, not nan"),
        (([9], ">=", 1), "no link with the id 9"),
        ((Inequality(ring(3), ">=", 1), "<=", 1), "pass it alone"),
    ],
)
def test_bad_inequalities_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Polytope(ring(3)).is_valid(*arguments)
