"""Connectivity inequalities, for k paths: x(δ(S)) ≥ k for each site, and for the pieces S of the point.

The pieces are the stages of Kruskal's method on the support, largest values first. That is no exact
separation, but it is cheap, and a whole point is checked exactly in any case.

One path has stronger rows. With S shrunk to one site, n − |S| + 1 sites are left to join. So the links that
do not lie within S number n − |S| or more, which is a partition inequality. In a spanning tree, that is the
same as the far shorter subtour inequality x(E(S)) ≤ |S| − 1.
"""

from typing import NamedTuple

from ...arrays import Floats
from ...compiling.jit import compiled, inlined
from .graph import leaders_at, merge, split_into_sites, weak_piece
from .link_sets import NONE, LinkSet, common_links
from .relaxation import Relaxation, add_sum


class CutLimits(NamedTuple):
    least_site_violation: float = 1e-3
    least_violation: float = 0.05
    most_rows: int = 10  # in one round, beside those of single sites


class CutSearch(NamedTuple):
    limits: CutLimits
    # For each piece, the point's weight on the links that leave it, and on those within.
    leaving: Floats
    within: Floats
    links: LinkSet  # scratch


@compiled
def separate_cuts(lp: Relaxation, search: CutSearch, is_whole: bool) -> int:
    """Return the number of rows added."""
    added = _separate_sites(lp, search)
    added += _separate_pieces(lp, search)
    if is_whole and added == 0:
        piece = weak_piece(lp.graph, lp.domain.pieces, lp.support)
        if piece != NONE:
            added += add_sum(lp, lp.domain.pieces.leaving[piece], 1.0, float(lp.graph.paths))
    return added


@inlined
def _separate_sites(lp: Relaxation, search: CutSearch) -> int:
    """This also weighs the sites, which are the first pieces."""
    graph, leaving, added = lp.graph, search.leaving, 0
    for site in range(len(leaving)):
        leaving[site] = search.within[site] = 0
    for place in range(lp.support_size[0]):
        link = lp.by_value[place]
        if graph.tails[link] != graph.heads[link]:
            leaving[graph.tails[link]] += lp.tableau.point[link]
            leaving[graph.heads[link]] += lp.tableau.point[link]
    for site in range(len(leaving)):
        if leaving[site] < graph.paths - search.limits.least_site_violation:
            added += add_sum(lp, graph.stars[site], 1.0, float(graph.paths))
    return added


@inlined
def _separate_pieces(lp: Relaxation, search: CutSearch) -> int:
    graph, pieces, limits = lp.graph, lp.domain.pieces, search.limits
    split_into_sites(graph, pieces)
    added, sites, total = 0, len(search.leaving), 0.0
    for site in range(sites):
        total += search.leaving[site] / 2
    if graph.is_acyclic:
        total = sites - 1.0
    for place in range(lp.support_size[0]):
        piece, other = leaders_at(graph, pieces, lp.by_value[place])
        if piece == other:
            continue
        _weigh_union(lp, search, piece, other)
        merge(pieces, piece, other)
        size = pieces.sizes[piece]
        if size == sites or added >= limits.most_rows:
            break
        if graph.paths == 1 and total - search.within[piece] < sites - size - limits.least_violation:
            added += _add_partition(lp, search, piece)
        elif search.leaving[piece] < graph.paths - limits.least_violation:
            added += add_sum(lp, pieces.leaving[piece], 1.0, float(graph.paths))
    return added


@inlined
def _weigh_union(lp: Relaxation, search: CutSearch, piece: int, other: int) -> None:
    between, leaving, weight = search.links, lp.domain.pieces.leaving, 0.0
    for word in range(len(between)):
        between[word] = leaving[piece, word] & leaving[other, word]
    for link in common_links(between, lp.support):
        weight += lp.tableau.point[link]
    search.leaving[piece] += search.leaving[other] - 2 * weight
    search.within[piece] += search.within[other] + weight


@inlined
def _add_partition(lp: Relaxation, search: CutSearch, piece: int) -> bool:
    pieces, links, size = lp.domain.pieces, search.links, lp.domain.pieces.sizes[piece]
    for word in range(len(links)):
        within = pieces.touching[piece, word] & ~pieces.leaving[piece, word]
        links[word] = within if lp.graph.is_acyclic else ~within
    if lp.graph.is_acyclic:
        return add_sum(lp, links, -1.0, 1.0 - size)
    return add_sum(lp, links, 1.0, float(len(search.leaving) - size))
