"""Two build periods: some sites need protection now, and all of them later, when links cost less.

model = two_period_model(instance, discount=0.4)
now = TiedTo("Paris", model.early, {"Lyon": 1, "Rome": 1})  # from callbacks/tied_sites.py
dtecp.solve(model, separators=[now])
"""

import pyomo.environ as pyo

import dtecp_pyomo as dtecp


def two_period_model(instance, discount):
    """`x` is the final network, and `early` its links that are built now, at their full cost."""
    model = dtecp.build_model(instance)
    model.early = pyo.Var(model.EDGES, domain=pyo.Binary)
    model.stays = pyo.Constraint(model.EDGES, rule=lambda model, link: model.early[link] <= model.x[link])
    forgone = sum(discount * model.cost[link] * early for link, early in model.early.items())
    model.total_cost.set_value((1 - discount) * model.total_cost.expr + forgone)
    return model
