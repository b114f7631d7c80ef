"""The search for any network at all, with no LP and no costs: propagation, backtracking and restarts.

It branches at the site with the fewest links to spare for each time that it has failed, which is the rule
dom/wdeg of Boussemart, Hemery, Lecoutre and Sais (2004). So it learns where the trouble lies, and each
restart begins there. Once all sites are served, it branches on a cut that is not.
"""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Ints
from ...compiling.jit import compiled, entry_point, inlined
from ...compiling.references import by_reference
from .graph import Graph, weak_piece
from .link_sets import NONE, LinkSet, assign, common_links, count_common
from .propagation import Domain, choose, exclude, propagate

PAUSED, FOUND, REFUTED = range(3)

PROGRESS = np.dtype(
    [
        ("depth", np.int64),
        ("nodes", np.int64),
        ("dead_ends_left", float),  # until the next restart
        ("run_length", float),  # the dead ends between the last restart and the next
        ("run_growth", float),
        ("service_bonus", np.int64),  # a link that serves both of its ends may have so many more rivals
    ]
)


class Backtracking(NamedTuple):
    graph: Graph
    domain: Domain
    # For each depth, the domain to return to: the one in which the link that was tried is excluded.
    free: LinkSet
    chosen: LinkSet
    tried: Ints
    progress: Any  # a record of type PROGRESS


@entry_point(allocates=False)
def backtrack(parts: Backtracking, nodes: int) -> int:
    """Go on for so many nodes. After FOUND, the domain's chosen links are a network."""
    search = by_reference(parts)
    graph, domain, progress = search.graph, search.domain, search.progress
    for _ in range(nodes):
        progress.nodes += 1
        link = NONE
        if propagate(graph, domain):
            site = _most_troubled_site(graph, domain)
            if site != NONE:
                link = _most_harmless_link(search, graph.stars[site])
            else:
                piece = weak_piece(graph, domain.pieces, domain.chosen)
                if piece == NONE:
                    return FOUND
                link = _most_harmless_link(search, domain.pieces.leaving[piece])
                domain.failures[piece] += link == NONE
        if link != NONE:
            _try(search, link)
        elif progress.depth == 0:
            return REFUTED
        else:
            _retreat(search)
    return PAUSED


@inlined
def _most_troubled_site(graph: Graph, domain: Domain) -> int:
    best, least = NONE, np.inf
    for site in range(len(graph.stars)):
        needed = graph.paths - count_common(graph.stars[site], domain.chosen)
        if needed > 0:
            ease = (count_common(graph.stars[site], domain.free) - needed) / (1 + domain.failures[site])
            if ease < least:
                best, least = site, ease
    return best


@compiled
def _most_harmless_link(search: Backtracking, cut: LinkSet) -> int:
    graph, domain = search.graph, search.domain
    best, least = NONE, np.inf
    for link in common_links(cut, domain.free):
        at_tail = count_common(graph.stars[graph.tails[link]], domain.chosen)
        at_head = count_common(graph.stars[graph.heads[link]], domain.chosen)
        bonus = search.progress.service_bonus * (max(at_tail, at_head) < graph.paths)
        harm = count_common(graph.rivals[link], domain.free) - bonus
        if harm < least:
            best, least = link, harm
    return best


@inlined
def _try(search: Backtracking, link: int) -> None:
    domain, depth = search.domain, search.progress.depth
    assign(search.free[depth], domain.free)
    assign(search.chosen[depth], domain.chosen)
    search.tried[depth] = link
    search.progress.depth += 1
    choose(search.graph, domain, link)


@inlined
def _retreat(search: Backtracking) -> None:
    """Exclude the last link that was tried, or restart. What is excluded at depth 0 stays so."""
    domain, progress = search.domain, search.progress
    progress.dead_ends_left -= 1
    restarts = progress.dead_ends_left < 0 and progress.depth > 1
    progress.depth = 0 if restarts else progress.depth - 1
    assign(domain.free, search.free[progress.depth])
    assign(domain.chosen, search.chosen[progress.depth])
    if restarts:
        progress.run_length *= progress.run_growth
        progress.dead_ends_left = progress.run_length
    else:
        exclude(domain, search.tried[progress.depth])
