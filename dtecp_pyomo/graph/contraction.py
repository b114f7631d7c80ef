"""Contracting the part of a network that stays as it is, so that work on the rest does not grow with it.

Each two-edge-connected piece becomes one node, and so does the inside of each path. A change among the pinned
sites keeps the whole network two-edge-connected exactly if it keeps the small graph so.

On the ring 0-1-…-999, pinning {0, …, 9, 500, …, 509} leaves 22 nodes: those 20, one for the path 10…499, and
one for the path 510…999.
"""

import numpy as np
from scipy import sparse  # csgraph loads on first use, which spares small solves the wait

from ..arrays import Ints, Mask
from .algorithms import bridgeless_components


def contracted(ends: Ints, pinned: Mask, in_pieces: Mask, in_paths: Mask) -> Ints:
    """The node of each site, given the two rows of `ends` of the links that stay.

    `in_pieces` and `in_paths` mark the links that may vanish in either way. No path takes in a pinned site.
    """
    # Paths go first as well as last, since they are quick to find and leave little for the bridge search.
    nodes = _along_paths(ends, pinned, in_paths, np.arange(len(pinned)))
    inner = nodes[ends[:, in_pieces]]
    nodes = bridgeless_components(nodes.max() + 1, *inner[:, inner[0] != inner[1]])[nodes]
    return _along_paths(ends, pinned, in_paths, nodes)


def _along_paths(ends: Ints, pinned: Mask, in_paths: Mask, nodes: Ints) -> Ints:
    """Merge neighbours that both have degree two. `nodes` holds the mergers so far."""
    between = nodes[ends[0]] != nodes[ends[1]]
    on_path = np.bincount(nodes[ends[:, between]].ravel(), minlength=nodes.max() + 1) == 2
    on_path[nodes[pinned]] = False
    tails, heads = nodes[ends[:, between & in_paths & on_path[nodes[ends]].all(axis=0)]]
    joined = sparse.csr_array((np.ones(len(tails)), (tails, heads)), (len(on_path),) * 2)
    return sparse.csgraph.connected_components(joined, directed=False)[1][nodes]
