"""What is to be solved, in the form that the search works on: scaled costs, always minimised."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import NO_INTS, Floats, Ints
from ..backbone import backbone_of, with_backbone
from ..graph.demands import sites_to_reach
from ..instance import Instance
from ..separation import Inequality, Point, Separator
from ..separation.rounds import keeps_rules
from ..separation.tolerance import relaxations
from ..separation.users import WrittenRows, checked_separators
from .scaling import Precision, ScaledCosts

if TYPE_CHECKING:
    from ..modelling.extension import Extension
    from ..modelling.own_part import OwnPart


class Problem:
    def __init__(
        self,
        source: Instance | Any,
        separators: Iterable[Separator] = (),
        rows: Iterable[Inequality] = (),
        own: OwnPart | None = None,
    ) -> None:
        """A model brings its own `rows` and `own` part. A window of it is an instance, and is given them."""
        self.extension: Extension | None = None
        self.written_rows = list(rows)  # the user's constraints on x alone
        self.own_separators = checked_separators(separators)
        if isinstance(source, Instance):
            self.given, self._edge_costs, self._offset, sign = source, source.costs, 0.0, 1
            other_costs = None if own is None else own.costs[own.costs != 0].tolist()
        else:
            from ..modelling.extension import Extension

            is_open = any(separator.names_variables for separator in self.own_separators)
            self.extension = extension = Extension.read(source, is_open)
            self.given, self.written_rows = extension.instance, [*extension.rows, *self.written_rows]
            self._edge_costs, self._offset, sign = extension.edge_costs, extension.offset, extension.sign
            other_costs, own = extension.other_costs, extension.own
        for separator in self.own_separators:
            separator.serve(self.given, self.extension.terms if self.extension else None)

        self.instance = with_backbone(self.given)  # which the search works on
        if size := len(backbone_of(self.given)):
            self._edge_costs = np.append(self._edge_costs, np.zeros(size))
            own = own and own.on_links(np.arange(self.given.edge_count), NO_INTS, self.instance.edge_count)
        self.model_rows = WrittenRows(self.written_rows)
        self.rows = [relaxed for row in self.written_rows for relaxed in relaxations(row)]  # fit for a solver

        # Whether reduced costs mean anything, and whether a set of edges alone can be judged feasible.
        self.priceable = other_costs is None or own is not None
        constraints = self.extension and self.extension.constraints
        self.edges_suffice = other_costs is None and not (constraints or own)
        self.has_own_rules = bool(self.written_rows or self.own_separators or constraints)

        # A link that is never built must not set the scale, and one that always is must not blur the totals.
        instance, built = self.instance, self.instance.built
        constant = math.fsum([self._offset, *self._edge_costs[built].tolist()])
        self.built_cost = constant if len(self.given.built) else 0.0
        self._constant = constant if self.priceable else 0.0  # what the scaled objective leaves out
        costs = self._edge_costs if sign == 1 else -self._edge_costs
        if len(built) or not instance.usable.all():
            costs = np.where(instance.usable, costs, 0)
            costs[built] *= not self.priceable
        all_costs = np.append(costs, other_costs) if other_costs else costs
        scaled = ScaledCosts.of(all_costs, _typical_rank(instance))
        self.costs = scaled.values[: self.instance.edge_count]
        self.unit = sign * scaled.unit
        self._own_costs = own.costs if own else np.empty(0)
        self.own: OwnPart | None = own and replace(own, costs=own.costs / self.unit)
        in_steps = self.priceable and not (own and own.costs[~own.integral].any())
        step = scaled.step if in_steps else 0.0
        # Whether a solution's value follows from whole numbers, and owes nothing to a solver's tolerance.
        self.is_exact = other_costs is None or step > 0
        own_weight = 0.0 if self.is_exact else 1 + sum(map(abs, other_costs or ())) / scaled.unit
        self.precision = Precision(step, own_weight)

    def in_user_units(self, value: float) -> float | None:
        return float(value * self.unit + self._constant) if math.isfinite(value) else None

    def value(self, edges: Ints, others: Floats) -> float:
        """The scaled objective of a network and the values of the own variables, if it is linear."""
        return float(self.costs[edges].sum() + (self.own.costs @ others if self.own else 0))

    def exact_cost(self, edges: Ints, value: float, others: Floats) -> float | None:
        """The objective of a network, free of the rounding that scaling brings."""
        if not self.priceable:
            return self.in_user_units(value)
        own_terms = (self._own_costs * others).tolist() if self.own else ()
        return math.fsum([self._offset, *self._edge_costs[edges].tolist(), *own_terms])

    def keeps_written_rows(self, edges: Ints) -> bool:
        return keeps_rules([self.model_rows], Point.of_network(self.instance, edges))

    def keeps_own_rules(self, edges: Ints) -> bool:
        """Whether a network keeps the user's rows and lazy separators."""
        rules: list[Separator] = [self.model_rows, *self.own_separators]
        return keeps_rules(rules, Point.of_network(self.instance, edges))


def _typical_rank(instance: Instance) -> int:
    """The cost of this rank is typical of a network. In an upgrade, it is a low one among the candidates."""
    sites, built = sites_to_reach(instance), len(instance.built)
    return max(sites, built + min(sites, (instance.edge_count - built) // 10))
