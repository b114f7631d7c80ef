"""A fixed charge for each operator that is used: new variables and a new objective."""

import pyomo.environ as pyo

import dtecp_pyomo as dtecp

CHARGES = {"short haul": 900, "regional": 1500, "long haul": 2500}


def operator_of(edge):
    return "short haul" if edge.cost < 200 else "regional" if edge.cost < 700 else "long haul"


def build(instance, charges=CHARGES, operator_of=operator_of):
    model = dtecp.build_model(instance)
    model.OPERATORS = pyo.Set(initialize=list(charges))
    model.operator = pyo.Param(
        model.EDGES,
        initialize={edge.id: operator_of(edge) for edge in instance.edges},
        within=model.OPERATORS,
    )
    model.contract = pyo.Var(model.OPERATORS, domain=pyo.Binary)

    @model.Constraint(model.EDGES)
    def needs_contract(model, link):
        return model.x[link] <= model.contract[model.operator[link]]

    model.total_cost.deactivate()
    model.with_charges = pyo.Objective(
        expr=model.total_cost.expr + sum(charge * model.contract[name] for name, charge in charges.items())
    )
    return model


if __name__ == "__main__":
    model = build(dtecp.example())
    result = dtecp.solve(model)
    print(result.status, result.cost, model.contract.extract_values())
