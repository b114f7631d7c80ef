"""The inequalities of the LP, as they were found. All bounds are computed from these, and never change them.

Each is a ≥ row that holds at the node where it was written and below. So it lists only the links that were
free there, and the chosen ones have moved to its right-hand side.
"""

from typing import NamedTuple

from ...arrays import Floats, Ints
from ...compiling.jit import compiled, inlined
from .link_sets import NONE, LinkSet, common_links, count_common, has
from .propagation import Domain

_ROUNDING = 2.0**-52  # of a sum


class Rows(NamedTuple):
    """Row r is `weights[s] @ x[links[s]] ≥ sides[r]`, where s is `starts[r]:starts[r + 1]`."""

    starts: Ints
    links: Ints
    weights: Floats
    sides: Floats
    written: Ints  # one number: how many rows there are


@compiled
def write_sum(rows: Rows, domain: Domain, links: LinkSet, weight: float, side: float) -> int:
    """Write weight · x(links) ≥ side. Return the row's number, or NONE if there is no room."""
    if not _has_room(rows, 64 * len(links)):
        return NONE
    end = rows.starts[rows.written[0]]
    for link in common_links(links, domain.free):
        rows.links[end], rows.weights[end] = link, weight
        end += 1
    return _close(rows, end, side - weight * count_common(links, domain.chosen))


@inlined
def write_copy(rows: Rows, domain: Domain, source: Rows, row: int) -> int:
    """The same, for a row of another collection."""
    if not _has_room(rows, source.starts[row + 1] - source.starts[row]):
        return NONE
    end, side, moved = rows.starts[rows.written[0]], source.sides[row], 0.0
    for entry in range(source.starts[row], source.starts[row + 1]):
        link, weight = source.links[entry], source.weights[entry]
        if has(domain.free, link):
            rows.links[end], rows.weights[end] = link, weight
            end += 1
        elif has(domain.chosen, link):
            side, moved = side - weight, moved + abs(side) + abs(weight)
    return _close(rows, end, side - _ROUNDING * moved)


@inlined
def slack(rows: Rows, row: int, point: Floats) -> float:
    total = -rows.sides[row]
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        total += rows.weights[entry] * point[rows.links[entry]]
    return total


@inlined
def is_crowded(rows: Rows) -> bool:
    """Whether half of the room is taken, so that it is time to keep only the rows that bind."""
    return 2 * rows.written[0] > len(rows.sides) or 2 * rows.starts[rows.written[0]] > len(rows.links)


@inlined
def _has_room(rows: Rows, entries: int) -> bool:
    return rows.written[0] < len(rows.sides) and rows.starts[rows.written[0]] + entries <= len(rows.links)


@inlined
def _close(rows: Rows, end: int, side: float) -> int:
    row = rows.written[0]
    rows.sides[row], rows.starts[row + 1], rows.written[0] = side, end, row + 1
    return row
