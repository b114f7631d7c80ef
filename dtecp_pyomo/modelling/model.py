"""The Pyomo model. Cut inequalities are too many to declare, so the callback layer adds them."""

from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.set import IndexedSet, InsertionOrderSetData
from pyomo.core.expr import LinearExpression

from ..errors import ModelError
from ..instance import Instance

_WARNING = (
    "This model lacks the rows that hold the network together, so an ordinary solver calls a broken network"
    ' optimal. Use dtecp.solve(model) or SolverFactory("dtecp"). For any other solver, or an LP or MPS file,'
    " use dtecp.compact_model(model)."
)


class _Members(IndexedSet):
    """The links of each group or risk. Pyomo's own error for an unlisted name does not say what to do."""

    _ComponentDataClass = InsertionOrderSetData  # which `Set` would choose for itself

    def construct(self, data: Any = None) -> None:
        names = self.index_set()
        for name in (name for name in data or () if name not in names):
            raise ModelError(f"the data has {self.name}[{name}], but {name!r} is not in the set {names.name}")
        super().construct(data)


def abstract_model() -> pyo.AbstractModel:
    """The model without data. Fill it with `create_instance`, from a .dat file, a DataPortal or a dict.

    The warning of `build_model` holds here too.

    Returns:
        A new model, with the binary `x[link]` and the objective `total_cost`.
    """
    model = pyo.AbstractModel(name="dtecp", doc=_WARNING)

    model.NODES = pyo.Set(dimen=None)
    model.EDGES = pyo.Set(dimen=1)
    model.source = pyo.Param(model.EDGES, within=pyo.Any)
    model.target = pyo.Param(model.EDGES, within=pyo.Any)
    model.cost = pyo.Param(model.EDGES, within=pyo.Reals, mutable=True)
    model.INCIDENT = pyo.Set(model.NODES, dimen=1, initialize=_incident_edges)

    model.CONFLICTS = pyo.Set(dimen=2)
    model.GROUPS = pyo.Set(dimen=None)
    model.MEMBERS = _Members(model.GROUPS, dimen=1)
    model.BUILT = pyo.Set(within=model.EDGES, initialize=())
    model.FORBIDDEN = pyo.Set(within=model.EDGES, initialize=())

    model.required_paths = pyo.Param(within=pyo.Any, default=2)
    model.site_failures = pyo.Param(within=pyo.Any, default=False)
    model.where_possible = pyo.Param(within=pyo.Any, default=False)
    model.OPTIONAL_NODES = pyo.Set(dimen=None, initialize=())
    model.HUBS = pyo.Set(dimen=None, initialize=())
    model.SHARED_RISKS = pyo.Set(dimen=None, initialize=())
    model.RISK_MEMBERS = _Members(model.SHARED_RISKS, dimen=1)

    model.x = pyo.Var(model.EDGES, domain=pyo.Binary)
    model.link_rules = pyo.BuildAction(rule=_bound_links)
    model.degree = pyo.Constraint(model.NODES, rule=_degree)
    model.disjunction = pyo.Constraint(model.CONFLICTS, rule=_disjunction)
    model.group_limit = pyo.Constraint(model.GROUPS, rule=_group_limit)
    model.total_cost = pyo.Objective(rule=_total_cost)
    return model


def build_model(instance: Instance) -> pyo.ConcreteModel:
    """The model of an instance, indexed by its own site labels and link ids.

    Warning:
        The model lacks the cut inequalities, which hold the network together. `dtecp.solve`, `dtecp.attach`
        and `SolverFactory("dtecp")` add them as they go. An ordinary solver does not, and calls a broken
        network optimal. Give it `dtecp.compact_model(model)`, and write LP and MPS files from that too.

    Returns:
        A new model of `instance`, with the binary `x[link]` and the objective `total_cost`.
    """
    ids, nodes, requirement = instance.edge_ids, instance.nodes, instance.requirement

    def named(positions: Any) -> list[Any]:
        return [ids[position] for position in positions.tolist()]

    data = {
        "NODES": {None: list(nodes)},
        "EDGES": {None: list(ids)},
        "source": {edge: nodes[tail] for edge, tail in zip(ids, instance.tails.tolist(), strict=True)},
        "target": {edge: nodes[head] for edge, head in zip(ids, instance.heads.tolist(), strict=True)},
        "cost": dict(zip(ids, instance.costs.tolist(), strict=True)),
        "CONFLICTS": {None: [(ids[one], ids[other]) for one, other in instance.conflicts.pairs.tolist()]},
        "GROUPS": {None: list(instance.conflicts.groups)},
        "MEMBERS": {group: named(members) for group, members in instance.conflicts.groups.items()},
        "BUILT": {None: named(instance.built)},
        "FORBIDDEN": {None: named(np.asarray(instance.forbidden))},
        "required_paths": {None: requirement.paths},
        "site_failures": {None: requirement.site_failures},
        "where_possible": {None: requirement.where_possible},
        "OPTIONAL_NODES": {None: [nodes[site] for site in requirement.optional.tolist()]},
        "HUBS": {None: [nodes[site] for site in requirement.hubs.tolist()]},
        "SHARED_RISKS": {None: list(requirement.risks)},
        "RISK_MEMBERS": {risk: named(links) for risk, links in requirement.risks.items()},
    }
    model = abstract_model().create_instance({None: data})
    model.dtecp_instance = instance  # for what Pyomo has no place for: coordinates, and labels as typed
    return model


def as_index(label: Hashable) -> Hashable:
    """A label as Pyomo stores it: tuples are flattened, and a tuple of one is its item."""
    if not isinstance(label, tuple):
        return label
    flat = tuple(_flattened(label))
    return flat[0] if len(flat) == 1 else flat


def _flattened(label: Hashable) -> Iterable[Hashable]:
    if isinstance(label, tuple):
        for item in label:
            yield from _flattened(item)
    else:
        yield label


def _incident_edges(model: Any) -> dict[Hashable, list[Hashable]]:
    incident: dict[Hashable, list[Hashable]] = {node: [] for node in model.NODES}
    sources, targets = dict(model.source.sparse_items()), dict(model.target.sparse_items())
    for edge in model.EDGES:
        if edge not in sources or edge not in targets:
            raise ModelError(f"edge {edge!r} needs a source and a target in the model's data")
        ends = as_index(sources[edge]), as_index(targets[edge])
        for end in ends:
            if end not in incident:
                raise ModelError(f"edge {edge!r} ends at {end!r}, which is not in NODES")
            if ends[0] != ends[1]:
                incident[end].append(edge)
    return incident


def _bound_links(model: Any) -> None:
    sources, targets = dict(model.source.sparse_items()), dict(model.target.sparse_items())
    loops = [edge for edge, source in sources.items() if source == targets[edge]]
    for edge in (*model.FORBIDDEN, *loops):
        model.x[edge].setub(0)
    for edge in model.BUILT:
        model.x[edge].setlb(1)


def _degree(model: Any, *node: Hashable) -> Any:
    """With `where_possible` there is no such row: it would be wrong once a user fixes a link to 0."""
    paths, alone = pyo.value(model.required_paths), len(model.NODES) - len(model.OPTIONAL_NODES) < 2
    if not isinstance(paths, Integral) or paths < 1:
        raise ModelError(f"required_paths is a whole number of at least 1, not {paths!r}")
    if alone or pyo.value(model.where_possible) or as_index(node) in model.OPTIONAL_NODES:
        return pyo.Constraint.Skip
    if as_index(node) in model.HUBS:  # the backbone serves it
        return pyo.Constraint.Skip
    return _count(model, model.INCIDENT[node]) >= paths


def _disjunction(model: Any, first: Hashable, second: Hashable) -> Any:
    if first == second:
        raise ModelError(f"edge {first!r} is in conflict with itself")
    return _count(model, (first, second)) <= 1


def _group_limit(model: Any, *group: Hashable) -> Any:
    members = model.MEMBERS[group]
    return _count(model, members) <= 1 if len(members) else pyo.Constraint.Skip


def _total_cost(model: Any) -> Any:
    return LinearExpression([model.cost[edge] * x for edge, x in model.x.items()])


def _count(model: Any, edges: Sequence[Hashable]) -> Any:
    x = model.x
    try:
        return LinearExpression([x[edge] for edge in edges])
    except KeyError:
        unknown = next(edge for edge in edges if edge not in x)
        raise ModelError(f"a conflict names {unknown!r}, which is not in EDGES") from None
