"""Driving gurobi_persistent by hand, with a callback of your own beside ours."""

import pyomo.environ as pyo
from gurobipy import GRB

import dtecp_pyomo as dtecp


def run(instance):
    model = dtecp.build_model(instance)
    opt = pyo.SolverFactory("gurobi_persistent")
    opt.set_instance(model)
    opt.set_gurobi_param("MIPGap", 0)  # Gurobi's own default stops 0.01 % short of a proof

    candidates = []

    def note_candidate(model, opt, where):
        if where == GRB.Callback.MIPSOL:
            candidates.append(opt.cbGet(GRB.Callback.MIPSOL_OBJ))

    opt.set_callback(note_candidate)
    handle = dtecp.attach(opt, model)
    pyo.assert_optimal_termination(opt.solve())
    print(f"cost {pyo.value(model.total_cost):g}, {len(candidates)} candidates, cuts {dict(handle.counts)}")
    return model


if __name__ == "__main__":
    run(dtecp.example())
