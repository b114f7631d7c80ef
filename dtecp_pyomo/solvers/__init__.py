"""The callback layer: one cut loop, and one thin adapter for each persistent solver."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from ..errors import InputError, ModelError, SolverError
from .base import Adapter

_PACKAGES = {"gurobi": "gurobipy", "cplex": "cplex", "scip": "pyscipopt"}
_PYOMO_MODULES = {
    "pyomo.solvers.plugins.solvers.gurobi_persistent": "gurobi",
    "pyomo.solvers.plugins.solvers.cplex_persistent": "cplex",
    "pyomo.contrib.solver.solvers.scip.scip_persistent": "scip",
}


def adapter_named(name: str) -> type[Adapter]:
    """The adapter for `auto`, or for a solver's name with or without `_persistent`."""
    if name == "auto":
        return _best_licensed()
    short = name.removesuffix("_persistent") if isinstance(name, str) else None
    if short not in _PACKAGES:
        raise InputError(
            f"unknown solver {name!r}: choose auto, gurobi, cplex or scip."
            " To drive a persistent solver yourself, use dtecp.attach(opt, model)"
        )
    if find_spec(_PACKAGES[short]) is None:
        raise SolverError(
            f"{short} is not installed: run `pip install {_PACKAGES[short]}`, or use --solver auto"
        )
    return import_module(f".{short}", __name__).ADAPTER


def adapter_for(opt: Any) -> Adapter:
    """The adapter for a user's own solver object."""
    for kind in type(opt).__mro__:
        if name := _PYOMO_MODULES.get(kind.__module__):
            return adapter_named(name)(opt)
    raise ModelError(
        f"{getattr(opt, 'name', opt)!r} is not a persistent solver that takes our callbacks: use"
        " pyo.SolverFactory with 'gurobi_persistent', 'cplex_persistent' or 'scip_persistent'"
    )


@cache
def _best_licensed() -> type[Adapter]:
    for name in ("gurobi", "cplex"):
        if find_spec(_PACKAGES[name]) and adapter_named(name).has_full_licence():
            return adapter_named(name)
    return adapter_named("scip")
