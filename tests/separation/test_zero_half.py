"""The families that only `full` has, each against every network of small instances."""

import random

import numpy as np
import pytest
from oracles import networks, plane_instance, rough_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.separation.conflicts.implication import ImplicationSeparator
from dtecp_pyomo.separation.pool import RowPool
from dtecp_pyomo.separation.protocol import Columns
from dtecp_pyomo.separation.zero_half import separator as zero_half


@pytest.fixture(autouse=True)
def compiled():
    assert zero_half.KERNEL.wait()


def sparse_instance(seed):
    rng = random.Random(seed)
    size = rng.randint(6, 8)
    ends = [(node, (node + 1) % size) for node in range(size)]
    ends += [tuple(rng.sample(range(size), 2)) for _ in range(15 - size)]
    pairs = [rng.sample(range(15), 2) for _ in range(rng.randint(2, 6))]
    return dtecp.Instance.from_edges([(u, v, rng.randint(1, 9)) for u, v in ends], pairs)


def small_instances():
    yield from map(sparse_instance, range(40))
    for options in ({"paths": 3}, {"paths": 1}, {"optional": True}, {"where_possible": True}):
        yield from (rough_instance(seed, **options) for seed in range(15))


def points(pool, seed, count):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        yield dtecp.Point.of_columns(pool, rng.choice([0, 1 / 3, 0.5, 0.5, 1], len(pool)))


def holds(row, feasible):
    everywhere = Columns(row.instance, np.arange(row.instance.edge_count))
    return (row.sign * (feasible @ row.dense(everywhere) - row.rhs) >= -1e-9).all()


def test_cuts_of_any_rank_hold_for_every_network_and_cut_off_their_point():
    found = 0
    for seed, instance in enumerate(small_instances()):
        feasible, pool = networks(instance), RowPool(instance, np.flatnonzero(instance.usable))
        separator = zero_half.ZeroHalfSeparator()
        for point in points(pool, seed, 6):
            cuts = separator.separate(point)
            assert all(cut.violation(point) > 0 and holds(cut, feasible) for cut in cuts)
            pool.add(cuts)
            found += len(cuts) * bool(len(feasible))
    assert found > 300


def test_tight_rows_and_implications_hold_for_every_network():
    counts = np.zeros(2)
    for seed, instance in enumerate(small_instances()):
        feasible, pool = networks(instance), RowPool(instance, np.flatnonzero(instance.usable))
        for point in points(pool, seed, 6) if len(feasible) else ():
            tight = pool.inequalities(zero_half.tight_rows(point, pool, most_slack=5))
            implied = list(ImplicationSeparator().separate(point))
            assert all(holds(row, feasible) for row in (*tight, *implied))
            assert all(row.violation(point) > 0 for row in implied)
            counts += len(tight), len(implied)
    assert (counts > 100).all()


def test_an_odd_cycle_of_conflicts_is_found():
    instance = plane_instance(8, 0).with_rules([(link, (link + 1) % 5) for link in range(5)])
    pool = RowPool(instance, np.arange(28))
    cuts = zero_half.ZeroHalfSeparator().separate(dtecp.Point.of_columns(pool, np.r_[[0.5] * 5, [1] * 23]))
    assert [(cut.coefficients, cut.rhs) for cut in cuts] == [(dict.fromkeys(range(5), -1), -2)]


def test_a_row_with_fractions_is_never_rounded():
    instance = plane_instance(5, 0)
    pool, point = RowPool(instance, np.arange(10)), dtecp.Point(instance, {})
    pool.add([point.at_least({0: 0.5, 1: 1.5}, 0.4), point.at_most({0: 2, 1: 2}, 3.5)])
    assert pool.rows.whole[-2:].tolist() == [False, True]
    assert pool.rows.rhs[-2:] == pytest.approx([0.4, -3])


def test_nothing_is_found_while_links_may_still_be_priced_in():
    instance = plane_instance(25, 1, conflicts=100)
    relaxation = dtecp.root_relaxation(instance)
    assert not relaxation.point.is_integer
    assert relaxation.counts["zero_half"] == 0
