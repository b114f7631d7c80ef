"""Each change is made to our model and to an independent flow model, and the optima must agree."""

import functools
import io
import itertools
import random

import networkx as nx
import pyomo.environ as pyo
import pytest
from oracles import (
    assert_solved,
    enumerated_optimum,
    flow_model,
    networks,
    optimum_of,
    plane_instance,
    tiny_instance,
)
from pyomo.gdp import Disjunction

import dtecp_pyomo as dtecp


def touching(instance, node):
    return [edge.id for edge in instance.edges if node in (edge.source, edge.target)]


def hub(model, instance, rng):
    model.hub = pyo.Constraint(
        expr=sum(model.x[e] for e in touching(instance, rng.choice(instance.nodes))) >= 4
    )


def mixed_rows(model, instance, rng):
    model.mixed = pyo.ConstraintList()
    a, b, c, d = (model.x[e] for e in rng.sample(instance.edge_ids, 4))
    model.mixed.add(a == b)
    model.mixed.add((1, 0.5 * a + 2 * c + d, 2.5))
    model.mixed.add(sum(model.x.values()) >= instance.node_count + 1)


def impossible(model, instance, rng):
    model.few = pyo.Constraint(expr=sum(model.x.values()) <= instance.node_count - 1)


def fixed(model, instance, rng):
    by_cost = sorted(instance.edges, key=lambda edge: edge.cost)
    model.x[by_cost[0].id].fix(0)
    model.x[by_cost[1].id].setub(0)
    model.x[by_cost[-1].id].fix(1)
    model.x[by_cost[-2].id].setlb(1)


def block_with_variables(model, instance, rng):
    model.ports = pyo.Block()
    model.ports.extra = pyo.Var(instance.nodes, domain=pyo.NonNegativeIntegers, bounds=(0, 2))
    model.ports.count = pyo.Constraint(
        instance.nodes, rule=lambda b, v: sum(model.x[e] for e in touching(instance, v)) == 2 + 2 * b.extra[v]
    )
    model.ports.some = pyo.Constraint(expr=sum(model.ports.extra.values()) >= 1)


def fixed_charges(model, instance, rng):
    model.signed = pyo.Var(range(3), domain=pyo.Binary)
    model.needs = pyo.Constraint(instance.edge_ids, rule=lambda m, e: m.x[e] <= m.signed[e % 3])
    model.total_cost.deactivate()
    model.charged = pyo.Objective(expr=model.total_cost.expr + 250.5 * sum(model.signed.values()) + 7)


def longest_link(model, instance, rng):
    model.longest = pyo.Var()
    model.covers = pyo.ConstraintList()
    for edge in instance.edges:
        model.covers.add(model.longest >= edge.cost * model.x[edge.id])
    model.total_cost.set_value(model.longest)


def maximised(model, instance, rng):
    model.total_cost.deactivate()
    profit = sum(rng.randint(-30, 10) * x for x in model.x.values()) + 100
    model.profit = pyo.Objective(expr=profit, sense=pyo.maximize)


CHANGES = {
    hub: "fast",
    mixed_rows: "fast",
    impossible: "fast",
    fixed: "fast",
    block_with_variables: "fast",
    maximised: "fast",
    fixed_charges: "fast",
    longest_link: "fast",
}


def changed(make_model, change, seed):
    instance = plane_instance(8, seed, conflicts=8)
    model = make_model(instance)
    change(model, instance, random.Random(seed))
    return model


@functools.cache
def independent_optimum(change, seed):
    return optimum_of(changed(flow_model, change, seed))


def listing(model):
    """All of a model but its variables' values."""
    twin = model.clone()
    for variable in twin.component_data_objects(pyo.Var):
        variable.value = variable.value if variable.fixed else None
        variable.stale = True
    twin.pprint(text := io.StringIO())
    return text.getvalue()


@pytest.mark.parametrize("change", CHANGES)
def test_an_extension_agrees_with_the_flow_model(solver, change):
    for seed in range(3):
        model = changed(dtecp.build_model, change, seed)
        before = listing(model)
        result = dtecp.solve(model, solver)
        assert_solved(result, independent_optimum(change, seed))
        assert result.stats.path == CHANGES[change]
        assert listing(model) == before
        if result.edges:
            assert {e for e in model.EDGES if model.x[e].value} == {edge.id for edge in result.edges}
            objective = next(model.component_data_objects(pyo.Objective, active=True))
            assert pyo.value(objective) == pytest.approx(result.cost)
            assert all(
                row.slack() > -1e-4 for row in model.component_data_objects(pyo.Constraint, active=True)
            )
        else:
            assert result.explanation.kind == "model"


def test_a_model_follows_one_change_after_another(solver):
    instance = plane_instance(9, 4, conflicts=30)
    model = dtecp.build_model(instance)
    with_conflicts = dtecp.solve(model, solver)
    assert_solved(with_conflicts, optimum_of(flow_model(instance)))

    model.disjunction.deactivate()
    independent = flow_model(instance.without_conflicts())
    free = dtecp.solve(model, solver)
    assert_solved(free, optimum_of(independent))
    assert free.cost < with_conflicts.cost

    model.cost[free.edges[0].id] += 500
    independent.total_cost.expr += 500 * independent.x[free.edges[0].id]
    assert_solved(dtecp.solve(model, solver, warm_start=free), optimum_of(independent))

    model.degree[3].set_value(model.degree[3].body >= 3)
    independent.hub = pyo.Constraint(expr=sum(independent.x[e] for e in touching(instance, 3)) >= 3)
    assert_solved(dtecp.solve(model, solver, warm_start=free), optimum_of(independent))


@pytest.mark.parametrize("through_a_variable", [False, True])
def test_a_constraint_needs_links_that_the_plain_solve_eliminates(solver, through_a_variable):
    instance = plane_instance(24, 1)
    plain = dtecp.solve(instance, solver)
    dearest = [edge.id for edge in sorted(instance.edges, key=lambda edge: edge.cost)[-3:]]
    model = dtecp.build_model(instance)
    model.one = pyo.Var(bounds=(1, 2))
    model.long = pyo.Constraint(
        expr=sum(model.x[e] for e in dearest) >= (model.one if through_a_variable else 1)
    )
    expected = min(
        dtecp.solve(instance.with_rules(built=[e]), "scip", formulation="basic").cost for e in dearest
    )
    assert_solved(dtecp.solve(model, solver), expected)
    assert expected > plain.cost
    assert plain.stats.core_edges < instance.edge_count / 3


@pytest.mark.parametrize("solver", ["scip", "gurobi"])
def test_the_first_core_is_infeasible_but_the_input_is_not(solver):
    """The root LP cannot see a rule that rests on an SOS constraint, so the first guess lacks a link."""
    instance = plane_instance(40, 2)
    dearest = int(instance.costs.argmax())
    model = dtecp.build_model(instance)
    model.y = pyo.Var([0, 1], bounds={0: (0, 1), 1: (1, 2)})
    model.either = pyo.SOSConstraint(var=model.y, sos=1)
    model.long = pyo.Constraint(expr=model.x[dearest] + model.y[0] >= 1)
    result = dtecp.solve(model, solver)
    assert_solved(result, dtecp.solve(instance.with_rules(built=[dearest])).cost)
    assert result.stats.trees > 1


def test_quadratic_terms_and_sos_constraints(solver):
    for seed in (s for s in range(25) if enumerated_optimum(tiny_instance(s)) is not None):
        instance = tiny_instance(seed)
        model = dtecp.build_model(instance)
        weight = 0 if solver == "cplex" else 5  # CPLEX takes only convex objectives along with callbacks
        model.total_cost.expr += weight * model.x[0] * model.x[1]
        model.either = pyo.SOSConstraint(var=model.x, index=[2, 3], sos=1)
        costs = [x @ instance.costs + weight * x[0] * x[1] for x in networks(instance) if x[2] + x[3] <= 1]
        result = dtecp.solve(model, solver, explain=0)
        assert result.status == ("optimal" if costs else "infeasible")
        assert result.cost == pytest.approx(min(costs, default=None))


def test_a_model_from_a_data_portal(solver, tmp_path):
    path = tmp_path / "square.dat"
    path.write_text(
        "set NODES := a b c d;\n"
        "param: EDGES: source target cost := ab a b 1 bc b c 1 cd c d 1 da d a 1 ac a c 3 bd b d 4;\n"
        "set CONFLICTS := (ab, cd);\n"
    )
    abstract = dtecp.abstract_model()
    portal = pyo.DataPortal(model=abstract, filename=str(path))
    assert_solved(dtecp.solve(abstract.create_instance(portal), solver), 9)


def test_models_that_we_cannot_take_say_what_to_do():
    def broken(change):
        model = dtecp.build_model(plane_instance(5, 0))
        change(model)
        return model

    def unbounded(model):
        model.free = pyo.Var()
        model.total_cost.expr += model.free

    either = lambda m: m.add_component("either", Disjunction(expr=[[m.x[0] == 1], [m.x[1] == 1]]))  # noqa: E731
    for problem, message in [
        (dtecp.abstract_model(), "create_instance"),
        (pyo.ConcreteModel(), "no Set named NODES.*build_model"),
        (nx.cycle_graph(3), "expected a dtecp Instance"),
        (broken(lambda m: m.del_component("x")), "no Var named x"),
        (broken(lambda m: m.add_component("second", pyo.Objective(expr=m.x[0]))), "total_cost.deactivate"),
        (broken(lambda m: m.x[0].fix(0.5)), "fix it to 0 or 1"),
        (broken(either), "transform the model"),
        (broken(unbounded), "unbounded"),
    ]:
        with pytest.raises(dtecp.ModelError, match=message):
            dtecp.solve(problem)


class Odd:
    """A rule that is not monotone: the number of links is odd. It is enforced by no-good rows."""

    name, lazy = "odd", True

    def separate(self, point):
        if point.is_integer and len(point.values) % 2 == 0:
            terms = {edge: 1 if edge in point.values else -1 for edge in point.instance.edge_ids}
            yield point.at_most(terms, len(point.values) - 1)


@pytest.mark.parametrize("formulation", ["full", "basic"])
def test_a_lazy_separator_agrees_with_enumeration(solver, formulation):
    rows = 0
    for instance in map(tiny_instance, range(40)):
        result = dtecp.solve(instance, solver, formulation=formulation, separators=[Odd()], explain=0)
        assert_solved(result, enumerated_optimum(instance, lambda network: network.sum() % 2))
        rows += result.stats.cuts.get("odd", 0)
    assert rows > 0


class Hub:
    name, lazy = "hub", True

    def separate(self, point):
        return [point.at_least(point.crossing([0]), 4)]


def test_lazy_rows_bind_the_starting_network_and_the_root(solver):
    instance = plane_instance(25, 3)
    model = dtecp.build_model(instance)
    model.hub = pyo.Constraint(expr=sum(model.x[e] for e in model.INCIDENT[0]) >= 4)
    expected, seen = dtecp.solve(model, formulation="basic").cost, []
    result = dtecp.solve(instance, solver, separators=[Hub()], progress=seen.append)
    assert_solved(result, expected)
    assert min(report.cost for report in seen if report.cost) == expected
    assert result.stats.root_bound > dtecp.solve(instance).cost


def test_a_user_cut_is_used():
    class Triangles:
        name, lazy = "triangle", False

        def separate(self, point):
            graph = nx.Graph(point.instance.conflicts.pairs.tolist()).subgraph(point.values)
            cliques = itertools.takewhile(lambda clique: len(clique) <= 3, nx.enumerate_all_cliques(graph))
            return [point.at_most(clique, 1) for clique in cliques]

    instance = dtecp.example()
    with_triangles = dtecp.root_relaxation(instance, [], separators=[Triangles()])
    assert with_triangles.counts["triangle"] > 0
    assert dtecp.root_relaxation(instance, []).bound < with_triangles.bound <= dtecp.solve(instance).cost


@pytest.mark.parametrize("as_separator", [False, True])
@pytest.mark.parametrize("formulation", ["full", "basic"])
def test_a_budget_of_billions_is_not_overspent_by_one(solver, formulation, as_separator):
    instance = dtecp.Instance.from_edges([(u, v, 1 + u * v) for u, v in itertools.combinations(range(5), 2)])
    prices = {edge.id: 10**9 - edge.cost for edge in instance.edges}
    budget = sum(prices[edge.id] for edge in dtecp.solve(instance).edges) - 1

    class Budget:
        name, lazy = "budget", True

        def separate(self, point):
            return [point.at_most(prices, budget)]

    model = dtecp.build_model(instance)
    if not as_separator:
        model.budget = pyo.Constraint(expr=sum(price * model.x[e] for e, price in prices.items()) <= budget)
    result = dtecp.solve(model, solver, formulation=formulation, separators=[Budget()] * as_separator)
    assert_solved(result, enumerated_optimum(instance, lambda x: x @ list(prices.values()) <= budget))
