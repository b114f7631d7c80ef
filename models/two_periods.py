"""Two build periods: some sites need protection now, and all of them later, when links cost less."""

import runpy
from pathlib import Path

import pyomo.environ as pyo

import dtecp_pyomo as dtecp

TiedTo = runpy.run_path(str(Path(__file__).parents[1] / "callbacks" / "tied_sites.py"))["TiedTo"]


def build(instance, root, urgent, discount):
    """`x` is the final network, and `early` its links that are built now, at their full cost."""
    model = dtecp.build_model(instance)
    model.early = pyo.Var(model.EDGES, domain=pyo.Binary)
    model.stays = pyo.Constraint(model.EDGES, rule=lambda model, link: model.early[link] <= model.x[link])
    forgone = sum(discount * model.cost[link] * early for link, early in model.early.items())
    model.total_cost.set_value((1 - discount) * model.total_cost.expr + forgone)
    return model, TiedTo(root, model.early, dict.fromkeys(urgent, 1))


if __name__ == "__main__":
    model, separator = build(dtecp.example(), "Paris", ["London", "Amsterdam", "Zurich"], discount=0.4)
    result = dtecp.solve(model, separators=[separator])
    print(result.cost, "with", sum(early.value for early in model.early.values()), "links built now")
