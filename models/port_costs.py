"""Line cards at each site: a whole-number variable for each site, with a price in the objective."""

import pyomo.environ as pyo

import dtecp_pyomo as dtecp


def build(instance, price=150, ports_per_card=3):
    model = dtecp.build_model(instance)
    model.cards = pyo.Var(model.NODES, domain=pyo.NonNegativeIntegers)

    @model.Constraint(model.NODES)
    def enough_ports(model, site):
        return sum(model.x[link] for link in model.INCIDENT[site]) <= ports_per_card * model.cards[site]

    model.total_cost.deactivate()
    model.with_cards = pyo.Objective(expr=model.total_cost.expr + price * sum(model.cards.values()))
    return model


if __name__ == "__main__":
    model = build(dtecp.example())
    result = dtecp.solve(model)
    print(result.status, result.cost, "with", sum(model.cards.extract_values().values()), "cards")
