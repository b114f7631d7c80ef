"""Constraint propagation: what follows from the links that are chosen and excluded so far.

A chosen link excludes its rivals. Each site, and each piece that the chosen links join, needs `paths` links
that leave it. If just enough are left, they are chosen. If a few more are left, we look ahead, and exclude
what every way to serve the site would exclude.

Say a site needs two of the links a, b and c, and a is in conflict with b. The ways are {a, c} and {b, c}. So
the rivals of c go, and so does a link that is in conflict with both a and b.
"""

from typing import NamedTuple

from ...arrays import Floats, Ints
from ...compiling.jit import compiled, inlined
from .graph import Graph, Pieces, leaders_at, merge, split_into_sites
from .link_sets import LinkSet, add, common_links, count, count_common, discard, discard_all, has, links_in


class Domain(NamedTuple):
    """A link that is neither free nor chosen is excluded. No free link is a rival of a chosen one."""

    free: LinkSet
    chosen: LinkSet
    pieces: Pieces
    failures: Floats  # how often each site could not be served
    options: Ints  # scratch for the free links of a cut. With more than fit, we do not look ahead.


@compiled
def choose(graph: Graph, domain: Domain, link: int) -> bool:
    """False if the link is excluded already."""
    if has(domain.free, link):
        discard(domain.free, link)
        add(domain.chosen, link)
        discard_all(domain.free, graph.rivals[link])
    return has(domain.chosen, link)


@inlined
def exclude(domain: Domain, link: int) -> None:
    discard(domain.free, link)


@compiled
def propagate(graph: Graph, domain: Domain) -> bool:
    """Fix links until nothing more follows. False if the domain holds no network."""
    pieces, sites, settled = domain.pieces, len(graph.stars), -1
    while count(domain.free) != settled:
        settled = count(domain.free)
        for site in range(sites):
            if not _serve(graph, domain, graph.stars[site], site):
                return False
        if count(domain.free) == settled:
            _join_by_chosen_links(graph, domain)
            for site in range(sites):
                is_proper_piece = pieces.parents[site] == site and 1 < pieces.sizes[site] < sites
                if is_proper_piece and not _serve(graph, domain, pieces.leaving[site], site):
                    return False
    return True


@inlined
def _join_by_chosen_links(graph: Graph, domain: Domain) -> None:
    """In a spanning tree, that excludes the links that would close a cycle."""
    pieces, free = domain.pieces, domain.free
    split_into_sites(graph, pieces)
    for link in links_in(domain.chosen):
        leader, other = leaders_at(graph, pieces, link)
        if leader != other:
            if graph.is_acyclic:
                for word in range(len(free)):
                    free[word] &= ~(pieces.leaving[leader, word] & pieces.leaving[other, word])
            merge(pieces, leader, other)


@compiled
def _serve(graph: Graph, domain: Domain, cut: LinkSet, site: int) -> bool:
    """Whether the cut can still get its links. If not, the site is blamed."""
    needed = graph.paths - count_common(cut, domain.chosen)
    if needed <= 0 or count_common(cut, domain.free) > len(domain.options):
        return True
    options, size = domain.options, 0
    for link in common_links(cut, domain.free):
        options[size] = link
        size += 1
    if size == needed:
        is_served = choose(graph, domain, options[0]) and choose(graph, domain, options[size - 1])
    else:
        is_served = size > needed and _look_ahead(graph, domain, size, needed)
    domain.failures[site] += not is_served
    return is_served


@inlined
def _look_ahead(graph: Graph, domain: Domain, size: int, needed: int) -> bool:
    """Exclude what all ways to take one or two of the options exclude. False if there is no way."""
    options, rivals, free = domain.options, graph.rivals, domain.free
    has_way = False
    for word in range(len(free)):
        doomed = free[word]
        for place in range(size):
            if has_way and doomed == 0:
                break
            first = options[place]
            # One link is the pair of itself with itself.
            for other in range(place + needed - 1, size if needed == 2 else place + 1):
                if not has(rivals[first], options[other]):
                    doomed &= rivals[first, word] | rivals[options[other], word]
                    has_way = True
        if not has_way:
            return False
        free[word] &= ~doomed
    return True
