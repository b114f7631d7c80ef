"""The sets of sites that part a terminal set, and that too little of a point leaves.

The graph is shrunk first. An edge that alone weighs enough is in no light cut. And a node may join the
neighbour that holds half its degree, since moving it to that neighbour's side makes no cut heavier. That can
hide a cut only if the node holds a site of a set, and the set without that node parts no set any more. If
all sites are in one terminal set, that set is the node alone, which is looked at before it goes.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Ints, Mask
from ...graph.algorithms import bridgeless_components, component_cuts, components
from ...graph.demands import NO_TERMINAL, Demands, parted_sets
from ...graph.subgraph import Subgraph
from ..protocol import MIN_VIOLATION, ZERO
from .reductions import Minor

_LARGE = 500  # nodes; the cut tree of more waits until the shrinking finds nothing


def light_sets(graph: Minor, terminal_sets: Ints, need: int, *, all_may_move: bool) -> Iterator[Mask]:
    """Sides of cuts lighter than `need` that part a terminal set. Exact, unless `all_may_move` hides some."""
    seen = set()
    for side in _light_sides(graph, terminal_sets, need, all_may_move):
        if 2 * np.count_nonzero(side) > len(side):
            side = ~side
        if (key := np.packbits(side).tobytes()) not in seen and parted_sets(terminal_sets, side):
            seen.add(key)
            yield side


def short_sides(graph: Minor, demands: Demands, *, is_integer: bool) -> Iterator[Mask]:
    """Sides that part a terminal set, and that fewer than `paths` links leave. Exact on whole links."""
    all_served = bool(demands.served.all())
    all_may_move = demands.is_everywhere or (all_served and not is_integer)
    if demands.paths == 2:
        # No light cut splits a ring of whole links. Nor need one cross a forced link, which is a bridge.
        whole = graph.weights > 1 - ZERO
        graph = graph.contract(bridgeless_components(graph.size, graph.tails[whole], graph.heads[whole]))
        graph = graph.contract(components(graph.size, *graph.node_of[demands.forced_ends]))
    return light_sets(graph, demands.terminal_sets, demands.paths, all_may_move=all_may_move)


def network_sides(network: Subgraph, demands: Demands) -> Iterator[Mask]:
    sites, ends = np.arange(network.size), (network.tails.astype(np.intp), network.heads.astype(np.intp))
    return short_sides(
        Minor(network.size, sites, *ends, np.ones(len(network.edges))), demands, is_integer=True
    )


def without_heavy_edges(graph: Minor, need: int) -> Minor:
    """Contract the edges that weigh `need`, until parallel ones add up to that no more."""
    while (heavy := (graph := graph.merge_parallel()).weights > need - ZERO).any():
        graph = graph.contract_edges(heavy)
    return graph


def _light_sides(graph: Minor, terminal_sets: Ints, need: int, all_may_move: bool) -> Iterator[Mask]:
    too_light, terminals, found = need - MIN_VIOLATION, terminal_sets != NO_TERMINAL, False
    while True:
        graph = graph.merge_parallel()
        if graph.size == 1:
            return
        is_terminal = np.bincount(graph.node_of, terminals, graph.size) > 0
        for node in np.flatnonzero(is_terminal & (graph.degrees < too_light)):
            side = graph.node_of == node
            found = found or bool(parted_sets(terminal_sets, side))
            yield side
        chosen = (graph.weights > need - ZERO) | _followed(graph, ~is_terminal | all_may_move)
        if not chosen.any():
            break
        graph = graph.contract_edges(chosen)

    if found and graph.size > _LARGE:
        return
    for side, _ in component_cuts(graph.size, graph.tails, graph.heads, graph.weights, too_light):
        yield side[graph.node_of]


def _followed(graph: Minor, may_move: Mask) -> Mask:
    """For each node that may move, one edge that holds half its degree, if it has any."""
    followed = np.full(graph.size, -1)
    for ends in (graph.tails, graph.heads):
        follows = np.flatnonzero(may_move[ends] & (graph.weights >= graph.degrees[ends] / 2 - 1e-9))
        followed[ends[follows]] = follows
    return np.bincount(followed[followed >= 0], minlength=len(graph.tails)) > 0
