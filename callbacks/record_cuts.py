"""Recording each cut that the callbacks add, as CSV."""

import csv
import sys

import pyomo.environ as pyo

import dtecp_pyomo as dtecp


def run(instance, file, solver="scip_persistent"):
    model = dtecp.build_model(instance)
    opt = pyo.SolverFactory(solver)
    handle = dtecp.attach(opt, model)
    opt.solve()

    writer = csv.writer(file)
    writer.writerow(["family", "node sets", "links", "sense", "right-hand side"])
    for cut in handle.cuts:
        writer.writerow([cut.family, len(cut.node_sets), len(cut.coefficients), cut.sense, cut.rhs])
    return handle


if __name__ == "__main__":
    run(dtecp.example(), sys.stdout)
