"""What is to be solved, in the form that the search works on: scaled costs, always minimised."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Floats, Ints
from ..graph.demands import sites_to_reach
from ..instance import Instance
from ..separation import Inequality, Point, Separator
from ..separation.protocol import Columns
from ..separation.rounds import checked_separators, violated_rows
from .scaling import ScaledCosts

if TYPE_CHECKING:
    from ..modelling.extension import Extension
    from ..modelling.own_part import OwnPart

_OWN_TOLERANCE = 1e-4  # how far a user's variable may stray: a quadratic row magnifies the solvers' 1e-6


class Problem:
    def __init__(self, source: Instance | Any, separators: Iterable[Separator] = ()) -> None:
        self.extension: Extension | None = None
        self.rows: list[Inequality] = []  # the user's constraints on x alone
        self.own_separators = checked_separators(separators)
        if isinstance(source, Instance):
            self.instance, self._edge_costs, self._offset, sign = source, source.costs, 0.0, 1
            other_costs = own = None
        else:
            from ..modelling.extension import Extension

            self.extension = extension = Extension.read(source)
            self.instance, self.rows = extension.instance, extension.rows
            self._edge_costs, self._offset, sign = extension.edge_costs, extension.offset, extension.sign
            other_costs, own = extension.other_costs, extension.own

        # Whether reduced costs mean anything, and whether a set of edges alone can be judged feasible.
        self.priceable = other_costs is None or own is not None
        self.edges_suffice = other_costs is None and not (self.extension and self.extension.constraints)

        # What a link costs that can never be built must not set the scale.
        costs = self._edge_costs if sign == 1 else -self._edge_costs
        if not self.instance.usable.all():
            costs = np.where(self.instance.usable, costs, 0)
        scaled = ScaledCosts.of(
            np.append(costs, other_costs) if other_costs else costs, sites_to_reach(self.instance)
        )
        self.costs = scaled.values[: self.instance.edge_count]
        self.unit = sign * scaled.unit
        self._own_costs = own.costs if own else np.empty(0)
        self.own: OwnPart | None = own and replace(own, costs=own.costs / self.unit)
        in_steps = self.priceable and not (own and own.costs[~own.integral].any())
        self.step = scaled.step if in_steps else 0.0
        # Whether a solution's value follows from whole numbers, and owes nothing to a solver's tolerance.
        self.is_exact = other_costs is None or self.step > 0
        self._own_weight = 0.0 if self.is_exact else 1 + sum(map(abs, other_costs or ())) / scaled.unit

    def in_user_units(self, value: float) -> float | None:
        offset = self._offset if self.priceable else 0.0
        return float(value * self.unit + offset) if math.isfinite(value) else None

    def value(self, edges: Ints, others: Floats) -> float:
        """The scaled objective of a network and the values of the own variables, if it is linear."""
        return float(self.costs[edges].sum() + (self.own.costs @ others if self.own else 0))

    def exact_cost(self, edges: Ints, value: float, others: Floats) -> float | None:
        """The objective of a network, free of the rounding that scaling brings."""
        if not self.priceable:
            return self.in_user_units(value)
        own_terms = (self._own_costs * others).tolist() if self.own else ()
        return math.fsum([self._offset, *self._edge_costs[edges].tolist(), *own_terms])

    def tolerance(self, value: float) -> float:
        return 1e-6 + 1e-13 * abs(value)

    def slack(self, value: float) -> float:
        """How far a sound bound may lie above a network's value, for the solvers' tolerances."""
        return (
            1e-4 + 1e-7 * abs(value) + _OWN_TOLERANCE * (self._own_weight and self._own_weight + abs(value))
        )

    def round_up(self, bound: float) -> float:
        """The next total that a network can have."""
        if not self.step or not math.isfinite(bound):
            return bound
        return math.ceil((bound - self.tolerance(bound) - 1e-3 * self.step) / self.step) * self.step

    def keeps_own_rules(self, edges: Ints) -> bool:
        """Whether a network keeps the user's rows and lazy separators."""
        point = Point.of_columns(Columns(self.instance, edges), np.ones(len(edges)))
        rules: list[Separator] = [ExactRows(self.rows), *self.own_separators]
        return not any(violated_rows(rule, point, 1) for rule in rules if rule.lazy)


class ExactRows:
    """Checks a model's rows at integer points. Solvers let a budget of millions be overspent by a little."""

    name, lazy = "model_row", True

    def __init__(self, rows: Sequence[Inequality]) -> None:
        self._rows = rows

    def separate(self, point: Point) -> Sequence[Inequality]:
        return self._rows if point.is_integer else ()
