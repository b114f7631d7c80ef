"""Skipping the tests of a solver that is missing, or whose trial licence has expired."""

from functools import cache

import pytest


def skip_without(solver):
    if solver == "cplex":
        pytest.importorskip("cplex", reason="the cplex extra is not installed")
    elif solver == "gurobi" and (fault := gurobi_fault()):
        pytest.skip(f"Gurobi cannot start: {fault}")


@cache
def gurobi_fault():
    import gurobipy

    try:
        gurobipy.Env(params={"OutputFlag": 0}).close()
    except gurobipy.GurobiError as error:
        return str(error)
    return None
