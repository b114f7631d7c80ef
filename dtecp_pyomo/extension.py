"""Reading a user's extended model. The user's model is never changed, except to load the answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.expr import LinearExpression, identify_variables, replace_expressions
from pyomo.repn import generate_standard_repn

from .arrays import Floats, Ints
from .conflicts import Conflicts
from .errors import ModelError
from .instance import Instance
from .model import as_index
from .separation import Inequality

_NEEDED = {"NODES": pyo.Set, "EDGES": pyo.Set, "source": pyo.Param, "target": pyo.Param, "x": pyo.Var}
_UNDERSTOOD = {
    *(pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Param, pyo.Var, pyo.Expression, pyo.Block, pyo.Suffix),
    *(pyo.Constraint, pyo.SOSConstraint, pyo.Objective, pyo.BuildAction, pyo.BuildCheck, pyo.BooleanVar),
}


def read_graph(model: Any) -> Instance:
    """The sites, links and costs of a model, with no rules."""
    _require_components(model)
    origin: Instance | None = getattr(model, "dtecp_instance", None)
    labels = {as_index(node): node for node in origin.nodes} if origin else {}
    nodes = {node: labels.get(node, node) for node in model.NODES}
    ids = list(model.EDGES)
    try:
        ends = [[nodes[as_index(side[edge])] for edge in ids] for side in (model.source, model.target)]
        costs = [pyo.value(model.cost[edge]) for edge in ids] if hasattr(model, "cost") else [0] * len(ids)
    except (KeyError, ValueError) as error:
        raise ModelError(f"each edge needs a cost, and a source and a target in NODES: {error}") from None
    graph = Instance.from_edges(
        zip(*ends, costs, strict=True), ids=ids, nodes=nodes.values(), name=model.name
    )
    if origin and origin.nodes == graph.nodes and list(origin.edge_ids) == ids:
        shared = {name: getattr(origin, name) for name in ("name", "coordinates", "geographic", "keys")}
        return replace(graph, **shared)
    return graph


@dataclass
class Extension:
    """A model, taken apart by what the fast path can use."""

    instance: Instance  # with the active conflicts, and the fixed links as built or forbidden
    x: list[Any]  # the user's edge variables, by position
    objective: Any
    edge_costs: Floats = field(init=False)  # the objective's linear terms in x
    offset: float = 0.0
    other_costs: list[float] | None = None  # its other coefficients, if it is not linear in x alone
    rows: list[Inequality] = field(default_factory=list)  # constraints that are linear in x alone
    constraints: list[Any] = field(default_factory=list)  # all others, and SOS constraints
    variables: list[Any] = field(default_factory=list)  # the other free variables in use

    @classmethod
    def read(cls, model: Any) -> "Extension":
        graph = read_graph(model)
        _refuse_untransformed(model)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise ModelError(
                f"the model has {len(objectives)} active objectives and needs one:"
                " to use your own, call model.total_cost.deactivate()"
            )
        extension = cls(graph, [model.x[edge] for edge in graph.edge_ids], objectives[0])
        extension._read_objective()
        extension._read_constraints(model)
        return extension

    def __post_init__(self) -> None:
        self._position = {id(x): position for position, x in enumerate(self.x)}

    @property
    def sign(self) -> int:
        """The factor that makes the objective one to minimise."""
        return 1 if self.objective.sense == pyo.minimize else -1

    def copy_onto(self, core: Any, edges: Ints, scale: float) -> list[Any]:
        """Put `constraints` and the objective on a core model. Return the copies of `variables`."""
        core.own = pyo.Var(range(len(self.variables)))
        copies = list(core.own.values())
        twins: dict[int, Any] = dict.fromkeys(self._position, 0)
        twins.update(zip((id(self.x[edge]) for edge in edges.tolist()), core.x.values(), strict=True))
        for variable, copy in zip(self.variables, copies, strict=True):
            copy.domain = pyo.Integers if variable.is_integer() else pyo.Reals
            if variable.is_binary():
                copy.domain = pyo.Binary
            copy.bounds = variable.bounds
            twins[id(variable)] = copy

        core.own_rules = pyo.ConstraintList()
        for number, constraint in enumerate(self.constraints):
            if constraint.ctype is pyo.SOSConstraint:
                _copy_sos(constraint, twins, core, f"own_sos_{number}")
            else:
                body = _translated(constraint.body, twins)
                lower, upper = constraint.lb, constraint.ub
                core.own_rules.add(body == upper if lower == upper else (lower, body, upper))
        if self.other_costs is not None:
            core.total_cost.set_value(_translated(self.objective.expr, twins, scale))
        return copies

    def load(self, edges: Ints, others: Sequence[float]) -> None:
        """Write a network and the values of `variables` into the user's model."""
        chosen = set(edges.tolist())
        for position, x in enumerate(self.x):
            if not x.fixed:
                x.set_value(int(position in chosen), skip_validation=True)
        for variable, value in zip(self.variables, others, strict=True):
            variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)

    def _read_objective(self) -> None:
        repn = generate_standard_repn(self.objective.expr, quadratic=False)
        self.edge_costs, self.offset = np.zeros(len(self.x)), float(repn.constant)
        others = []
        for variable, coefficient in zip(repn.linear_vars, repn.linear_coefs, strict=True):
            if id(variable) in self._position:
                self.edge_costs[self._position[id(variable)]] = coefficient
            else:
                others.append(coefficient)
        if not np.isfinite([*others, self.offset, self.edge_costs.sum()]).all():
            raise ModelError(f"the objective {self.objective.name} has a coefficient that is not finite")
        if others or not repn.is_linear():
            self.other_costs = others

    def _read_constraints(self, model: Any) -> None:
        graph = self.instance
        degrees = np.bincount(np.append(graph.tails[graph.usable], graph.heads[graph.usable]))
        pairs, groups = [], {}
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            repn = generate_standard_repn(constraint.body, quadratic=False)
            positions = [self._position.get(id(variable), -1) for variable in repn.linear_vars]
            if constraint.lb is None and constraint.ub is None:
                continue
            if -1 in positions or not repn.is_linear():
                self.constraints.append(constraint)
                continue
            counts = all(coefficient == 1 for coefficient in repn.linear_coefs)
            for sense, side in ((">=", constraint.lb), ("<=", constraint.ub)):
                if side is None:
                    continue
                rhs = side - repn.constant
                if counts and (sense, rhs) == ("<=", 1):
                    if len(positions) == 2:
                        pairs.append(positions)
                    else:
                        own = constraint.parent_component() is model.component("group_limit")
                        groups[constraint.index() if own else constraint.name] = positions
                elif not (counts and (sense, rhs) == (">=", 2) and _is_star(graph, degrees, positions)):
                    edges, weights = np.array(positions, dtype=np.int64), np.array(repn.linear_coefs, float)
                    self.rows.append(Inequality(graph, sense, rhs, edges, weights, family=constraint.name))  # type: ignore[arg-type]
        self.constraints += model.component_data_objects(pyo.SOSConstraint, active=True)
        self.variables = list({id(variable): variable for variable in self._other_variables()}.values())
        self._read_bounds(Conflicts(pairs, groups))

    def _read_bounds(self, conflicts: Conflicts) -> None:
        built, forbidden = [], []
        for position, x in enumerate(self.x):
            lower, upper = (x.value, x.value) if x.fixed else x.bounds
            if x.fixed and (x.value is None or min(abs(x.value), abs(x.value - 1)) > 1e-5):
                raise ModelError(f"{x.name} is fixed to {x.value}: fix it to 0 or 1")
            if not x.fixed and not x.is_binary():
                raise ModelError(f"{x.name} must be binary: for the LP bound, use dtecp.root_relaxation")
            if upper < 1 - 1e-5:
                forbidden.append(position)
            if lower > 1e-5 and (upper < 1 - 1e-5 or not self.instance.usable[position]):
                self.rows.append(Inequality(self.instance, ">=", 1, family=x.name))  # 0 ≥ 1: no value fits
            elif lower > 1e-5:
                built.append(position)
        self.instance = replace(
            self.instance, conflicts=conflicts, built=np.array(built, int), forbidden=np.array(forbidden, int)
        )

    def _other_variables(self) -> Iterator[Any]:
        sources = [] if self.other_costs is None else [identify_variables(self.objective.expr)]
        for constraint in self.constraints:
            is_sos = constraint.ctype is pyo.SOSConstraint
            sources.append(constraint.get_variables() if is_sos else identify_variables(constraint.body))
        for variables in sources:
            yield from (v for v in variables if not v.fixed and id(v) not in self._position)


def _is_star(graph: Instance, degrees: Ints, positions: list[int]) -> bool:
    """Whether these edges are all that touch one node, so that a cut inequality already covers them."""
    if not positions:
        return False
    tails, heads = graph.tails[positions], graph.heads[positions]
    return any(
        ((tails == node) ^ (heads == node)).all() and degrees[node] == len(positions)
        for node in (tails[0], heads[0])
    )


def _translated(expression: Any, twins: dict[int, Any], scale: float = 1.0) -> Any:
    """The expression on the core's variables, with numbers in place of parameters and fixed variables."""
    repn = generate_standard_repn(expression, quadratic=False)
    terms = zip(repn.linear_coefs, (twins[id(variable)] for variable in repn.linear_vars), strict=True)
    kept = [float(scale * coefficient) * twin for coefficient, twin in terms if not isinstance(twin, int)]
    linear = LinearExpression([float(scale * repn.constant), *kept])
    if repn.is_linear():
        return linear
    used = {id(v): v.value if v.fixed else twins[id(v)] for v in identify_variables(repn.nonlinear_expr)}
    return linear + scale * replace_expressions(repn.nonlinear_expr, used)


def _copy_sos(constraint: Any, twins: dict[int, Any], core: Any, name: str) -> None:
    """Each member gets a variable of its own, since a fixed or eliminated one still holds its place."""
    items = list(constraint.get_items())
    block = pyo.Block(concrete=True)
    core.add_component(name, block)
    block.member = pyo.Var(range(len(items)))
    block.same = pyo.ConstraintList()
    for index, (variable, _) in enumerate(items):
        block.same.add(block.member[index] == (variable.value if variable.fixed else twins[id(variable)]))
    weights = {index: weight for index, (_, weight) in enumerate(items)}
    block.sos = pyo.SOSConstraint(var=block.member, sos=constraint.level, weights=weights)


def _require_components(model: Any) -> None:
    remedy = "start from dtecp.build_model(instance) or dtecp.abstract_model().create_instance(data)"
    if not isinstance(model, BlockData):
        raise ModelError(f"expected a dtecp Instance or a Pyomo model, not {type(model).__name__}: {remedy}")
    if not model.is_constructed():
        raise ModelError("the model is abstract: call model.create_instance(data) and pass the result")
    for name, kind in _NEEDED.items():
        if getattr(model.component(name), "ctype", None) is not kind:
            raise ModelError(f"the model has no {kind.__name__} named {name}: {remedy}")
    if any(edge not in model.x for edge in model.EDGES):
        raise ModelError(f"the model's x must be indexed by EDGES: {remedy}")


def _refuse_untransformed(model: Any) -> None:
    for kind in model.collect_ctypes(active=True) - _UNDERSTOOD:
        for component in model.component_data_objects(kind, active=True):
            if hasattr(component, "deactivate"):  # so it states a rule, which must not be dropped unseen
                raise ModelError(
                    f"{component.name} is a {kind.__name__}, which the solvers cannot take:"
                    " transform the model first, for example with 'gdp.bigm' or 'core.logical_to_linear'"
                )
