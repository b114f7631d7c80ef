"""A row means what its author wrote: every answer agrees with enumeration in exact fractions."""

import functools
import itertools
import math
import random
import threading
import time
import warnings
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import networks, optimum_by_rounds, plane_instance

import dtecp_pyomo as dtecp

CENT = Fraction(1, 100)
# The unit of a row, and a price in it. Totals stay below 13 digits, as the tolerance is 10⁻¹⁴ of the terms.
PRICES = {
    "tenths": (Fraction(1, 10), lambda rng: rng.randint(1, 9)),
    "cents": (CENT, lambda rng: rng.randint(1, 10**7)),
    "millions": (1, lambda rng: rng.randint(10**5, 10**6)),
    "billions": (1, lambda rng: rng.randint(10**8, 10**9)),
    "tiny": (Fraction(1, 10**10), lambda rng: rng.randint(1, 1000)),
    "mixed": (1, lambda rng: 10**12 if rng.random() < 0.25 else rng.randint(1, 1000)),
    "signed": (CENT, lambda rng: rng.choice([-1, 1]) * rng.randint(1, 10 ** rng.choice([1, 4, 9]))),
}
FORMS = ["row", "row", "separator", "real total", "whole total", "chain", "overrun"]
WAYS = ["full", "paper", "basic", "attach"]


class Rule:
    """Σ price · x against a side that one network meets exactly, or misses by one unit."""

    def __init__(self, rng, links, network, forms=FORMS, kinds=None):
        self.kind, self.form = rng.choice(kinds or list(PRICES)), rng.choice(forms)
        if self.kind == "tiny" and self.form != "separator":
            self.form = "row"  # own variables hold to 10⁻⁶
        self.unit, price = PRICES[self.kind]
        self.prices = {link: price(rng) for link in links}
        self.sense = "<=" if self.form == "overrun" else rng.choice(["<=", "<=", ">=", "=="])
        self.side = self.total(network) + rng.choice([0, 1]) * (1 if self.sense == ">=" else -1)

    def __repr__(self):
        return f"{self.form}: {self.prices} {self.sense} {self.side}, in units of {self.unit}"

    def total(self, network):
        return sum(price for link, price in self.prices.items() if network[link])

    def charge(self, network):
        """What the rule adds to the cost of a network."""
        excess = self.total(network) - self.side
        if {"<=": excess <= 0, ">=": excess >= 0, "==": excess == 0}[self.sense]:
            return 0
        return 150 if self.form == "overrun" else math.inf

    def add_to(self, model, separators):
        prices = {link: float(price * self.unit) for link, price in self.prices.items()}
        side, block = float(self.side * self.unit), pyo.Block(concrete=True)
        model.add_component(f"rule {len(list(model.block_data_objects()))}", block)
        total = sum(price * model.x[link] for link, price in prices.items())
        if self.form == "separator":
            separators.append(RowSeparator(prices, self.sense, side))
            return
        if self.form == "overrun":
            block.over = pyo.Var(domain=pyo.Binary)
            total -= (sum(map(abs, prices.values())) + abs(side)) * block.over
            model.total_cost.expr += 150 * block.over
        elif self.form != "row":
            block.spent = pyo.Var(
                domain=pyo.Integers if (self.form, self.kind) == ("whole total", "millions") else pyo.Reals
            )
            block.adds_up, total = pyo.Constraint(expr=block.spent == total), block.spent
        if self.form == "chain":
            block.gross = pyo.Var()
            block.with_fee = pyo.Constraint(expr=block.gross == total + 7)
            total, side = block.gross, float(self.side * self.unit + 7)
        block.limit = pyo.Constraint(
            expr=(None if self.sense == "<=" else side, total, None if self.sense == ">=" else side)
        )


class RowSeparator:
    name, lazy = "budget", True

    def __init__(self, prices, sense, side):
        self.prices, self.sense, self.side = prices, sense, side

    def separate(self, point):
        if self.sense != ">=":
            yield point.at_most(self.prices, self.side)
        if self.sense != "<=":
            yield point.at_least(self.prices, self.side)


def answer(instance, rules, solver, way):
    """The proven optimum or ∞, and its network."""
    model, separators = dtecp.build_model(instance), []
    for rule in rules:
        rule.add_to(model, separators)
    if way == "attach":
        opt = pyo.SolverFactory(f"{solver}_persistent")
        dtecp.attach(opt, model, separators=separators)
        if solver == "scip":
            ending = opt.solve(load_solutions=False, raise_exception_on_nonoptimal_result=False)
        else:
            no_gap = {"MIPGap": 0} if solver == "gurobi" else {"mip_tolerances_mipgap": 0}
            ending = opt.solve(load_solutions=False, options=no_gap)
        if not pyo.check_optimal_termination(ending):
            assert "infeasible" in str(ending.solver.termination_condition).lower()
            return math.inf, None
        opt.load_vars() if solver != "scip" else model.solutions.load_from(ending)
    else:
        result = dtecp.solve(model, solver, formulation=way, separators=separators, explain=0, seed=0)
        assert result.status in ("optimal", "infeasible")
        if result.status == "infeasible":
            return math.inf, None
        assert result.cost == pytest.approx(pyo.value(model.total_cost), abs=1e-6)
    return round(pyo.value(model.total_cost)), [round(model.x[link].value) for link in instance.edge_ids]


def assert_agrees(instance, rules, costs, solver, way):
    """`costs` holds the cheapest cost of each choice among the links that the rules speak of."""
    optimum = min(cost + sum(rule.charge(network) for rule in rules) for network, cost in costs)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        cost, network = answer(instance, rules, solver, way)
    # A user's own SCIP holds the rows as they are. It may then miss the optimum, but never break a row.
    is_excused = (solver, way) == ("scip", "attach") and any("times apart" in str(w.message) for w in warned)
    is_excused &= any(rule.kind in ("mixed", "signed") for rule in rules)
    assert cost == optimum or (is_excused and cost > optimum), rules
    assert network is None or cost == instance.costs @ network + sum(rule.charge(network) for rule in rules)


@functools.cache
def small(seed):
    instance = plane_instance(5, seed, 2)
    instance = dtecp.Instance.from_edges(
        [
            (edge.source, edge.target, edge.cost + 9 * (n > 9))
            for n, edge in enumerate(instance.edges + instance.edges[:3])
        ],
        instance.conflicts.pairs.tolist(),
        built=[seed % 10] * (seed % 3 == 0),
    )
    rows = networks(instance)
    return instance, sorted(
        zip(rows.tolist(), (rows @ instance.costs).tolist(), strict=True), key=lambda n: n[1]
    )


def check_small(seed, solver, way):
    rng = random.Random(seed)
    instance, costs = small(rng.randrange(12))
    links, near_optimum = range(instance.edge_count), costs[rng.choice([0, 0, 3, 20])][0]
    rules = [
        Rule(rng, rng.sample(links, rng.choice([2, 4, 13])), near_optimum)
        for _ in range(rng.choice([1, 1, 2]))
    ]
    assert_agrees(instance, rules, costs, solver, way)


@functools.cache
def large():
    """210 links. The rules speak of four: three of the optimum's, and the cheapest other one."""
    instance = plane_instance(21, 4, 12)
    best = instance.positions(dtecp.solve(instance, "scip").edges).tolist()
    links = [*best[:12:4], next(link for link in np.argsort(instance.costs).tolist() if link not in best)]
    costs = []
    for choice in itertools.product((0, 1), repeat=4):
        network = dict(zip(links, choice, strict=True))
        built, forbidden = ([link for link in links if network[link] == value] for value in (1, 0))
        if not any(set(pair) <= set(built) for pair in instance.conflicts.pairs.tolist()):
            costs.append((network, optimum_by_rounds(instance.with_rules(built=built, forbidden=forbidden))))
    return instance, links, sorted(costs, key=lambda item: item[1])


def check_large(seed, solver, way):
    rng, (instance, links, costs) = random.Random(seed), large()
    assert_agrees(instance, [Rule(rng, links, costs[rng.choice([0, 0, 2])][0])], costs, solver, way)


@pytest.mark.parametrize("way", WAYS)
def test_rows_agree_with_exact_enumeration(solver, way):
    settings(max_examples=8)(given(st.integers(0, 10**6))(lambda seed: check_small(seed, solver, way)))()


@pytest.mark.parametrize("way", ["full", "attach"])
def test_a_big_m_of_billions_hides_no_overrun(solver, way):
    instance, costs = small(1)
    for seed in range(4):
        rule = Rule(random.Random(seed), range(13), costs[0][0], ["overrun"], ["billions"])
        assert_agrees(instance, [rule], costs, solver, way)


@pytest.mark.parametrize("sense", ["<=", "=="])
def test_an_own_total_of_huge_and_small_prices(solver, sense):
    instance, costs = small(2)
    for seed in range(4):
        rule = Rule(random.Random(seed), range(13), costs[9][0], ["real total"], ["mixed"])
        rule.sense, rule.side = sense, rule.total(costs[9][0])
        assert_agrees(instance, [rule], costs, solver, "full")


def huge_totals(seed, kinds=("mixed", "mixed", "signed"), forms=("real total", "chain", "overrun")):
    """Own variables that reach 10¹², where a solver's tolerance on reduced costs hides whole links."""
    rng = random.Random(seed)
    instance, costs = small(rng.randrange(12))
    rules = [
        Rule(
            rng,
            rng.sample(range(13), rng.choice([4, 13, 13])),
            costs[rng.choice([0, 0, 3, 20])][0],
            forms,
            kinds,
        )
        for _ in range(rng.choice([1, 1, 2]))
    ]
    return instance, rules, costs


@pytest.mark.parametrize("way", ["full", "basic"])
def test_totals_of_trillions_hide_no_cheaper_network(solver, way):
    for seed in 510, 652, 654, 877, 1172, 4829:
        assert_agrees(*huge_totals(seed), solver, way)


@pytest.mark.parametrize("way", ["full", "basic"])
def test_totals_of_millions_and_billions_hide_no_cheaper_network(solver, way):
    for seed in 5020, 5136, 5181, 5389, 6035, 6052, 6073, 6496:
        assert_agrees(*huge_totals(seed, ["billions", "signed", "cents", "millions"]), solver, way)
    forms = "real total", "chain", "whole total", "row", "overrun"
    for seed in 10200, 10218, 10542:
        assert_agrees(*huge_totals(seed, ["millions"], forms), solver, way)


@pytest.mark.parametrize("way", ["full", "basic"])
def test_a_charge_on_a_huge_total(solver, way):
    for seed in range(10, 18):
        rng = random.Random(seed)
        instance, costs = small(rng.randrange(12))
        top = 10 ** rng.choice([6, 7, 9, 11])
        prices = [rng.randint(top // 10, top) for _ in range(13)]
        rate, free = rng.choice([1, 1e-3, 300 / top]), rng.choice([0, 3 * top])
        model = dtecp.build_model(instance)
        model.excess = pyo.Var(bounds=(0, None))
        total = sum(price * model.x[link] for link, price in enumerate(prices))
        model.adds_up = pyo.Constraint(expr=model.excess >= total - free)
        model.total_cost.expr += rate * model.excess
        optimum = min(cost + rate * max(0, np.dot(prices, network) - free) for network, cost in costs)
        result = dtecp.solve(model, solver, formulation=way)
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-9))


@pytest.mark.parametrize("asked", [None, 1])
def test_cplex_presolves_again_only_if_its_user_asks(asked):
    model, opt = dtecp.build_model(dtecp.example()), pyo.SolverFactory("cplex_persistent")
    dtecp.attach(opt, model)
    opt.solve(options={"preprocessing_repeatpresolve": asked} if asked else {})
    assert opt._solver_model.parameters.preprocessing.repeatpresolve.get() == (asked or 0)
    assert round(pyo.value(model.total_cost)) == 16343


@pytest.mark.filterwarnings("ignore:a constraint on your own variables")
def test_a_users_own_solver_returns_no_network_that_breaks_a_huge_row(solver):
    for seed in 166, 523, 781:
        instance, rules, _ = huge_totals(seed)
        try:
            cost, network = answer(instance, rules, solver, "attach")
        except dtecp.SolverError as error:
            assert "has kept a network that breaks it" in str(error)
        else:
            assert network is None or cost == instance.costs @ network + sum(
                rule.charge(network) for rule in rules
            )


@pytest.mark.thorough(every=5)
@pytest.mark.parametrize("first", range(0, 200, 40))
@pytest.mark.parametrize("way", WAYS)
def test_many_rows_agree_with_exact_enumeration(solver, way, first):
    for seed in range(first, first + 40):
        check_small(seed, solver, way)


@pytest.mark.parametrize(
    "way", ["full", *(pytest.param(way, marks=pytest.mark.thorough) for way in WAYS[1:])]
)
def test_rows_past_200_links(solver, way):
    for seed in range(6):
        check_large(f"{seed} {solver} {way}", solver, way)


@pytest.mark.parametrize("solver_name", ["auto", "builtin"])
def test_a_total_that_no_choice_meets_is_refuted_at_once(solver_name):
    instance, links, costs = large()
    rule = Rule(random.Random(0), links, costs[0][0], ["row"], ["billions"])
    rule.sense, rule.side = "==", rule.total(costs[0][0]) - 1
    assert_agrees(instance, [rule], costs, solver_name, "full")


@functools.cache
def best_designs():
    return list(dtecp.alternatives(dtecp.example(), 9))


@pytest.fixture(scope="module")
def europe():
    plain = dtecp.solve(dtecp.example(), "scip")
    return dtecp.example(), plain, [edge.id for edge in sorted(plain.edges, key=lambda edge: edge.cost)]


def test_a_row_that_nothing_can_break_changes_nothing(solver, europe):
    ring = dtecp.Instance.from_edges([(site, (site + 1) % 4, 1) for site in range(4)])
    for instance, (a, b), optimum in ((europe[0], europe[2][:2], 16343), (ring, (0, 1), 4)):
        model = dtecp.build_model(instance)
        model.budget = pyo.Constraint(expr=0.1 * model.x[a] + 0.2 * model.x[b] <= 0.3)
        result = dtecp.solve(model, solver)
        assert (result.status, result.cost) == ("optimal", optimum)


@pytest.mark.parametrize("own", [False, True], ids=["row", "own variable"])
@pytest.mark.parametrize("dear", [0, 3], ids=["plain prices", "three at 1e12"])
def test_a_budget_one_short_is_never_overspent(solver, europe, own, dear):
    instance, plain, links = europe
    rng, unused = random.Random(1), [link for link in instance.edge_ids if link not in links]
    prices = {link: rng.randint(10**5, 10**6) for link in instance.edge_ids}
    prices |= dict.fromkeys(sorted(unused, key=instance.costs.__getitem__)[len(unused) - dear :], 10**12)
    budget = sum(prices[link] for link in links) - 1
    model = dtecp.build_model(instance)
    total = sum(price * model.x[link] for link, price in prices.items())
    if own:
        model.spent = pyo.Var()
        model.adds_up, total = pyo.Constraint(expr=model.spent == total), model.spent
    model.budget = pyo.Constraint(expr=total <= budget)
    result = dtecp.solve(model, solver)
    designs = best_designs()
    affordable = next(each for each in designs if sum(prices[edge.id] for edge in each.edges) <= budget)
    assert (result.status, result.cost) == ("optimal", affordable.cost) and result.cost > plain.cost
    assert pyo.value(total) == pytest.approx(sum(prices[edge.id] for edge in result.edges), rel=0, abs=2e-6)


@pytest.mark.parametrize("formulation", WAYS[:3])
@pytest.mark.parametrize("how", ["built", "unavoidable"])
def test_huge_links_in_every_network_hide_no_step(solver, formulation, how):
    for seed in range(4):
        plain = plane_instance(12, seed, 10)
        rows = [(edge.source, edge.target, edge.cost % 9 + 1) for edge in plain.edges]
        rows += [(site, f"spur {site // 2}", 0) for site in range(4)]
        free = dtecp.Instance.from_edges(rows, plain.conflicts.pairs.tolist())
        dear = replace(free, costs=np.where(free.costs == 0, 9e12, free.costs))
        dear = dear.with_rules(built=range(66, 70) if how == "built" else ())
        result = dtecp.solve(dear, solver, formulation=formulation)
        assert (result.status, result.cost) == ("optimal", 36e12 + optimum_by_rounds(free))


def test_a_separator_never_runs_on_two_threads_at_once():
    class Alone:
        name, lazy, busy, overlaps = "alone", True, threading.Lock(), 0

        def separate(self, point):
            if self.busy.acquire(blocking=False):
                time.sleep(0.003)
                yield point.at_most([0, 1, 2], 2)
                self.busy.release()
            else:
                Alone.overlaps += 1

    result = dtecp.solve(plane_instance(60, 1, 150), "scip", threads=2, separators=[Alone(), Alone()])
    assert (result.status, Alone.overlaps) == ("optimal", 0)
