"""The dual simplex method on the tableau, and building a tableau afresh from its basis.

The leaving line is chosen by steepest edge, with exact norms. The ratio test is that of Harris. The
objective only rises, so the method stops as soon as it passes the cutoff.
"""

from typing import NamedTuple

from ...arrays import Ints
from ...compiling.jit import compiled, inlined
from .link_sets import NONE, LinkSet, add, assign, has, links_in
from .propagation import Domain
from .rows import Rows
from .tableau import Tableau, add_line, drop_column, drop_line, flip, narrow, padded_width, pivot, read_point

OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)

_HUGE_RATIO = 1e200
_LEAST_REBUILDING_PIVOT = 1e-4


class Basis(NamedTuple):
    """Scratch for `rebuild`."""

    links: LinkSet
    columns: LinkSet
    rows: Ints


@inlined
def dual_simplex(tableau: Tableau, cutoff: float, pivots: int, wide_slack: float) -> int:
    """Pivot at most so often. A row that gains a `wide_slack` leaves at once."""
    for _ in range(pivots):
        if not tableau.shape.objective <= cutoff:
            return CUT_OFF
        line = leaving_line(tableau)
        if line == NONE:
            return OPTIMAL
        lower, upper = tableau.lower[line], tableau.upper[line]
        is_low = tableau.values[line] < lower
        column = _entering_column(tableau, line, 1.0 if is_low else -1.0)
        if column == NONE:
            tableau.shape.blocked_line = line
            return INFEASIBLE
        tableau.prices[column] = max(tableau.prices[column], 0.0)
        pivot(tableau, line, column, lower if is_low else upper)
        if lower == upper:
            drop_column(tableau, column)
        if tableau.basic[line] < 0 and tableau.values[line] > wide_slack:
            drop_line(tableau, line)
    return UNFINISHED


@compiled
def leaving_line(tableau: Tableau) -> int:
    """The line that lies farthest outside its bounds for its norm, if any does."""
    values, lower, upper, norms = tableau.values, tableau.lower, tableau.upper, tableau.norms
    best, steepest, tolerance = NONE, 0.0, tableau.tolerances.primal
    for line in range(tableau.shape.height):
        excess = max(lower[line] - values[line], values[line] - upper[line]) - tolerance
        if excess * abs(excess) > steepest * norms[line]:
            best, steepest = line, excess * excess / norms[line]
    return best


@inlined
def _entering_column(tableau: Tableau, line: int, direction: float) -> int:
    """Of the columns that move the line this way at nearly the least price, the one with the largest cell."""
    cells, prices, width = tableau.cells[line], tableau.prices, tableau.shape.width
    ratio, largest, tolerance = _HUGE_RATIO, tableau.tolerances.pivot, tableau.tolerances.dual
    for column in range(width):
        cell, price = direction * cells[column], max(prices[column], 0.0) + tolerance
        if price < ratio * cell and cell > largest:
            ratio = price / cell
    best = NONE
    for column in range(width):
        cell = direction * cells[column]
        if (cell > largest) & (prices[column] <= ratio * cell):
            best, largest = column, cell
    return best


@inlined
def drop_slack_lines(tableau: Tableau, least_slack: float) -> None:
    for line in range(tableau.shape.height - 1, -1, -1):
        if tableau.basic[line] < 0 and tableau.values[line] > least_slack:
            drop_line(tableau, line)


@compiled
def rebuild(tableau: Tableau, domain: Domain, rows: Rows, basis: Basis) -> None:
    """Compute all numbers afresh from the rows. Of the old tableau, only the names of the variables are read.

    If that basis turns out to have a negative dual value, all slacks become basic, which never has.
    """
    tableau.meter.rebuilds += 1
    binding = _note_basis(tableau, domain, basis)
    for is_warm in (True, False):
        _start_on_zero(tableau, domain, basis.columns)
        for place in range(binding):
            add_line(tableau, rows, basis.rows[place])
        for line in range(tableau.shape.height if is_warm else 0):
            column = _largest_cell(tableau, line, basis.links)
            if column != NONE:
                pivot(tableau, line, column, 0.0)
        if _flip_to_dual_feasibility(tableau):
            break
    narrow(tableau, domain)


@inlined
def _note_basis(tableau: Tableau, domain: Domain, basis: Basis) -> int:
    """Return the number of binding rows."""
    assign(basis.columns, domain.free)
    for word in range(len(basis.links)):
        basis.links[word] = 0
    for line in range(tableau.shape.height):
        if tableau.basic[line] >= 0:
            add(basis.links, tableau.basic[line])
            add(basis.columns, tableau.basic[line])
    binding = 0
    for column in range(tableau.shape.width):
        if tableau.nonbasic[column] < 0:
            basis.rows[binding] = ~tableau.nonbasic[column]
            binding += 1
    return binding


@inlined
def _start_on_zero(tableau: Tableau, domain: Domain, links: LinkSet) -> None:
    """The tableau with no line, in which these links rest on 0."""
    shape = tableau.shape
    shape.height, shape.width, shape.objective = 0, 0, 0.0
    for link in links_in(domain.chosen):
        if not has(links, link):
            shape.objective += tableau.costs[link]
    for link in links_in(links):
        column = shape.width
        tableau.nonbasic[column], tableau.prices[column], tableau.rests_on[column] = (
            link,
            tableau.costs[link],
            0,
        )
        shape.width += 1
    for column in range(shape.width, padded_width(tableau)):
        tableau.prices[column] = 0
    read_point(tableau, domain)


@inlined
def _largest_cell(tableau: Tableau, line: int, among: LinkSet) -> int:
    best, largest = NONE, _LEAST_REBUILDING_PIVOT
    for column in range(tableau.shape.width):
        link, size = tableau.nonbasic[column], abs(tableau.cells[line, column])
        if size > largest and link >= 0 and has(among, link):
            best, largest = column, size
    return best


@inlined
def _flip_to_dual_feasibility(tableau: Tableau) -> bool:
    """A link with a negative price is cheaper on its other bound. False if a slack has one."""
    for column in range(tableau.shape.width):
        if tableau.nonbasic[column] >= 0 and tableau.prices[column] < 0:
            flip(tableau, column)
        elif tableau.prices[column] < -tableau.tolerances.drift:
            return False
    return True
