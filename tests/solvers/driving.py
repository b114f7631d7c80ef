"""Persistent solvers with our callbacks, as a user drives them."""

import pyomo.environ as pyo

import dtecp_pyomo as dtecp

FOLLOWING = ("scip_persistent", "gurobi_persistent_v2")  # Pyomo's newer interfaces


def driven(interface, model, **choices):
    opt = pyo.SolverFactory(interface)
    opt.set_instance(model)
    return opt, dtecp.attach(opt, model, **choices)


def chosen(model):
    return [edge for edge in model.EDGES if model.x[edge].value > 0.5]
