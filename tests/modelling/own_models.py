"""Changes that give a model variables of its own, and their optimum by code that shares nothing with ours."""

import random

import networkx as nx
import pyomo.environ as pyo
from oracles import cliques_of, optimum_of


def degree(model, instance, site):
    return sum(model.x[edge.id] for edge in instance.edges if site in (edge.source, edge.target))


def cards(model, instance, rng):
    """Whole numbers without an upper bound."""
    model.cards = pyo.Var(instance.nodes, domain=pyo.NonNegativeIntegers)
    for site in instance.nodes:
        model.added.add(degree(model, instance, site) <= rng.randint(1, 3) * model.cards[site])
    return sum(rng.randint(1, 90) * card for card in model.cards.values())


def contracts(model, instance, rng):
    """A row for each link."""
    model.signed = pyo.Var(range(4), domain=pyo.Binary)
    for x in model.x.values():
        model.added.add(x <= model.signed[rng.randrange(4)])
    return sum(rng.randint(100, 900) * signed for signed in model.signed.values())


def contracts_by_big_m(model, instance, rng):
    model.used = pyo.Var(range(3), domain=pyo.Binary)
    for operator, used in model.used.items():
        model.added.add(sum(list(model.x.values())[operator::3]) <= 1e7 * used)
    return sum(rng.randint(100, 1500) * used for used in model.used.values())


def savings_by_big_m(model, instance, rng):
    """The switch works the other way round, and one link may stay when it is thrown."""
    model.left = pyo.Var(range(3), domain=pyo.Integers, bounds=(2, 3))
    for operator, left in model.left.items():
        spared, *others = list(model.x.values())[operator::3]
        model.added.add(spared + 2 * sum(others) <= 1 + 1000 * (3 - left))
    return -sum(rng.randint(100, 1500) * left for left in model.left.values())


def rebates(model, instance, rng):
    """Negative costs, on variables that only the rows bound."""
    model.rebate = pyo.Var(range(5))
    for rebate in model.rebate.values():
        for _ in range(2):
            model.added.add(rebate <= sum(model.x[link] for link in rng.sample(instance.edge_ids, 4)))
    return -sum(rng.uniform(50, 400) * rebate for rebate in model.rebate.values())


def balances(model, instance, rng):
    """Equations, in variables that nothing bounds."""
    sites = rng.sample(instance.nodes, min(3, instance.node_count))
    model.over, model.under = (pyo.Var(sites, domain=pyo.NonNegativeReals) for _ in range(2))
    model.total = pyo.Var()
    for site in sites:
        model.added.add(degree(model, instance, site) - 3.5 == model.over[site] - model.under[site])
    model.added.add(model.total == sum(model.over.values()) + 0.7 * sum(model.under.values()))
    return rng.uniform(100, 500) * model.total


def parities(model, instance, rng):
    """Equations that many networks cannot keep."""
    sites = rng.sample(instance.nodes, 2)
    model.pairs = pyo.Var(sites, domain=pyo.Integers)
    for site in sites:
        model.added.add(degree(model, instance, site) == 2 * model.pairs[site] + 1)
    return sum(rng.randint(-60, 60) * pairs for pairs in model.pairs.values())


def longest_link(model, instance, rng):
    model.longest = pyo.Var()
    for edge in instance.edges:
        model.added.add(model.longest >= edge.cost * model.x[edge.id])
    return rng.uniform(1, 9) * model.longest


def leases(model, instance, rng):
    """A variable for each link, which earns something if the link is built."""
    model.leased = pyo.Var(instance.edge_ids, domain=pyo.NonNegativeReals)
    for link, leased in model.leased.items():
        model.added.add(leased <= rng.randint(1, 5) * model.x[link])
    model.added.add(sum(model.leased.values()) <= 2 * instance.node_count)
    return -sum(rng.randint(0, 30) * leased for leased in model.leased.values())


def prize_for_dearest_links(model, instance, rng):
    """The LP earns the prize with a half in a whole number, but a network needs one of the dearest links."""
    by_cost = [model.x[edge.id] for edge in sorted(instance.edges, key=lambda edge: edge.cost)]
    model.prize, model.whole = pyo.Var(domain=pyo.Binary), pyo.Var([0, 1], domain=pyo.Binary)
    model.added.add(2 * (model.whole[0] - model.whole[1]) + sum(by_cost[-3:]) == model.prize)
    return -5000 * model.prize


def random_rows(model, instance, rng):
    """Any domains, signs and senses. It may be infeasible, but each variable has a bound that stops it."""
    domains = rng.choices([pyo.Reals, pyo.Integers, pyo.Binary], k=4)
    model.y = pyo.Var(range(4), domain=lambda _, index: domains[index])
    costs = [rng.choice([0, 1, 1, -1]) * rng.choice([2, 7, 0.35, 40]) for _ in model.y]
    for y, cost in zip(model.y.values(), costs, strict=True):
        if cost > 0 or rng.random() < 0.5:
            y.setlb(rng.choice([-3, -0.5, 0]))
        if cost < 0 or rng.random() < 0.5:
            y.setub(rng.choice([1, 2.5, 6]))
    for _ in range(rng.randint(1, 4)):
        members = rng.sample(list(model.y.values()), rng.randint(1, 2))
        members += rng.sample(list(model.x.values()), rng.randint(0, 3))
        body, side = sum(rng.choice([-3, -1, -0.1, 0.5, 1, 2]) * v for v in members), rng.randint(-2, 2)
        model.added.add(rng.choice([body <= side, body >= side, body == side, (side - 1, body, side)]))
    return sum(cost * y for cost, y in zip(costs, model.y.values(), strict=True))


CHANGES = (
    *(cards, contracts, contracts_by_big_m, rebates, balances, parities, longest_link, leases),
    *(savings_by_big_m, prize_for_dearest_links, random_rows),
)


def changed(model, instance, change, seed):
    """With an odd seed, the same problem is stated as a profit to maximise."""
    model.added = pyo.ConstraintList()
    cost = model.total_cost.expr + change(model, instance, random.Random(seed)) + 7
    model.total_cost.deactivate()
    model.goal = pyo.Objective(expr=-cost, sense=pyo.maximize) if seed % 2 else pyo.Objective(expr=cost)
    return model


def independent_optimum(instance, change, seed):
    """HiGHS solves over all links, and each cut that its network breaks becomes a row."""
    model, ids = pyo.ConcreteModel(), instance.edge_ids
    model.x = pyo.Var(ids, domain=pyo.Binary)
    model.total_cost = pyo.Objective(expr=sum(edge.cost * model.x[edge.id] for edge in instance.edges))
    model.rules = pyo.ConstraintList()
    for clique in cliques_of(instance):
        model.rules.add(sum(model.x[ids[link]] for link in clique) <= 1)
    for link in range(instance.edge_count):
        model.rules.add((int(link in instance.built), model.x[ids[link]], 1))
        model.x[ids[link]].setub(int(instance.usable[link]))
    changed(model, instance, change, seed)
    parts = [{site} for site in instance.nodes]
    while len(parts) > 1:
        for part in parts:
            crossing = [edge.id for edge in instance.edges if (edge.source in part) != (edge.target in part)]
            if not crossing:
                return None
            model.rules.add(sum(model.x[link] for link in crossing) >= 2)
        if (optimum := optimum_of(model)) is None:
            return None
        network = nx.empty_graph(instance.nodes, nx.MultiGraph)
        network.add_edges_from((e.source, e.target) for e in instance.edges if model.x[e.id].value > 0.5)
        network.remove_edges_from(list(nx.bridges(network)))
        parts = list(nx.connected_components(network))
    return optimum
