"""The Pyomo model of a core: an instance of the abstract model on some of the edges."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression
from scipy import sparse

from ..arrays import Floats, Ints
from ..conflicts import Conflicts
from ..graph.demands import demands_of
from ..instance import Instance
from ..modelling.model import build_model
from ..modelling.own_part import OwnPart
from ..requirement import Requirement
from ..search.problem import Problem
from ..separation.conflicts.clique import clique_cover
from ..separation.protocol import Columns
from ..solvers.loop import Row

# What is possible depends on all links of the input, so a core takes its degree rows from there.
_NO_DEGREE_ROWS = Requirement(where_possible=True)


def core_model(
    problem: Problem, columns: Columns, own: OwnPart | None = None, *, cliques: bool
) -> tuple[Any, list[Any]]:
    """The model, and its variables: one for each column, and then an extended model's own.

    `own` is the problem's own part within these columns. Only its variables in play join the model, each
    counted in its unit.
    """
    whole, demands = problem.instance, demands_of(problem.instance)
    conflicts = whole.conflicts.restricted_to(columns.edges)
    groups = list(conflicts.groups.values())
    pairs: Any = conflicts.pairs
    if cliques:
        cover = clique_cover(conflicts.pairs)
        pairs = [clique for clique in cover if len(clique) == 2]
        groups += [np.array(clique) for clique in cover if len(clique) > 2]
    core = Instance(
        nodes=tuple(range(whole.node_count)),
        edge_ids=range(len(columns)),
        tails=columns.tails,
        heads=columns.heads,
        costs=problem.costs[columns.edges],
        conflicts=Conflicts(pairs, dict(enumerate(groups))),
        built=np.flatnonzero(np.isin(columns.edges, np.append(whole.built, demands.forced))),
        requirement=_NO_DEGREE_ROWS,
    )
    model = build_model(core)
    x = list(model.x.values())
    for site, least in enumerate(demands.at_sites.tolist()):
        if least:
            model.degree[site] = LinearExpression([x[link] for link in model.INCIDENT[site]]) >= least
    model.side_rows = pyo.ConstraintList()
    for row in (Row.of(inequality, columns) for inequality in problem.rows):
        terms = [weight * x[place] for place, weight in zip(row.places, row.coefficients, strict=True)]
        model.side_rows.add(LinearExpression(terms) >= row.rhs)
    if own:
        return model, x + _add_own_part(model, own, columns.edges)
    others = problem.extension.copy_onto(model, columns.edges, 1 / problem.unit) if problem.extension else []
    return model, x + others


def _add_own_part(model: Any, own: OwnPart, edges: Ints) -> list[Any]:
    free = np.flatnonzero(own.in_play)
    model.own = pyo.Var(range(len(free)))
    copies, lower, upper = list(model.own.values()), own.lower / own.units, own.upper / own.units
    for copy, index in zip(copies, free.tolist(), strict=True):
        copy.bounds = float(lower[index]), float(upper[index])
        if own.integral[index]:
            copy.domain = pyo.Binary if copy.bounds == (0, 1) else pyo.Integers
    costs = (own.costs * own.units)[free].tolist()
    charges = [cost * copy for cost, copy in zip(costs, copies, strict=True) if cost]
    model.total_cost.set_value(
        LinearExpression([*model.total_cost.expr.args, *charges, float(own.costs @ own.resting)])
    )

    _, rows, sides = np.unique(own.origins, return_index=True, return_counts=True)
    matrix, rhs = _rows_in_units(own, rows, edges)
    variables = [*model.x.values(), *copies]
    terms = [
        weight * variables[place] for weight, place in zip(matrix.data.tolist(), matrix.indices, strict=True)
    ]
    model.own_rules = pyo.ConstraintList()
    for (start, end), side, is_equation in zip(pairwise(matrix.indptr), rhs.tolist(), sides > 1, strict=True):
        body = LinearExpression(terms[start:end])
        model.own_rules.add(body == side if is_equation else body >= side)
    return copies


def _rows_in_units(own: OwnPart, rows: Ints, edges: Ints) -> tuple[sparse.csr_array, Floats]:
    """Over these links and the variables in play. A row that a unit enlarges is scaled back down."""
    terms, sizes = own.terms[rows], np.ones(len(rows))
    grown = np.minimum(np.abs(terms.data), 1) * own.units[terms.indices]
    np.maximum.at(sizes, terms.tocoo().row, 2.0 ** np.frexp(grown)[1] / 2)
    in_units = (terms @ sparse.diags_array(own.units))[:, np.flatnonzero(own.in_play)]
    matrix = sparse.diags_array(1 / sizes) @ sparse.hstack([own.links[rows][:, edges], in_units], "csr")
    return matrix, (own.rhs[rows] - terms @ own.resting) / sizes
