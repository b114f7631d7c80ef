"""Clique inequalities: x(K) ≤ 1 for links K that are all in conflict with each other.

A depth-first search over the support, largest values first, lists cliques that weigh more than 1. It leaves a
branch once the clique and all its candidates together weigh too little. Each clique is then lifted to a
maximal one, by the links that the LP would turn to next: those of least price.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...compiling.jit import compiled, inlined
from .link_sets import NONE, LinkSet, add, assign, count, has, keep_only, links_in
from .relaxation import Relaxation, add_sum


class CliqueLimits(NamedTuple):
    least_violation: float = 0.05
    least_first_value: float = 0.15  # of a clique's largest link
    most_rows: int = 100  # in one round
    most_tries: int = 5000  # links that join a clique, in one round
    shared_links: int = 2  # after a find, the search goes on from so many of its links


class CliqueSearch(NamedTuple):
    limits: CliqueLimits
    # For each size that the clique has had.
    members: Ints  # the link that joined next
    weights: Floats
    candidates: Ints  # the later links of the support that are rivals of all members
    cursors: Ints
    ends: Ints
    reserves: Floats  # the weight of the candidates from the cursor on
    # For lifting.
    clique: LinkSet
    common_rivals: LinkSet


@compiled
def separate_cliques(lp: Relaxation, search: CliqueSearch) -> int:
    """Return the number of rows added."""
    limits, point = search.limits, lp.tableau.point
    _start(lp, search)
    size = added = tries = 0
    while size >= 0 and added < limits.most_rows and tries < limits.most_tries:
        cursor, hope = search.cursors[size], search.weights[size] + search.reserves[size]
        if cursor == search.ends[size] or hope < 1 + limits.least_violation:
            size -= 1
            continue
        link = search.candidates[size, cursor]
        if size == 0 and point[link] < limits.least_first_value:
            break
        _take(lp, search, size, link)
        size, tries = size + 1, tries + 1
        if search.ends[size] == 0 or size + 1 == len(search.ends):
            if search.weights[size] >= 1 + limits.least_violation:
                _lift(lp, search, size)
                added += add_sum(lp, search.clique, -1.0, -1.0)
                size = min(size, limits.shared_links + 1)
            size -= 1
    return added


@inlined
def _start(lp: Relaxation, search: CliqueSearch) -> None:
    """The empty clique. Chosen links have no rival left, so the candidates are the others."""
    chosen, reserve = count(lp.domain.chosen), 0.0
    for place in range(chosen, lp.support_size[0]):
        search.candidates[0, place - chosen] = lp.by_value[place]
        reserve += lp.tableau.point[lp.by_value[place]]
    search.cursors[0], search.ends[0] = 0, lp.support_size[0] - chosen
    search.weights[0], search.reserves[0] = 0, reserve


@inlined
def _take(lp: Relaxation, search: CliqueSearch, size: int, link: int) -> None:
    point, rivals, candidates = lp.tableau.point, lp.graph.rivals[link], search.candidates
    search.members[size] = link
    search.cursors[size] += 1
    search.reserves[size] -= point[link]
    end, reserve = 0, 0.0
    for place in range(search.cursors[size], search.ends[size]):
        candidates[size + 1, end] = candidates[size, place]
        end += has(rivals, candidates[size, place])  # with no branch, which the processor could not predict
    for place in range(end):
        reserve += point[candidates[size + 1, place]]
    search.cursors[size + 1], search.ends[size + 1] = 0, end
    search.weights[size + 1], search.reserves[size + 1] = search.weights[size] + point[link], reserve
    lp.tableau.meter.steps += 20 + 2 * (search.ends[size] - search.cursors[size])


@inlined
def _lift(lp: Relaxation, search: CliqueSearch, size: int) -> None:
    clique, common_rivals = search.clique, search.common_rivals
    assign(common_rivals, lp.domain.free)
    for word in range(len(clique)):
        clique[word] = 0
    for joined in range(len(lp.by_value)):
        link = search.members[joined] if joined < size else _most_tempting(lp, common_rivals)
        if link == NONE:
            break
        add(clique, link)
        keep_only(common_rivals, lp.graph.rivals[link])


@inlined
def _most_tempting(lp: Relaxation, links: LinkSet) -> int:
    tableau, best, least = lp.tableau, NONE, np.inf
    for link in links_in(links):
        place = tableau.places[link]
        is_at_zero = place < 0 and tableau.point[link] == 0
        price = tableau.prices[~place] if is_at_zero else -tableau.point[link]
        if price < least:
            best, least = link, price
    return best
