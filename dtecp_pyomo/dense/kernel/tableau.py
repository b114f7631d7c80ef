"""A dense simplex tableau that shrinks as links are fixed.

A *variable* is a link e, or the slack ~r of row r, so slacks are negative numbers. Each column is a nonbasic
variable, measured as its distance t ≥ 0 from the bound that it rests on. Each *line* is a basic variable:

    basic[i] = values[i] + cells[i] @ t            cost = objective + prices @ t

A fixed link loses its column, and a row with slack loses its line. So the tableau holds little more than the
binding rows against the free links, and a pivot is one vectorised pass over it.

Take links a, b and c that cost 1, 2 and 4, and the row a + b + c ≥ 2 with its slack s. At first all links
rest on 0, and the one line is s = −2 + a + b + c. A flip puts a on 1, at the distance a′ = 1 − a. A pivot on
b gives

    b = 1 + a′ + s − c                             cost = 3 + a′ + 2 s + 2 c

No price is negative and b is within its bounds, so this is optimal. The price of s is the row's dual value.
"""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...compiling.jit import compiled, inlined, vectorised
from .link_sets import NONE, has, links_in
from .propagation import Domain
from .rows import Rows, slack

LANES = 16  # lines are padded with zeros to a multiple of this, so that vector loops have no remainder
ABSENT = 1 << 40  # the place of a link that has neither a line nor a column
_LINE_OVERHEAD = 12  # steps

SHAPE = np.dtype(
    [
        ("height", np.int64),
        ("width", np.int64),
        ("objective", float),
        (
            "blocked_line",
            np.int64,
        ),  # the one that no column can bring within its bounds, if that has happened
    ]
)
_COUNTED = "steps", "pivots", "nodes", "rebuilds", "cuts", "cliques", "f_partitions"
METER = np.dtype([(name, np.int64) for name in _COUNTED])


class Tolerances(NamedTuple):
    noise: float  # a smaller cell counts as 0
    pivot: float  # a smaller cell is no pivot
    primal: float  # by which a basic variable may pass its bound
    dual: float  # by which a price may fall below 0
    drift: float  # by which the objective may differ from the bound that its duals prove


class Tableau(NamedTuple):
    cells: Floats
    shape: Any  # a record of type SHAPE
    # For each line.
    basic: Ints
    values: Floats
    lower: Floats
    upper: Floats
    norms: Floats  # 1 plus the sum of its squared cells
    # For each column.
    nonbasic: Ints
    prices: Floats
    rests_on: Floats  # 0 or 1
    # For each link. `read_point` brings the last two up to date.
    costs: Floats
    point: Floats
    places: Ints  # its line, or ~ its column
    tolerances: Tolerances
    meter: Any  # a record of type METER


@compiled
def pivot(tableau: Tableau, line: int, column: int, target: float) -> None:
    """The column's variable becomes basic, and the line's comes to rest on `target`: its bound, 0 or 1."""
    cells, values, width = tableau.cells, tableau.values, padded_width(tableau)
    solved, element = cells[line], cells[line, column]
    distance = (target - values[line]) / element

    # Solve the line for the column's distance, and put that into all other lines.
    solved[column] = 2 * target - 1
    tableau.norms[line] = _scale(solved, -1 / element, width)
    noise, touched = tableau.tolerances.noise, 0
    for other in range(tableau.shape.height):
        if other != line:
            factor = cells[other, column]
            cells[other, column] = 0
            if abs(factor) > noise:
                values[other] += factor * distance
                tableau.norms[other] = _add_multiple(cells[other], factor, solved, width)
                touched += 1
    price = tableau.prices[column]
    tableau.prices[column] = 0
    tableau.shape.objective += price * distance
    _add_multiple(tableau.prices, price, solved, width)

    values[line] = distance
    if tableau.rests_on[column] == 1:
        values[line] = 1 - distance
        _scale(solved, -1.0, width)
    entering = tableau.nonbasic[column]
    tableau.nonbasic[column], tableau.rests_on[column] = tableau.basic[line], target
    tableau.basic[line], tableau.lower[line], tableau.upper[line] = entering, 0, np.inf if entering < 0 else 1
    tableau.meter.pivots += 1
    tableau.meter.steps += (touched + 20) * width // 6 + _LINE_OVERHEAD * tableau.shape.height


@compiled
def flip(tableau: Tableau, column: int) -> None:
    """Let a nonbasic link rest on its other bound."""
    cells, values = tableau.cells, tableau.values
    for line in range(tableau.shape.height):
        values[line] += cells[line, column]
        cells[line, column] = -cells[line, column]
    tableau.shape.objective += tableau.prices[column]
    tableau.prices[column] = -tableau.prices[column]
    tableau.rests_on[column] = 1 - tableau.rests_on[column]


@compiled
def add_line(tableau: Tableau, rows: Rows, row: int) -> bool:
    """Add a row, with its slack as a basic variable, if there is room. The point must be up to date."""
    line, width = tableau.shape.height, padded_width(tableau)
    if row == NONE or line == len(tableau.basic):
        return False
    new = tableau.cells[line]
    for column in range(width):
        new[column] = 0
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        place = tableau.places[rows.links[entry]]
        if place < 0:
            new[~place] += rows.weights[entry] * (1 - 2 * tableau.rests_on[~place])
        elif place != ABSENT:
            _add_multiple(new, rows.weights[entry], tableau.cells[place], width)
            tableau.meter.steps += width // 6
    tableau.basic[line], tableau.values[line] = ~row, slack(rows, row, tableau.point)
    tableau.lower[line], tableau.upper[line], tableau.norms[line] = 0, np.inf, _scale(new, 1.0, width)
    tableau.shape.height += 1
    return True


@compiled
def drop_line(tableau: Tableau, line: int) -> None:
    tableau.shape.height -= 1
    cells, last = tableau.cells, tableau.shape.height
    for column in range(padded_width(tableau)):
        cells[line, column] = cells[last, column]
    tableau.basic[line], tableau.values[line] = tableau.basic[last], tableau.values[last]
    tableau.lower[line], tableau.upper[line] = tableau.lower[last], tableau.upper[last]
    tableau.norms[line] = tableau.norms[last]


@compiled
def drop_column(tableau: Tableau, column: int) -> None:
    tableau.shape.width -= 1
    cells, norms, last = tableau.cells, tableau.norms, tableau.shape.width
    for line in range(tableau.shape.height):
        norms[line] = max(norms[line] - cells[line, column] ** 2, 1.0)
        cells[line, column] = cells[line, last]
        cells[line, last] = 0
    tableau.nonbasic[column], tableau.rests_on[column] = tableau.nonbasic[last], tableau.rests_on[last]
    tableau.prices[column] = tableau.prices[last]
    tableau.prices[last] = 0
    tableau.meter.steps += 2 * tableau.shape.height


@compiled
def narrow(tableau: Tableau, domain: Domain) -> None:
    """Take in the links that were fixed: a nonbasic one loses its column, and a basic one its freedom."""
    for column in range(tableau.shape.width - 1, -1, -1):
        link = tableau.nonbasic[column]
        if link >= 0 and not has(domain.free, link):
            if tableau.rests_on[column] != has(domain.chosen, link):
                flip(tableau, column)
            drop_column(tableau, column)
    for line in range(tableau.shape.height):
        link = tableau.basic[line]
        if link >= 0 and not has(domain.free, link):
            tableau.lower[line] = tableau.upper[line] = has(domain.chosen, link)


@compiled
def read_point(tableau: Tableau, domain: Domain) -> None:
    point, places = tableau.point, tableau.places
    for link in range(len(point)):
        point[link], places[link] = 0, ABSENT
    for link in links_in(domain.chosen):
        point[link] = 1
    for column in range(tableau.shape.width):
        link = tableau.nonbasic[column]
        if link >= 0:
            point[link], places[link] = tableau.rests_on[column], ~column
    for line in range(tableau.shape.height):
        link = tableau.basic[line]
        if link >= 0:
            point[link], places[link] = tableau.values[line], line


@inlined
def padded_width(tableau: Tableau) -> int:
    return (tableau.shape.width + LANES - 1) & -LANES


@vectorised
def _add_multiple(line: Floats, factor: float, other: Floats, width: int) -> float:
    """Return the line's new norm, which costs next to nothing while its cells are at hand."""
    norm = 1.0
    for column in range(width):
        cell = line[column] + factor * other[column]
        line[column] = cell
        norm += cell * cell
    return norm


@vectorised
def _scale(line: Floats, factor: float, width: int) -> float:
    norm = 1.0
    for column in range(width):
        line[column] *= factor
        norm += line[column] * line[column]
    return norm
