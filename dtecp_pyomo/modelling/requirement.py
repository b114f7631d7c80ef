"""The requirement as a model holds it. Each part is optional, and what is absent is as in the paper."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..errors import InputError, ModelError
from ..instance import Instance
from .model import as_index

_PARAMETERS = {
    "paths": "required_paths",
    "site_failures": "site_failures",
    "where_possible": "where_possible",
}


def with_requirement_of(model: Any, graph: Instance) -> Instance:
    """The graph with the model's requirement and, where that depends on them, its forbidden links."""
    given = {
        name: pyo.value(parameter)
        for name, declared in _PARAMETERS.items()
        if (parameter := _component(model, declared, pyo.Param)) is not None and not parameter.is_indexed()
    }
    members = _component(model, "RISK_MEMBERS", pyo.Set) or {}
    risks = {risk: list(links) for risk, links in members.items()}
    try:
        optional = _sites(model, graph, "OPTIONAL_NODES", "optional")
        hubs = _sites(model, graph, "HUBS", "a hub")
        graph = graph.with_requirement(**given, risks=risks, optional=optional, hubs=hubs)
    except InputError as error:
        raise ModelError(f"in the model's requirement, {error}") from None
    if not graph.requirement.where_possible:
        return graph
    return replace(graph, forbidden=np.flatnonzero([is_ruled_out(model.x[edge]) for edge in graph.edge_ids]))


def is_ruled_out(x: Any) -> bool:
    """Whether a link's variable is fixed or bounded to 0. A constraint on it is a rule like any other."""
    upper = x.value if x.fixed else x.ub
    return upper is not None and upper < 1 - 1e-5


def _sites(model: Any, graph: Instance, name: str, role: str) -> list[Any]:
    """The sites of a set whose members need no links of their own."""
    sites, degree = list(_component(model, name, pyo.Set) or ()), model.component("degree")
    for site in sites if degree is not None else ():
        if site in degree and degree[site].active:
            raise InputError(f"site {site!r} is {role} but has a degree row: deactivate {degree[site].name}")
    labels = {as_index(node): node for node in graph.nodes} if sites else {}
    return [labels.get(site, site) for site in sites]


def _component(model: Any, name: str, kind: type) -> Any:
    component = model.component(name)
    return component if getattr(component, "ctype", None) is kind else None
