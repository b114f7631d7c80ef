"""Which adapter serves a solver's name, `auto`, or a user's solver object."""

import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from ..errors import InputError, ModelError, SolverError
from .background import in_background, wait_for
from .base import Adapter

PATIENCE = 4.0  # seconds that `auto` waits for a licence server

_PACKAGES = {"gurobi": "gurobipy", "cplex": "cplex", "scip": "pyscipopt"}
_PYOMO_MODULES = {
    "pyomo.solvers.plugins.solvers.gurobi_persistent": ("gurobi", "ADAPTER"),
    "pyomo.contrib.solver.solvers.gurobi.gurobi_persistent": ("gurobi", "FOLLOWING_ADAPTER"),
    "pyomo.solvers.plugins.solvers.cplex_persistent": ("cplex", "ADAPTER"),
    "pyomo.contrib.solver.solvers.scip.scip_persistent": ("scip", "ADAPTER"),
}


class LicenceWarning(UserWarning):
    """`auto` could not learn what a licence allows."""


def adapter_named(
    name: str,
    options: Iterable[str] = (),
    *,
    patience: float = PATIENCE,
    interrupted: Callable[[], bool] = lambda: False,
) -> type[Adapter]:
    """The adapter for `auto`, or for a solver's name with or without `_persistent`."""
    if name == "auto":
        return _best_licensed(list(options), patience, interrupted)
    short = name.removesuffix("_persistent") if isinstance(name, str) else None
    if short not in _PACKAGES:
        raise InputError(
            f"unknown solver {name!r}: choose auto, builtin, gurobi, cplex or scip."
            " To drive a persistent solver yourself, use dtecp.attach(opt, model)"
        )
    return _package(short).ADAPTER


def adapter_for(opt: Any) -> Adapter:
    """The adapter for a user's own solver object."""
    for kind in type(opt).__mro__:
        if kind.__module__ in _PYOMO_MODULES:
            solver, adapter = _PYOMO_MODULES[kind.__module__]
            return getattr(_package(solver), adapter)(opt)
    raise ModelError(
        f"{getattr(opt, 'name', opt)!r} is not a persistent solver that takes our callbacks: use"
        " pyo.SolverFactory with 'gurobi_persistent', 'gurobi_persistent_v2', 'cplex_persistent'"
        " or 'scip_persistent'"
    )


def _package(solver: str) -> Any:
    if find_spec(_PACKAGES[solver]) is None:
        raise SolverError(
            f"{solver} is not installed: run `pip install {_PACKAGES[solver]}`, or use --solver auto"
        )
    return import_module(f".{solver}", __package__)


def _best_licensed(options: list[str], patience: float, interrupted: Callable[[], bool]) -> type[Adapter]:
    for adapter in (adapter_named(name) for name in ("gurobi", "cplex") if find_spec(_PACKAGES[name])):
        if any(map(adapter.is_licence_option, options)):
            return adapter
        asked, answer = _probe(adapter)
        while not (wait_for(answer) or interrupted() or time.monotonic() > asked + patience):
            pass
        if not answer.done():
            if not interrupted():
                message = f"{adapter.title}'s licence server does not answer, so SCIP is used"
                warnings.warn(message, LicenceWarning, stacklevel=4)
            break
        if answer.result():
            return adapter
    return adapter_named("scip")


@cache
def _probe(adapter: type[Adapter]) -> tuple[float, Future[Any]]:
    """Ask once in a process. An answer that comes too late for one solve serves the next."""
    return time.monotonic(), in_background(adapter.has_full_licence)
