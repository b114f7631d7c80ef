"""A region of a large network, with all the rest frozen and shrunk to the little that matters.

The edges between the region's sites are free, and all others stay as they are. Among the sites outside,
each two-edge-connected piece of the network shrinks to one node, and so does each path. A change in the
region keeps the whole network two-edge-connected exactly if it keeps this small graph so. Thus the work for
a move does not grow with the network.

On the ring 0-1-…-999, the region {0, …, 9, 500, …, 509} leaves 22 nodes: its own 20, one for the path
10…499, and one for the path 510…999.

See "Local search" in docs/algorithm.md.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse  # csgraph loads on first use, which spares small solves the wait

from ..arrays import Ints, Mask
from ..graph.algorithms import bridgeless_components


class Region(NamedTuple):
    nodes: Ints  # each site's node in the small graph; the region's own sites come first
    free: Mask  # over the edges
    frozen: Mask  # the chosen edges that join the nodes outside to each other and to the region


def cut_out(size: int, tails: Ints, heads: Ints, chosen: Mask, sites: Ints) -> Region:
    """The region of some sites, in the two-edge-connected network of the `chosen` edges."""
    inside = np.zeros(size, dtype=bool)
    inside[sites] = True
    free = inside[tails] & inside[heads]
    fixed = np.flatnonzero(chosen & ~free)
    ends = np.array([tails[fixed], heads[fixed]])
    # Paths go first as well as last, since they are quick to find and leave little for the bridge search.
    nodes = _shrink_paths(inside, ends, np.arange(size))
    outer = nodes[ends[:, ~inside[ends].any(axis=0)]]
    nodes = bridgeless_components(nodes.max() + 1, *outer[:, outer[0] != outer[1]])[nodes]
    nodes = _shrink_paths(inside, ends, nodes)

    number = np.full(nodes.max() + 1, -1)
    number[nodes[sites]] = np.arange(len(sites))
    number[number < 0] = np.arange(len(sites), len(number))
    frozen = np.zeros(len(tails), dtype=bool)
    frozen[fixed] = nodes[ends[0]] != nodes[ends[1]]
    return Region(number[nodes], free, frozen)


class Neighbourhoods:
    """The sites that are the fewest edges away from a centre."""

    def __init__(self, size: int, tails: Ints, heads: Ints) -> None:
        self._graph = _adjacency(size, np.append(tails, heads), np.append(heads, tails))

    def around(self, centre: int, count: int) -> Ints:
        return sparse.csgraph.breadth_first_order(self._graph, centre, return_predecessors=False)[:count]


def _shrink_paths(inside: Mask, ends: Ints, nodes: Ints) -> Ints:
    """Merge neighbours outside the region that both have degree two. `nodes` holds the mergers so far."""
    ends = ends[:, nodes[ends[0]] != nodes[ends[1]]]
    on_path = np.bincount(nodes[ends].ravel(), minlength=nodes.max() + 1) == 2
    on_path[nodes[inside]] = False
    joined = nodes[ends[:, on_path[nodes[ends]].all(axis=0)]]
    return sparse.csgraph.connected_components(_adjacency(len(on_path), *joined), directed=False)[1][nodes]


def _adjacency(size: int, tails: Ints, heads: Ints) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(tails)), (tails, heads)), (size, size))
