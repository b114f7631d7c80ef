"""A region of a large network: the edges between its sites are free, and the rest is frozen and contracted.

See "Local search" in docs/algorithm.md.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse  # csgraph loads on first use, which spares small solves the wait

from ...arrays import Ints, Mask, marked
from ...graph.contraction import contracted


class Region(NamedTuple):
    nodes: Ints  # each site's node in the small graph; the region's own sites come first
    free: Mask  # over the edges
    frozen: Mask  # the chosen edges that join the nodes outside to each other and to the region


def cut_out(size: int, tails: Ints, heads: Ints, chosen: Mask, sites: Ints) -> Region:
    """The region of some sites, in the two-edge-connected network of the `chosen` edges."""
    inside = marked(size, sites)
    free = inside[tails] & inside[heads]
    fixed = np.flatnonzero(chosen & ~free)
    ends = np.array([tails[fixed], heads[fixed]])
    nodes = contracted(ends, inside, ~inside[ends].any(axis=0), np.ones(len(fixed), dtype=bool))

    number = np.full(nodes.max() + 1, -1)
    number[nodes[sites]] = np.arange(len(sites))
    number[number < 0] = np.arange(len(sites), len(number))
    frozen = marked(len(tails), fixed[nodes[ends[0]] != nodes[ends[1]]])
    return Region(number[nodes], free, frozen)


class Neighbourhoods:
    """The sites that are the fewest edges away from a centre."""

    def __init__(self, size: int, tails: Ints, heads: Ints) -> None:
        ends = np.append(tails, heads), np.append(heads, tails)
        self._graph = sparse.csr_array((np.ones(2 * len(tails)), ends), (size, size))

    def around(self, centre: int, count: int) -> Ints:
        return sparse.csgraph.breadth_first_order(self._graph, centre, return_predecessors=False)[:count]
