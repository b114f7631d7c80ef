"""From Pyomo's terms to the arrays of a model's own part."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..separation.tolerance import CONTINUOUS_MISS
from .own_part import OwnPart


class LinearRow(NamedTuple):
    lower: float | None
    repn: Any  # Pyomo's linear terms
    upper: float | None


def read_own_part(
    x: Sequence[Any], variables: Sequence[Any], objective: Any, rows: Sequence[LinearRow]
) -> OwnPart:
    """`objective` holds Pyomo's linear terms, as each row does."""
    column = {id(variable): place for place, variable in enumerate([*x, *variables])}
    matrix = _matrix([objective, *(row.repn for row in rows)], column)
    costs, matrix = matrix[[0]].toarray()[0, len(x) :], matrix[1:]
    constants = np.array([row.repn.constant for row in rows], dtype=float)
    least, most = _sides([(row.lower, row.upper) for row in rows])
    # Each constraint gives a row for each side. Tiny numbers are scaled up, or the tolerance would hide them.
    sources, is_upper = np.nonzero(np.column_stack([np.isfinite(least), np.isfinite(most)]))
    sizes = np.zeros(len(rows))
    np.maximum.at(sizes, matrix.tocoo().row, np.abs(matrix.data))
    factors = np.where(is_upper, -1, 1) / sizes[sources].clip(max=1)
    rhs = factors * (np.where(is_upper, most[sources], least[sources]) - constants[sources])
    origins = 2 * sources + is_upper * (least < most)[sources]
    matrix = sparse.diags_array(factors) @ matrix[sources]

    integral = np.array([variable.is_integer() for variable in variables], dtype=bool)
    lower, upper = _sides([variable.bounds for variable in variables])
    lower = np.where(integral, np.ceil(lower - CONTINUOUS_MISS), lower)
    upper = np.where(integral, np.floor(upper + CONTINUOUS_MISS), upper)
    return OwnPart(costs, lower, upper, integral, matrix[:, : len(x)], matrix[:, len(x) :], rhs, origins)


def _matrix(repns: Sequence[Any], column: dict[int, int]) -> sparse.csr_array:
    places = np.array([column[id(variable)] for repn in repns for variable in repn.linear_vars], dtype=int)
    values = np.array([value for repn in repns for value in repn.linear_coefs], dtype=float)
    starts = np.cumsum([0, *(len(repn.linear_vars) for repn in repns)])
    matrix = sparse.csr_array((values, places, starts), (len(repns), len(column)))
    matrix.eliminate_zeros()
    return matrix


def _sides(pairs: Sequence[tuple[float | None, float | None]]) -> tuple[Floats, Floats]:
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
