"""Reading a user's extended model. The user's model is never changed, except to load the answer."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, identify_variables, replace_expressions
from pyomo.repn import generate_standard_repn

from ..arrays import Floats, Ints
from ..conflicts import Conflicts
from ..errors import ModelError
from ..graph.demands import site_demands
from ..instance import Instance
from ..separation import Inequality
from ..separation.tolerance import CONTINUOUS_MISS, ROUNDING
from .graph import network_block, read_graph
from .own_part import OwnPart
from .own_reading import LinearRow, read_own_part
from .requirement import is_ruled_out
from .terms import Terms

_UNDERSTOOD = {
    *(pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Param, pyo.Var, pyo.Expression, pyo.Block, pyo.Suffix),
    *(pyo.Constraint, pyo.SOSConstraint, pyo.Objective, pyo.BuildAction, pyo.BuildCheck, pyo.BooleanVar),
}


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
    own: OwnPart | None = None  # those with their costs and `constraints`, if all of that is linear
    terms: Terms | None = None  # for separators

    @classmethod
    def read(cls, model: Any, is_open: bool = False) -> "Extension":
        """It `is_open` if separators may name any variable of the model."""
        block = network_block(model)
        graph = read_graph(block)
        _refuse_untransformed(model)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise ModelError(
                f"the model has {len(objectives)} active objectives and needs one:"
                " to use your own, call model.total_cost.deactivate()"
            )
        extension = cls(graph, [block.x[edge] for edge in graph.edge_ids], objectives[0])
        objective = extension._read_objective()
        rows = extension._read_constraints(model, block, lambda constraint: True)
        extension._read_bounds()
        extension._add_terms(model, lambda variable: is_open)
        is_linear = objective.is_linear() and len(rows) == len(extension.constraints)
        own = extension._read_own_part(objective if is_linear else generate_standard_repn(0), rows, is_open)
        extension.own = own if is_linear else None
        return extension

    @classmethod
    def of_held_rows(
        cls, model: Any, graph: Instance, is_held: Callable[[Any], bool], is_open: bool
    ) -> "Extension":
        """The linear rows that a user's own solver holds, without bounds on x or an objective."""
        block = network_block(model)
        extension = cls(graph, [block.x[edge] for edge in graph.edge_ids], None)
        rows = extension._read_constraints(model, block, is_held)
        extension._add_terms(model, lambda variable: is_open and is_held(variable))
        extension.own = extension._read_own_part(generate_standard_repn(0), rows, is_open)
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
        originals = (id(self.x[edge]) for edge in edges[edges < len(self.x)].tolist())
        twins.update(zip(originals, core.x.values(), strict=False))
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

    def _add_terms(self, model: Any, is_wanted: Callable[[Any], bool]) -> None:
        """Take in those of the unused variables that separators may want."""
        known = {*self._position, *map(id, self.variables)}
        for variable in filter(is_wanted, model.component_data_objects(pyo.Var)):
            has_no_gaps = variable.is_integer() or variable.is_continuous()
            if id(variable) not in known and has_no_gaps and not variable.fixed:
                known.add(id(variable))
                self.variables.append(variable)
        self.terms = Terms(model, self.instance, self.x, self.variables)

    def _read_objective(self) -> Any:
        """Return its terms."""
        repn = _terms(self.objective, self.objective.expr)
        self.edge_costs, self.offset = np.zeros(len(self.x)), float(repn.constant)
        others = list(repn.quadratic_coefs)
        for variable, coefficient in zip(repn.linear_vars, repn.linear_coefs, strict=True):
            if id(variable) in self._position:
                self.edge_costs[self._position[id(variable)]] = coefficient
            else:
                others.append(coefficient)
        if others or not repn.is_linear():
            self.other_costs = others
        return repn

    def _read_own_part(self, objective: Any, rows: Sequence[LinearRow], is_open: bool) -> OwnPart | None:
        if not self.variables:
            return None
        own = read_own_part(self.x, self.variables, objective, rows)
        for index in np.flatnonzero(own.lower > own.upper + CONTINUOUS_MISS).tolist():
            self._add_row(self.variables[index].name, ">=", 1)  # 0 ≥ 1: no value fits
        own = replace(own, upper=np.maximum(own.lower, own.upper), is_open=is_open)
        own, implied = own.for_networks_of(self.instance)
        self.rows += implied
        return own

    def _read_constraints(self, model: Any, block: Any, is_held: Callable[[Any], bool]) -> list[LinearRow]:
        """Return the linear ones among `constraints`."""
        graph, group_limit = self.instance, block.component("group_limit")
        degrees = np.bincount(np.append(graph.tails[graph.usable], graph.heads[graph.usable]))
        pairs, linear = [], []
        groups: dict[Any, list[int]] = {}
        for constraint in filter(is_held, model.component_data_objects(pyo.Constraint, active=True)):
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            repn = _terms(constraint, body)
            positions = [self._position.get(id(variable), -1) for variable in repn.linear_vars]
            if lower is None and upper is None:
                continue
            if None not in (lower, upper) and lower > upper:
                self._add_row(constraint.name, ">=", 1)
                continue
            if -1 in positions or not repn.is_linear():
                self.constraints.append(constraint)
                linear += [LinearRow(lower, repn, upper)] if repn.is_linear() else []
                continue
            counts = all(coefficient == 1 for coefficient in repn.linear_coefs)
            for sense, side in ((">=", lower), ("<=", upper)):
                if side is None:
                    continue
                rhs = side - repn.constant
                if counts and (sense, rhs) == ("<=", 1):
                    if len(positions) == 2:
                        pairs.append(positions)
                    else:
                        is_group = constraint.parent_component() is group_limit
                        name = constraint.index() if is_group else constraint.name
                        groups[(name, len(groups)) if name in groups else name] = positions
                elif not (counts and sense == ">=" and _is_degree_row(graph, degrees, positions, rhs)):
                    slack = _rounding(constraint, side, repn)
                    rhs += slack if sense == "<=" else -slack
                    self._add_row(constraint.name, sense, rhs, positions, repn.linear_coefs)
        self.constraints += model.component_data_objects(pyo.SOSConstraint, active=True)
        self.variables = list({id(variable): variable for variable in self._other_variables()}.values())
        for variable in self.variables:
            if not (variable.is_integer() or variable.is_continuous()):
                raise ModelError(
                    f"{variable.name} has gaps in its domain: use a binary for each of its values"
                )
        self.instance = replace(graph, conflicts=Conflicts(pairs, groups))
        if graph.requirement.fails_with_its_hub(graph.node_count):
            self._add_row("HUBS", ">=", 1)
        return linear

    def _add_row(
        self, name: str, sense: Any, rhs: float, positions: Sequence[int] = (), weights: Sequence[float] = ()
    ) -> None:
        terms = np.array(positions, dtype=np.int64), np.array(weights, dtype=float)
        self.rows.append(Inequality(self.instance, sense, rhs, *terms, family=name))

    def _read_bounds(self) -> None:
        built, forbidden = [], []
        for position, x in enumerate(self.x):
            lower = x.value if x.fixed else x.lb
            if x.fixed and (x.value is None or min(abs(x.value), abs(x.value - 1)) > 1e-5):
                raise ModelError(f"{x.name} is fixed to {x.value}: fix it to 0 or 1")
            if not x.fixed and not x.is_binary():
                raise ModelError(f"{x.name} must be binary: for the LP bound, use dtecp.root_relaxation")
            if is_ruled_out(x):
                forbidden.append(position)
            if lower > 1e-5 and (is_ruled_out(x) or not self.instance.usable[position]):
                self._add_row(x.name, ">=", 1)  # 0 ≥ 1: no value fits
            elif lower > 1e-5:
                built.append(position)
        self.instance = replace(self.instance, built=np.array(built, int), forbidden=np.array(forbidden, int))
        self.rows = [replace(row, instance=self.instance) for row in self.rows]

    def _other_variables(self) -> Iterator[Any]:
        sources = [] if self.other_costs is None else [identify_variables(self.objective.expr)]
        for constraint in self.constraints:
            is_sos = constraint.ctype is pyo.SOSConstraint
            sources.append(constraint.get_variables() if is_sos else identify_variables(constraint.body))
        for variables in sources:
            yield from (v for v in variables if not v.fixed and id(v) not in self._position)


def _terms(component: Any, expression: Any) -> Any:
    """The expression's terms, with numbers in place of parameters and fixed variables."""
    try:
        repn = generate_standard_repn(expression)
        finite = all(map(math.isfinite, (repn.constant, *repn.linear_coefs, *repn.quadratic_coefs)))
    except (TypeError, ValueError):
        raise ModelError(f"{component.name} has a parameter or a fixed variable without a value") from None
    if not finite:
        raise ModelError(f"{component.name} has a coefficient that is not a finite number")
    return repn


def _rounding(constraint: Any, side: float, repn: Any) -> float:
    """By how much a row may miss its side, for the rounding in its constants."""
    slack = ROUNDING * (abs(side) + abs(repn.constant)) if repn.constant else 0.0
    fixed = [v for v in identify_variables(constraint.body) if v.fixed] if repn.constant else ()
    measured = [abs(variable.value) for variable in fixed if variable.is_continuous()]
    if measured or not repn.linear_vars:  # such values come from a solver, and hold to its tolerance
        slack += max(CONTINUOUS_MISS, 1e-9 * max(measured, default=0))
    return slack


def _is_degree_row(graph: Instance, degrees: Ints, positions: list[int], rhs: float) -> bool:
    """Whether the requirement asks for `rhs` of these edges anyway, as they are all that touch one node."""
    if not positions or rhs != graph.requirement.paths or graph.requirement.where_possible:
        return False
    tails, heads = graph.tails[positions], graph.heads[positions]
    return any(
        ((tails == node) ^ (heads == node)).all()
        and degrees[node] == len(positions)
        and site_demands(graph)[node]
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


def _refuse_untransformed(model: Any) -> None:
    for kind in model.collect_ctypes(active=True) - _UNDERSTOOD:
        for component in model.component_data_objects(kind, active=True):
            if hasattr(component, "deactivate"):  # so it states a rule, which must not be dropped unseen
                raise ModelError(
                    f"{component.name} is a {kind.__name__}, which the solvers cannot take:"
                    " transform the model first, for example with 'gdp.bigm' or 'core.logical_to_linear'"
                )
