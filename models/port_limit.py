"""A limit on the ports of each site: added constraints, which keep the fast path."""

import pyomo.environ as pyo

import dtecp_pyomo as dtecp


def build(instance, ports=2):
    model = dtecp.build_model(instance)
    model.ports = pyo.Param(model.NODES, initialize=ports, mutable=True)

    @model.Constraint(model.NODES)
    def port_limit(model, site):
        return sum(model.x[link] for link in model.INCIDENT[site]) <= model.ports[site]

    return model


if __name__ == "__main__":
    model = build(dtecp.example())
    for link in model.INCIDENT[
        "Munich"
    ]:  # with free links here, only the limit keeps Munich from being a hub
        model.cost[link] = 0
    result = dtecp.solve(model)
    print(result.status, result.cost, "with", result.to_networkx().degree["Munich"], "ports in Munich")
