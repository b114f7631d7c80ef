"""The most protection for this money: choose the sites of a network that survives any one link failure.

model = prize_model(instance, "Paris", prizes={"Lyon": 5, "Rome": 9}, budget=4000)
dtecp.solve(model, separators=[TiedTo("Paris", model.x, model.joins)])  # from callbacks/tied_sites.py
"""

import pyomo.environ as pyo

import dtecp_pyomo as dtecp


def prize_model(instance, root, prizes, budget):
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
    return model
