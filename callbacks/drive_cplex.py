"""Driving cplex_persistent by hand: solve, add a constraint, and solve again."""

import pyomo.environ as pyo

import dtecp_pyomo as dtecp


def run(instance, hub="Paris"):
    model = dtecp.build_model(instance)
    opt = pyo.SolverFactory("cplex_persistent", options={"mipgap": 0})
    opt.set_instance(model)
    handle = dtecp.attach(opt, model)
    pyo.assert_optimal_termination(opt.solve())
    print(f"cost {pyo.value(model.total_cost):g}")

    model.hub = pyo.Constraint(expr=sum(model.x[link] for link in model.INCIDENT[hub]) >= 3)
    opt.add_constraint(model.hub)
    pyo.assert_optimal_termination(opt.solve())
    print(f"cost {pyo.value(model.total_cost):g} with {hub} as a hub, cuts {dict(handle.counts)}")
    return model


if __name__ == "__main__":
    run(dtecp.example())
