"""The most protection for this money: which sites should a network join that survives any link failure?"""

import runpy
from pathlib import Path

import pyomo.environ as pyo

import dtecp_pyomo as dtecp

TiedTo = runpy.run_path(str(Path(__file__).parents[1] / "callbacks" / "tied_sites.py"))["TiedTo"]


def build(instance, root, prizes, budget):
    """A site earns its prize, of at least 0, if two paths that share no link join it to the root."""
    model = dtecp.build_model(instance.with_requirement(optional=instance.nodes))
    model.joins = pyo.Var(model.NODES, domain=pyo.Binary)
    model.joins[root].fix(1)
    model.rules = pyo.ConstraintList()  # not needed, but they make the LP far stronger
    for site in instance.nodes:
        links = [model.x[link] for link in model.INCIDENT[site]]
        for link in links:
            model.rules.add(link <= model.joins[site])
        if site != root:
            model.rules.add(sum(links) >= 2 * model.joins[site])
    model.budget = pyo.Constraint(expr=model.total_cost.expr <= budget)
    model.total_cost.deactivate()
    earned = sum(prize * model.joins[site] for site, prize in prizes.items())
    model.prize = pyo.Objective(expr=earned, sense=pyo.maximize)
    return model, TiedTo(root, model.x, model.joins)


if __name__ == "__main__":
    europe = dtecp.example()
    model, separator = build(europe, "Paris", dict.fromkeys(europe.nodes, 1), budget=5000)
    result = dtecp.solve(model, separators=[separator])
    print(result.cost, "sites:", *(site for site, joins in model.joins.items() if joins.value))
