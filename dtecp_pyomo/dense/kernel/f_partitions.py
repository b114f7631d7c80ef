"""F-partition inequalities whose parts are single sites, also known as blossoms. They hold for two paths.

Take a *handle* H, and an odd number of *teeth* F among the links that leave it. The links that touch H, but
for the teeth, number at least |H| − ⌊|F| / 2⌋. The point breaks this by half of

    1 − Σ (degree − 2) over H − Σ (1 − x) over F − Σ x over the other links that leave H.

So a good handle is left only by links that are nearly whole. The candidates are the stages of Kruskal's
method, with the values nearest to ½ first. The teeth are the links above ½, with one change if their number
is even.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...compiling.jit import compiled, inlined
from .graph import leaders_at, merge, split_into_sites
from .link_sets import NONE, LinkSet, add, assign, common_links, discard, has
from .relaxation import NEARLY_WHOLE, Relaxation, add_sum


class HandleLimits(NamedTuple):
    least_violation: float = 0.1
    most_rows: int = 10  # in one round


class HandleSearch(NamedTuple):
    limits: HandleLimits
    # For each piece.
    surplus: Floats  # of its sites' degrees over 2
    to_beat: Floats  # a handle must do better than those within it
    links: LinkSet  # scratch


@compiled
def separate_f_partitions(lp: Relaxation, search: HandleSearch) -> int:
    """Return the number of rows added."""
    pieces, point, by_value = lp.domain.pieces, lp.tableau.point, lp.by_value
    _start(lp, search)
    added, below = 0, 0
    while below < lp.support_size[0] and point[by_value[below]] > 0.5:
        below += 1
    above = below - 1
    while added < search.limits.most_rows:
        low = point[by_value[below]] if below < lp.support_size[0] else 0.0
        high = point[by_value[above]] if above >= 0 else 1.0
        if max(low, 1 - high) <= NEARLY_WHOLE:
            break
        if low > 1 - high:
            link = by_value[below]
            below += 1
        else:
            link = by_value[above]
            above -= 1
        handle, other = leaders_at(lp.graph, pieces, link)
        if handle != other:
            merge(pieces, handle, other)
            search.surplus[handle] += search.surplus[other]
            search.to_beat[handle] = max(search.to_beat[handle], search.to_beat[other])
            added += _try_handle(lp, search, handle)
    return added


@inlined
def _start(lp: Relaxation, search: HandleSearch) -> None:
    split_into_sites(lp.graph, lp.domain.pieces)
    for site in range(len(search.surplus)):
        search.surplus[site], search.to_beat[site] = -2, search.limits.least_violation
    for place in range(lp.support_size[0]):
        link = lp.by_value[place]
        search.surplus[lp.graph.tails[link]] += lp.tableau.point[link]
        search.surplus[lp.graph.heads[link]] += lp.tableau.point[link]


@inlined
def _try_handle(lp: Relaxation, search: HandleSearch, handle: int) -> bool:
    pieces, point, links = lp.domain.pieces, lp.tableau.point, search.links
    assign(links, pieces.touching[handle])
    teeth, loss, nearest, change = 0, search.surplus[handle], NONE, np.inf
    for link in common_links(pieces.leaving[handle], lp.support):
        loss += min(point[link], 1 - point[link])
        if point[link] > 0.5:
            discard(links, link)
            teeth += 1
        if abs(1 - 2 * point[link]) < change:
            nearest, change = link, abs(1 - 2 * point[link])
    violation = (1 - loss - (0.0 if teeth % 2 else change)) / 2
    if not violation > search.to_beat[handle]:
        return False
    if teeth % 2 == 0 and has(links, nearest):
        discard(links, nearest)
        teeth += 1
    elif teeth % 2 == 0:
        add(links, nearest)
        teeth -= 1
    search.to_beat[handle] = violation + NEARLY_WHOLE
    return add_sum(lp, links, 1.0, float(pieces.sizes[handle] - teeth // 2))
