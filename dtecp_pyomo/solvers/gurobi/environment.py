"""A Gurobi environment, which takes the licence parameters only before it starts."""

from collections.abc import Mapping
from typing import Any

import gurobipy as gp

from ...errors import LicenceError
from ..background import in_background, wait_for
from ..base import Settings
from ..options import apply_options, without_values

# How the names begin: Web License Service, Compute Server, Cluster Manager, Instant Cloud, token server.
_LICENCE_PREFIXES = ("wls", "licenseid", "computeserver", "cs", "server", "username", "cloud", "tokenserver")


def is_licence_option(name: Any) -> bool:
    return str(name).lower().replace("_", "").startswith(_LICENCE_PREFIXES)


def unstarted_environment(options: Mapping[str, Any]) -> Any:
    """A silent environment, with those of the options that choose a licence."""
    environment = gp.Env(empty=True)
    environment.setParam("OutputFlag", 0)
    licence = {name: value for name, value in options.items() if is_licence_option(name)}
    apply_options("Gurobi", environment.setParam, licence)
    return environment


def started_environment(settings: Settings) -> Any:
    """Starting waits for as long as a licence server is silent, so it must not hold up a stop."""
    start = in_background(unstarted_environment(settings.options).start)
    while not wait_for(start):
        settings.checkpoint()
    try:
        return start.result()
    except gp.GurobiError as error:
        cause = without_values(error, settings.options)
    raise LicenceError(f"Gurobi cannot start ({cause}): use --solver scip, which needs no licence")
