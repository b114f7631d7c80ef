import itertools

import numpy as np
import pytest
from dense_instances import dense_instance
from oracles import enumerated_optimum, flow_model, optimum_of, rough_instance, tiny_instance

import dtecp_pyomo as dtecp
from dtecp_pyomo.dense.compiler import KERNEL
from dtecp_pyomo.search.problem import Problem


def has_network(instance):
    assert KERNEL.wait(), KERNEL.error
    from dtecp_pyomo.dense.feasibility import FeasibilitySearch
    from dtecp_pyomo.dense.layout import Layout

    edges = np.flatnonzero(instance.usable)
    search = FeasibilitySearch(Layout.of(Problem(instance), edges))
    search.run(np.inf)
    assert search.is_refuted or dtecp.check(instance, instance.records(edges[search.network]))
    return not search.is_refuted


@pytest.mark.parametrize("paths", [1, 2])
def test_it_agrees_with_enumeration(paths):
    for seed in range(100):
        for instance in tiny_instance(seed).with_requirement(paths=paths), rough_instance(seed, paths=paths):
            if not len(instance.conflicts.among(instance.built)):
                assert has_network(instance) == (enumerated_optimum(instance) is not None)


def test_it_agrees_with_scip_through_many_restarts(monkeypatch):
    from dtecp_pyomo.dense import feasibility

    monkeypatch.setattr(feasibility, "RESTARTS", feasibility.Restarts(first_run=1, growth=1.1))
    instances = [dense_instance(seed, sites=9, paths=2, costs="ties", rivals=11) for seed in range(14)]
    answers = [
        dtecp.solve(instance, "scip", gap=1, explain=0).status != "infeasible" for instance in instances
    ]
    assert list(map(has_network, instances)) == answers
    assert 3 <= sum(answers) <= 11


def test_an_explanation_by_propagation_is_minimal():
    instance = dense_instance(4, sites=6, paths=2, costs="ties", rivals=14)
    found = dtecp.solve(instance, "builtin", seed=0, explain=600).explanation

    def holds(cliques):
        return (
            optimum_of(flow_model(instance.without_conflicts().with_rules(groups=dict(enumerate(cliques)))))
            is not None
        )

    assert found.minimal
    assert len(instance.conflicts) >= 30 > len(found.conflicts) > 1
    assert not holds(found.conflicts)
    assert all(map(holds, itertools.combinations(found.conflicts, len(found.conflicts) - 1)))


@pytest.mark.parametrize("name", ["CMST_50_245_2093_331.cms", "z50-200-995.gcc"])
def test_public_instances_without_a_network_need_no_lp(data, name):
    result = dtecp.solve(dtecp.read(data / "conflict-graphs" / name), seed=0, explain=0)
    assert (result.status, result.solver, result.stats.root_bound) == ("infeasible", "builtin", None)
