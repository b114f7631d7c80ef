"""The saving of each conflict, against an independent optimum without that one conflict."""

import math
import random
from dataclasses import replace
from itertools import combinations, count

import numpy as np
import pytest
from oracles import enumerated_optimum, plane_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.conflicts import Conflicts


def crowded(seed):
    rng = random.Random(seed)
    links = [(*ends, rng.randint(1, 30) + rng.random() * (seed % 2)) for ends in combinations(range(5), 2)]
    pairs = [rng.sample(range(10), 2) for _ in range(3 + seed)]
    return dtecp.Instance.from_edges(links, pairs, groups={"duct": rng.sample(range(10), 3)})


def each_lifted(instance):
    pairs, groups = instance.conflicts.pairs, instance.conflicts.groups
    for place, pair in enumerate(pairs.tolist()):
        yield tuple(pair), replace(instance, conflicts=Conflicts(np.delete(pairs, place, 0), groups))
    for name in groups:
        others = {other: links for other, links in groups.items() if other != name}
        yield name, replace(instance, conflicts=Conflicts(pairs, others))


def true_savings(instance, optimum_of=enumerated_optimum):
    optimum = optimum_of(instance)
    optima = {name: optimum_of(lifted) for name, lifted in each_lifted(instance)}
    if optimum is None:
        return {name: 0 if cost is None else math.inf for name, cost in optima.items()}
    return {name: optimum - cost for name, cost in optima.items()}


def name_of(found):
    return found.group or tuple(edge.id for edge in found.edges)


def assert_honest(costs, savings):
    for found in costs.binding:
        assert found.least_saving - 1e-9 <= savings[name_of(found)] <= found.most_saving + 1e-9
    listed = set(map(name_of, costs.binding))
    others = [saving for name, saving in savings.items() if name not in listed]
    assert max(others, default=0) <= costs.most_other_saving + 1e-9
    assert sum(saving > 1e-9 for saving in others) <= costs.undecided


@pytest.mark.parametrize("seed", range(10))
def test_the_savings_are_those_of_enumeration(seed):
    instance = crowded(seed)
    costs, savings = dtecp.conflict_costs(instance, solver="scip"), true_savings(instance)
    expected = {name: saving for name, saving in savings.items() if saving > 1e-9}
    assert {name_of(found): found.saving for found in costs.binding} == pytest.approx(expected)
    assert (costs.undecided, costs.most_other_saving) == (0, 0)
    assert [found.cost for found in costs.binding] == sorted(found.cost for found in costs.binding)
    for found in costs.binding:
        verdict = dtecp.check(instance, {*costs.result.edges, *found.added} - set(found.dropped))
        assert len(verdict.faults) == 1 and verdict.cost == pytest.approx(found.cost)


def test_a_conflict_that_leaves_no_network_saves_all():
    ring = dtecp.Instance.from_edges(
        [("a", "b", 1), ("b", "c", 2), ("c", "a", 4), ("a", "b", 8)], [(1, 2), (0, 3)]
    )
    costs = dtecp.conflict_costs(ring, solver="scip")
    [found] = costs.binding
    assert (costs.result.status, name_of(found), found.cost, found.saving) == (
        "infeasible",
        (1, 2),
        7,
        math.inf,
    )


@pytest.fixture(scope="module")
def fast_path_case():
    """253 links, with conflicts among those that the optimum without any would use."""
    plain = plane_instance(23, seed=1)
    links = [edge.id for edge in dtecp.solve(plain, "scip").edges]
    instance = plain.with_rules([links[0:2], links[5:7], (links[9], 100)], groups={"duct": links[12:15]})
    return instance, true_savings(instance, lambda one: dtecp.solve(one, "scip", formulation="basic").cost)


def test_the_fast_path_agrees_with_the_plain_model(fast_path_case):
    instance, savings = fast_path_case
    costs = dtecp.conflict_costs(instance, solver="scip", time_limit=600)
    assert_honest(costs, savings)
    assert costs.binding and all(found.saving for found in costs.binding) and not costs.undecided


@pytest.mark.parametrize("stop", [{"gap": 0.3}, {"time_limit": 0}, {"time_limit": 0.2}, 1, 8, 20])
def test_a_stopped_study_claims_only_what_it_has_proven(fast_path_case, stop):
    (instance, savings), reports = fast_path_case, count(1)
    options = stop if isinstance(stop, dict) else {"progress": lambda _: next(reports) >= stop}
    costs = dtecp.conflict_costs(instance, solver="scip", **options)
    assert_honest(costs, savings)
    if stop in ({"time_limit": 0}, 1):
        assert (costs.undecided, costs.most_other_saving) == (4, math.inf)


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [(dtecp.build_model(crowded(0)), {}, "takes an Instance"), (crowded(0), {"time_limit": -2}, "not -2")],
    ids=["model", "time"],
)
def test_bad_arguments(problem, options, cause):
    with pytest.raises(dtecp.InputError, match=cause):
        dtecp.conflict_costs(problem, **options)
