"""Pyomo's terms for a user's separator: the values of its variables, and the inequalities that it writes."""

import math
from collections.abc import Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.expr import EqualityExpression, InequalityExpression, RangedExpression
from pyomo.repn import generate_standard_repn

from ..errors import ModelError
from ..instance import Instance
from ..separation.protocol import Inequality, Point, ValuesUnknown


class Terms:
    def __init__(self, model: Any, instance: Instance, x: Sequence[Any], variables: Sequence[Any]) -> None:
        self._model, self._instance = model, instance
        self._columns = {id(variable): column for column, variable in enumerate([*x, *variables])}
        self._continuous = np.array([not variable.is_integer() for variable in variables], dtype=bool)

    def value(self, point: Point, variable: Any) -> float:
        if isinstance(variable, Real):
            return float(variable)
        is_variable = hasattr(variable, "is_variable_type") and variable.is_variable_type()
        if not is_variable or variable.is_indexed():
            raise ModelError(
                f"point.value takes one variable of the model, such as model.y[3], not {variable}"
            )
        if variable.fixed and variable.model() is self._model:
            return float(pyo.value(variable))
        column, links = self._column(variable), self._instance.edge_count
        if column < links:
            return point.values.get(self._instance.edge_ids[column], 0.0)
        if point.others is None:
            raise ValuesUnknown
        return float(point.others[column - links])

    def inequalities(self, row: Any, author: str) -> list[Inequality] | None:
        """None if it is no Pyomo relation at all."""
        if isinstance(row, bool | np.bool_):  # a relation without a variable
            return [] if row else [Inequality(self._instance, ">=", 1.0)]
        if isinstance(row, ConstraintData):
            row = row.expr
        if isinstance(row, EqualityExpression):
            return [self._at_most(low, high, author) for low, high in (row.args, row.args[::-1])]
        if not isinstance(row, InequalityExpression | RangedExpression):
            return None
        if np.any(row.strict):
            raise ModelError(
                f"the separator {author!r} gave the strict inequality {_shown(row)}: use <= or >="
            )
        sides = ((low, high) for low, high in pairwise(row.args) if low is not None and high is not None)
        return [self._at_most(low, high, author) for low, high in sides]

    def _at_most(self, lesser: Any, greater: Any, author: str) -> Inequality:
        repn = generate_standard_repn(greater - lesser, quadratic=False)
        if not repn.is_linear():
            raise ModelError(
                f"the separator {author!r} gave {_shown(lesser <= greater)}, which is not linear"
            )
        columns = np.array([self._column(variable) for variable in repn.linear_vars], dtype=np.int64)
        weights, links = np.array(repn.linear_coefs, dtype=float), self._instance.edge_count
        if not (np.isfinite(weights).all() and math.isfinite(repn.constant)):
            raise ModelError(f"the separator {author!r} gave a row with a number that is not finite")
        is_link, own = columns < links, columns[columns >= links] - links
        return Inequality(
            self._instance,
            ">=",
            -float(repn.constant),
            columns[is_link],
            weights[is_link],
            own=own,
            own_weights=weights[~is_link],
            is_continuous=bool(self._continuous[own].any()),
        )

    def _column(self, variable: Any) -> int:
        if id(variable) in self._columns:
            return self._columns[id(variable)]
        if variable.model() is self._model:
            raise ModelError(
                f"{variable.name} is not among the solver's variables: declare it before the solve"
            )
        raise ModelError(f"{variable.name} is a variable of another model than the one that is being solved")


def _shown(relation: Any) -> str:
    text = str(relation)
    return text if len(text) <= 200 else f"{text[:200]} …"
