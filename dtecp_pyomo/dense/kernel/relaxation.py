"""The LP of a node as the separators see it: a point to read, and rows to add."""

from typing import NamedTuple

from ...arrays import Ints
from ...compiling.jit import compiled, inlined
from .graph import Graph
from .link_sets import LinkSet, add, assign, links_in
from .propagation import Domain
from .rows import Rows, slack, write_copy, write_sum
from .tableau import Tableau, add_line, read_point

NEARLY_WHOLE = 1e-5


class Relaxation(NamedTuple):
    graph: Graph
    domain: Domain
    rows: Rows
    tableau: Tableau
    support: LinkSet  # the links with a positive value
    by_value: Ints  # the same as a list, the largest value first
    support_size: Ints  # one number


@inlined
def read_support(lp: Relaxation) -> bool:
    """Bring the point and its support up to date. Return whether the point is whole."""
    read_point(lp.tableau, lp.domain)
    point, by_value, size, is_whole = lp.tableau.point, lp.by_value, 0, True
    assign(lp.support, lp.domain.chosen)
    for link in links_in(lp.domain.chosen):
        by_value[size] = link
        size += 1
    first_free = size
    for link in links_in(lp.domain.free):
        if point[link] > NEARLY_WHOLE:
            is_whole &= point[link] > 1 - NEARLY_WHOLE
            add(lp.support, link)
            place = size  # an insertion sort
            while place > first_free and point[by_value[place - 1]] < point[link]:
                by_value[place] = by_value[place - 1]
                place -= 1
            by_value[place] = link
            size += 1
    lp.support_size[0] = size
    return is_whole


@compiled
def add_sum(lp: Relaxation, links: LinkSet, weight: float, side: float) -> bool:
    """Add weight · x(links) ≥ side, if there is room."""
    return add_line(lp.tableau, lp.rows, write_sum(lp.rows, lp.domain, links, weight, side))


@inlined
def separate_known_rows(lp: Relaxation, known: Rows, least_violation: float) -> int:
    """Add those of the user's rows and the root's cuts that the point breaks. Return how many."""
    added = 0
    for row in range(len(known.sides)):
        if slack(known, row, lp.tableau.point) < -least_violation:
            added += add_line(lp.tableau, lp.rows, write_copy(lp.rows, lp.domain, known, row))
    lp.tableau.meter.steps += len(known.links)
    return added
