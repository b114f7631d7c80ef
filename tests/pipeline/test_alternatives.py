"""The best designs in order, against enumeration and against a flow model with the same rule."""

import pyomo.environ as pyo
import pytest
from oracles import (
    assert_network,
    flow_model,
    networks,
    optimum_of,
    plane_instance,
    planted_instance,
    requirement_name,
    requirements,
    rough_instance,
    tiny_instance,
)

import dtecp_pyomo as dtecp

# Its rings cost 10, 15 and 17, and every other network contains one of them.
SQUARE = dtecp.Instance.from_edges(
    [(*ends, cost) for cost, ends in enumerate(["ab", "bc", "cd", "da", "ac", "bd"], 1)]
)


def costs(results):
    return [result.cost for result in results]


def assert_best_in_order(instance, results, count, value=None):
    """Each result is a cheapest of the networks that contain no earlier one, and none is missing."""
    left, value = networks(instance), value or (lambda x: x @ instance.costs)
    for result in results:
        links = instance.positions(result.edges)
        assert result.status == "optimal"
        assert result.cost == pytest.approx(min(map(value, left)))
        contains = left[:, links].all(axis=1)
        assert len(links) in left[contains].sum(axis=1)  # so the design itself is still allowed
        left = left[~contains]
    assert len(results) == count or not len(left)


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 40), marks=pytest.mark.thorough)])
def test_it_agrees_with_enumeration(solver, seeds):
    for instance in map(tiny_instance, seeds):
        assert_best_in_order(instance, list(dtecp.alternatives(instance, 4, solver=solver)), 4)


@pytest.mark.thorough(every=3)
@pytest.mark.parametrize("requirement", list(requirements()), ids=requirement_name)
def test_each_requirement_agrees_with_enumeration(requirement):
    for instance in (rough_instance(seed, **requirement) for seed in range(4)):
        assert_best_in_order(instance, list(dtecp.alternatives(instance, 4)), 4)


@pytest.mark.thorough(every=2)
@pytest.mark.parametrize("seed", range(2))
def test_over_200_links(seed):
    instance = planted_instance(seed)
    model, results = flow_model(instance), list(dtecp.alternatives(instance, 3))
    assert len(results) == 3
    for result in results:
        assert (result.status, result.stats.path) == ("optimal", "fast")
        assert result.cost == pytest.approx(optimum_of(model))
        assert_network(result)
        model.rules.add(sum(model.x[edge.id] for edge in result.edges) <= len(result.edges) - 1)


def test_the_designs_run_out():
    assert costs(dtecp.alternatives(SQUARE, 9)) == [10, 15, 17]
    assert costs(dtecp.alternatives(SQUARE.with_rules(built=range(4)), 9)) == [10]
    assert costs(dtecp.alternatives(SQUARE.with_rules(forbidden=[0, 3]), 9)) == []
    assert costs(dtecp.alternatives(dtecp.Instance.from_edges([], nodes="a"), 9)) == [0]


@pytest.mark.parametrize("as_model", [False, True])
def test_free_links_do_not_make_one_design_into_several(as_model):
    free = dtecp.Instance.from_edges((edge.source, edge.target, 0) for edge in SQUARE.edges)
    problem, sizes = dtecp.build_model(free) if as_model else free, []
    for result in dtecp.alternatives(problem, 9, warm_start=range(6)):
        sizes.append(len(result.edges))
        assert not as_model or sum(x.value for x in problem.x.values()) == len(result.edges)
    assert sizes == [4, 4, 4]


def test_a_model_holds_each_design_in_turn_and_gets_no_rows():
    instance = plane_instance(5, 3)
    model = dtecp.build_model(instance)
    model.longest = pyo.Var()
    model.covers = pyo.Constraint(model.EDGES, rule=lambda m, e: m.longest >= m.cost[e] * m.x[e])
    model.total_cost.set_value(model.total_cost.expr + 5 * model.longest)
    rows, results = model.nconstraints(), []
    for result in dtecp.alternatives(model, 3):
        assert model.longest.value == pytest.approx(max(edge.cost for edge in result.edges))
        results.append(result)
    assert_best_in_order(instance, results, 3, lambda x: x @ instance.costs + 5 * max(x * instance.costs))
    assert model.nconstraints() == rows


def test_own_separators_bind_every_design():
    class NeedsAc:
        name, lazy = "needs_ac", True

        def separate(self, point):
            yield point.at_least([("a", "c")], 1)

    assert costs(dtecp.alternatives(SQUARE, 3, separators=iter([NeedsAc()]))) == [15, 15, 17]


def test_a_stopped_solve_is_the_last_and_the_file_keeps_the_best(tmp_path):
    results, path = [], tmp_path / "best.json"
    for result in dtecp.alternatives(dtecp.example(), 5, output=path, progress=lambda _: bool(results)):
        results.append(result)
    best, stopped = results
    assert (best.status, stopped.stats.stopped_by) == ("optimal", "callback")
    assert stopped.status in ("feasible", "unknown")
    assert dtecp.read_result(path).edges == best.edges


@pytest.mark.parametrize("count", [0, -1, 1.5, True, "2"])
def test_a_bad_count_is_refused_at_once(count):
    with pytest.raises(dtecp.InputError, match="number of alternatives"):
        dtecp.alternatives(SQUARE, count)
