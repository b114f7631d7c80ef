"""The most protection for this money: choose the sites of a network that survives any one link failure.

model = prize_model(instance, "Paris", prizes={"Lyon": 5, "Rome": 9}, budget=4000)
dtecp.solve(model, separators=[TiedTo("Paris", model.x, model.joins)])  # from callbacks/tied_sites.py
"""

import pyomo.environ as pyo

import dtecp_pyomo as dtecp


def prize_model(instance, root, prizes, budget):
    """A site earns its prize if two paths that share no link join it to the root."""
    model = dtecp.build_model(instance.with_requirement(optional=instance.nodes))
    model.joins = pyo.Var([site for site in prizes if site != root], domain=pyo.Binary)

    @model.Constraint(model.joins.index_set())
    def two_links(model, *site):  # the separator would find these rows too, one round at a time
        return sum(model.x[link] for link in model.INCIDENT[site]) >= 2 * model.joins[site]

    model.budget = pyo.Constraint(expr=model.total_cost.expr <= budget)
    model.total_cost.deactivate()
    earned = sum(prizes[site] * joins for site, joins in model.joins.items())
    model.prize = pyo.Objective(expr=earned, sense=pyo.maximize)
    return model
