"""Linear models with variables of their own take the fast path, and agree with an independent model."""

import functools

import own_models
import pyomo.environ as pyo
import pytest
from oracles import assert_network, assert_solved, plane_instance, tiny_instance
from own_models import CHANGES, changed, independent_optimum
from stops import sweep_stops

import dtecp_pyomo as dtecp
from dtecp_pyomo.bounding import elimination

optimum = functools.cache(
    lambda size, change, seed: independent_optimum(instance_of(size, seed), change, seed)
)
TINY, LARGE = 0, 22  # the large ones have 231 links


def instance_of(size, seed):
    return plane_instance(size, seed, conflicts=size) if size else tiny_instance(seed)


def model_of(size, change, seed):
    instance = instance_of(size, seed)
    return changed(dtecp.build_model(instance), instance, change, seed)


def solved(size, change, seed, solver="scip", **options):
    """The result, which has the independent optimum and has left values that earn it."""
    model = model_of(size, change, seed)
    result = dtecp.solve(model, solver, explain=0, **options)
    assert_solved(result, optimum(size, change, seed))
    if result.edges:
        assert pyo.value(model.goal) == pytest.approx(result.cost)
        assert all(row.slack() > -1e-5 for row in model.added.values())
    return result


@pytest.mark.parametrize("change", CHANGES)
def test_tiny_models(change):
    for seed in range(4):
        assert solved(TINY, change, seed).stats.path == "fast"


@pytest.mark.thorough(every=3)
@pytest.mark.parametrize("formulation", ["full", "basic"])
@pytest.mark.parametrize("change", CHANGES)
def test_many_tiny_models(solver, change, formulation):
    for seed in range(30):
        solved(TINY, change, seed, solver, formulation=formulation)


@pytest.mark.parametrize("change", [own_models.rebates, own_models.balances, own_models.contracts])
def test_over_200_links_leave_a_small_core(change):
    result = solved(LARGE, change, 0)
    assert result.stats.core_edges < result.instance.edge_count / 2


@pytest.mark.thorough(every=4)
@pytest.mark.parametrize("change", CHANGES)
def test_over_200_links(solver, change):
    for seed in range(3):
        solved(LARGE, change, seed, solver)


def test_the_optimum_needs_a_link_outside_the_first_core(monkeypatch):
    monkeypatch.setattr(
        elimination, "SIZES", elimination.CoreSizes(affordable_per_site=5, always_affordable=0)
    )
    result = solved(LARGE, own_models.prize_for_dearest_links, 0)
    assert max(edge.cost for edge in result.edges) >= sorted(result.instance.costs)[-3]
    assert result.stats.trees > 1


def test_a_big_m_hides_no_charge_from_the_root():
    instance = plane_instance(LARGE, 0)
    model = dtecp.build_model(instance)
    model.used = pyo.Var([0, 1], domain=pyo.Binary)
    model.either = pyo.Constraint(
        [0, 1], rule=lambda m, side: sum(list(m.x.values())[side::2]) <= 1e7 * m.used[side]
    )
    model.total_cost.expr += 5000 * sum(model.used.values())
    reports = []
    dtecp.solve(
        model, "scip", progress=lambda report: reports.append(report) or report.phase == "local search"
    )
    assert reports[-1].bound > dtecp.solve(instance).cost + 1000


def test_a_warm_start_is_completed_before_any_search():
    best, reports = solved(LARGE, own_models.balances, 0), []
    dtecp.solve(model_of(LARGE, own_models.balances, 0), "scip", warm_start=best, progress=reports.append)
    assert (reports[0].phase, reports[0].cost) == ("start", pytest.approx(best.cost))


def test_the_best_network_may_have_no_link(solver):
    model = dtecp.build_model(plane_instance(4, 0).with_requirement(optional=[1, 2, 3]))
    model.traffic = pyo.Var()
    model.sum = pyo.Constraint(expr=model.traffic == 1e10 * (sum(model.x.values()) - 2 * model.x[0]))
    model.total_cost.expr += 1e-10 * model.traffic
    result = dtecp.solve(model, solver)
    assert (result.status, result.cost, result.edges) == ("optimal", 0, ())


def test_a_variable_that_pays_without_end_is_an_error(solver):
    model = model_of(8, own_models.cards, 0)
    model.goal.expr -= 1000 * model.cards[0]
    with pytest.raises(dtecp.ModelError, match="unbounded"):
        dtecp.solve(model, solver)


@pytest.mark.thorough(every=4)
@pytest.mark.parametrize("change", [own_models.contracts, own_models.rebates, own_models.longest_link])
def test_stopped_solves(solver, change):
    models = []

    def fresh_model():
        models.append(model_of(LARGE, change, 2))
        return models[-1]

    def verify(result):
        assert_network(result)
        assert pyo.value(models[-1].goal) == pytest.approx(result.cost)
        assert all(row.slack() > -1e-5 for row in models[-1].added.values())

    stopped = sweep_stops(fresh_model, optimum(LARGE, change, 2), solver, verify=verify)
    assert any(result.status == "feasible" for result in stopped.values())
