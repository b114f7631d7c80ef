"""The core as the kernel sees it, and the pieces that some of its links join.

A *piece* is a set of sites, which goes by the name of one of them, its leader. A link leaves the union of two
pieces if it leaves exactly one of them, so merging is an exclusive or of two link sets.
"""

from typing import NamedTuple

from ...arrays import Floats, Ints
from ...compiling.jit import compiled, inlined
from .link_sets import NONE, LinkSet, common_links, count_common


class Graph(NamedTuple):
    paths: int  # the links that each cut needs: 1 or 2, or 0 for a single site
    is_acyclic: bool  # whether only spanning trees are searched, since one of them is optimal
    tails: Ints
    heads: Ints
    costs: Floats
    stars: LinkSet  # for each site, the links that leave it
    rivals: LinkSet  # for each link, those in conflict with it


class Pieces(NamedTuple):
    """A union-find structure. All but `parents` speak only of leaders."""

    parents: Ints
    sizes: Ints
    leaving: LinkSet
    touching: LinkSet  # the links that leave the piece or lie within it
    queue: Ints  # scratch


@compiled
def split_into_sites(graph: Graph, pieces: Pieces) -> None:
    stars, leaving, touching = graph.stars, pieces.leaving, pieces.touching
    for site in range(len(stars)):
        pieces.parents[site], pieces.sizes[site] = site, 1
        for word in range(stars.shape[1]):
            leaving[site, word] = touching[site, word] = stars[site, word]


@inlined
def leaders_at(graph: Graph, pieces: Pieces, link: int) -> tuple[int, int]:
    """Those of the link's two ends, the larger piece first."""
    first, second = _leader(pieces, graph.tails[link]), _leader(pieces, graph.heads[link])
    return (first, second) if pieces.sizes[first] >= pieces.sizes[second] else (second, first)


@compiled
def merge(pieces: Pieces, leader: int, other: int) -> None:
    leaving, touching = pieces.leaving, pieces.touching
    pieces.parents[other] = leader
    pieces.sizes[leader] += pieces.sizes[other]
    for word in range(leaving.shape[1]):
        leaving[leader, word] ^= leaving[other, word]
        touching[leader, word] |= touching[other, word]


@compiled
def weak_piece(graph: Graph, pieces: Pieces, links: LinkSet) -> int:
    """A piece that too few of these links leave, or NONE if they join all sites by enough paths.

    A bridge lies in every spanning tree, so it is enough to try the subtrees of one.
    """
    split_into_sites(graph, pieces)
    parents, queue = pieces.parents, pieces.queue
    queue[0], visited, reached = 0, 0, 1
    while visited < reached:
        site = queue[visited]
        visited += 1
        for link in common_links(graph.stars[site], links):
            other = graph.tails[link] + graph.heads[link] - site
            if other != 0 and parents[other] == other:
                parents[other], queue[reached] = site, other
                reached += 1
    for place in range(reached - 1, 0, -1):
        site = queue[place]
        if count_common(pieces.leaving[site], links) < graph.paths:
            return site
        merge(pieces, parents[site], site)
    return 0 if reached < len(queue) else NONE


@inlined
def _leader(pieces: Pieces, site: int) -> int:
    while pieces.parents[site] != site:
        site = pieces.parents[site]
    return site
