"""Extending a network that stands: its links are fixed, and only new ones cost anything."""

import dtecp_pyomo as dtecp

EXISTING = [("Paris", "Brussels"), ("Madrid", "Barcelona"), ("Berlin", "Prague")]


def build(instance, existing=EXISTING):
    model = dtecp.build_model(instance)
    for source, target in existing:
        link = instance.edge(source, target)
        model.x[link].fix(1)
        model.cost[link] = 0
    return model


if __name__ == "__main__":
    result = dtecp.solve(build(dtecp.example()))
    print(result.status, result.cost, "for the new links")
