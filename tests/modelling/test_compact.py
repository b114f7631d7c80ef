"""The model with flows in place of the cuts, on a solver that knows nothing of them."""

import highspy
import pyomo.environ as pyo
import pytest
from oracles import (
    enumerated_optimum,
    meets_requirement,
    networks,
    optimum_by_rounds,
    optimum_of,
    plane_instance,
    planted_instance,
    requirement_name,
    requirements,
    rough_instance,
    tiny_instance,
)

import dtecp_pyomo as dtecp

EXAMPLE_OPTIMUM, WITHOUT_CUTS = 16343, 15713


def assert_compact_optimum(instance, expected):
    compact = dtecp.compact_model(dtecp.build_model(instance))
    assert optimum_of(compact) == (None if expected is None else pytest.approx(expected, abs=1e-4))
    if expected is not None:
        assert meets_requirement(instance, [link for link, x in compact.x.items() if x.value > 0.5])


@pytest.mark.parametrize("seeds", [[0], pytest.param(range(1, 12), marks=pytest.mark.thorough)])
@pytest.mark.parametrize("requirement", list(requirements()), ids=requirement_name)
def test_each_requirement_agrees_with_enumeration(requirement, seeds):
    for seed in seeds:
        instance = rough_instance(seed, **requirement)
        assert_compact_optimum(instance, enumerated_optimum(instance))


def test_loops_groups_and_negative_costs():
    for instance in map(tiny_instance, range(15)):
        assert_compact_optimum(instance, enumerated_optimum(instance))


@pytest.mark.parametrize(
    "requirement",
    [
        {},
        *(
            pytest.param(options, marks=pytest.mark.thorough)
            for options in (
                {"paths": 3},
                {"site_failures": True},
                {"optional": True},
                {"where_possible": True, "site_failures": True, "risks": True, "optional": True},
            )
        ),
    ],
)
def test_over_200_links(requirement):
    instance = planted_instance(1, **requirement)
    assert_compact_optimum(instance, optimum_by_rounds(instance))


def test_a_site_without_links_leaves_no_network():
    triangle = dtecp.Instance.from_edges([("a", "b", 1), ("b", "c", 1), ("c", "a", 1)], nodes="abcd")
    model = dtecp.build_model(triangle)
    model.degree.deactivate()
    assert optimum_of(dtecp.compact_model(model)) is None


def test_own_parts_are_kept_and_the_original_is_untouched():
    instance, outer = plane_instance(5, 3), pyo.ConcreteModel()
    outer.net = net = dtecp.build_model(instance)
    net.survival = pyo.Var()  # the name that the flows would take
    outer.covers = pyo.Constraint(net.EDGES, rule=lambda _, e: net.survival >= net.cost[e] * net.x[e])
    net.total_cost.set_value(net.total_cost.expr + 5 * net.survival)
    before = outer.nvariables(), outer.nconstraints()

    expected = min(x @ instance.costs + 5 * max(x * instance.costs) for x in networks(instance))
    assert optimum_of(dtecp.compact_model(outer)) == pytest.approx(expected)
    assert (outer.nvariables(), outer.nconstraints(), net.survival.value) == (*before, None)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_written_file_holds_the_whole_problem(suffix, tmp_path):
    ends = ["ab", "bc", "ca", "xy", "yz", "zx", "ax", "by"]  # without flows, the two triangles stay apart
    instance = dtecp.Instance.from_edges((*pair, 10 if pair in ("ax", "by") else 1) for pair in ends)
    path, highs = str(tmp_path / f"network.{suffix}"), highspy.Highs()
    dtecp.compact_model(dtecp.build_model(instance)).write(path)
    highs.silent()
    highs.readModel(path)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(24)


@pytest.mark.thorough
def test_the_example_needs_the_flows():
    model = dtecp.build_model(dtecp.example())
    assert optimum_of(dtecp.compact_model(model)) == pytest.approx(EXAMPLE_OPTIMUM)
    assert optimum_of(model) == pytest.approx(WITHOUT_CUTS)


def test_the_warning_stands_where_a_modeller_meets_it():
    model = dtecp.build_model(tiny_instance(0))
    for text in (model.doc, dtecp.abstract_model().doc, dtecp.build_model.__doc__):
        assert "ordinary solver" in text and "compact_model" in text
    assert "ordinary solver" not in dtecp.compact_model(model).doc


def test_a_model_beyond_the_stated_size_is_refused():
    ring = dtecp.Instance.from_edges((site, (site + 1) % 800, 1) for site in range(800))
    with pytest.raises(dtecp.ModelError, match="more than 1,000,000 flow variables"):
        dtecp.compact_model(dtecp.build_model(ring))


def test_an_instance_is_no_model():
    with pytest.raises(dtecp.ModelError, match="build_model"):
        dtecp.compact_model(tiny_instance(0))
