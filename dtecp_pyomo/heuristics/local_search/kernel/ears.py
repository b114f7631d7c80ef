"""Whether a move keeps the network two-edge-connected, without walking all of it.

A cheap network is mostly long paths of nodes of degree two. We call such a path an *ear*, and the nodes
where ears end *branches*. A move splits the ears at its own nodes. Each piece then counts as one edge, and
the search for a bridge runs on that *sketch* of the network.

Take the ring 0-1-…-99, which is one ear from 0 to 0. A move removes 10-11 and 50-51, which leaves the pieces
0…10, 11…50 and 51…0. Adding 10-50 and 11-51 joins them into a ring of five nodes, so the move is good.
Adding 10-51 and 11-50 makes two rings, so it is not.

See "Local search" in docs/algorithm.md.
"""

from typing import Any, NamedTuple

import numpy as np

from ....arrays import Ints
from ....compiling.jit import compiled, inlined
from .network import Network, across

SIZES = np.dtype([("ears", np.int64), ("branches", np.int64), ("edges", np.int64), ("arcs", np.int64)])
_INNER, _SPLIT = -1, -2  # in place of a branch's number: a node inside an ear, and one that a move touches
_NONE = -1
_EDGES_PER_STEP = 4  # of tracing


class Move(NamedTuple):
    edges: Ints  # to toggle; the caller says how many count
    holds: Ints  # for each edge, 1 if the move removes it (and 1 or 0 if it adds it)


class Sketch(NamedTuple):
    """A small graph as linked lists. Arcs 2k and 2k + 1 are the two directions of one edge."""

    first_arc: Ints
    next_arc: Ints
    target: Ints
    # For each node, in the search for a bridge:
    number: Ints  # its turn in the search
    lowest: Ints  # the lowest number that an arc from its subtree leads to
    entry: Ints  # the arc that led to it


class Ears(NamedTuple):
    sequence: Ints  # the chosen edges, ear after ear
    starts: Ints  # of each ear in the sequence
    first_branch: Ints
    last_branch: Ints
    branch: Ints  # each node's number among the branches, or _INNER
    place: Ints  # for an inner node, where the edge after it stands in the sequence
    traced: Ints  # marks an ear's last edge, so that it is not traced again from there
    nodes: Ints  # scratch
    sketch: Sketch
    sizes: Any  # a record of type SIZES


@compiled
def trace(net: Network, ears: Ears) -> None:
    """Find the ears of the network as it is now."""
    sizes, starts = ears.sizes, net.graph.starts
    _number_branches(net, ears)
    sizes.ears = sizes.edges = 0
    for number in range(sizes.branches):
        node = ears.nodes[number]
        for place in range(starts[node], starts[node] + net.degree[node]):
            edge = net.incident[place]
            if ears.traced[edge]:
                ears.traced[edge] = 0
            else:
                _follow_ear(net, ears, node, edge)
    ears.starts[sizes.ears] = sizes.edges
    net.tally.steps += sizes.edges // _EDGES_PER_STEP


@compiled
def survives(net: Network, ears: Ears, move: Move, length: int) -> bool:
    """Whether the traced network is two-edge-connected once the move's first edges are toggled."""
    splits = _split_ears(net, ears, move, length)
    size = ears.sizes.branches + splits
    ears.sizes.arcs = 0
    for node in range(size):
        ears.sketch.first_arc[node] = _NONE
    _draw_pieces(ears, move, splits)
    for index in range(length):
        edge = move.edges[index]
        if not net.chosen[edge]:
            _draw(ears, ears.branch[net.graph.tails[edge]], ears.branch[net.graph.heads[edge]])
    for index in range(splits):
        ears.branch[ears.nodes[index]] = _INNER
    net.tally.steps += ears.sizes.arcs // 2
    return _is_bridgeless(ears.sketch, size)


@inlined
def _number_branches(net: Network, ears: Ears) -> None:
    count = 0
    for node in range(len(net.degree)):
        ears.branch[node] = _INNER
        if net.degree[node] != 2 or node == 0:  # a ring needs a branch too
            ears.branch[node], ears.nodes[count] = count, node
            count += 1
    ears.sizes.branches = count


@inlined
def _follow_ear(net: Network, ears: Ears, node: int, edge: int) -> None:
    ear, length = ears.sizes.ears, ears.sizes.edges
    ears.starts[ear], ears.first_branch[ear] = length, ears.branch[node]
    while True:
        ears.sequence[length] = edge
        length += 1
        node = across(net.graph, edge, node)
        if ears.branch[node] != _INNER:
            break
        ears.place[node] = length
        first = net.graph.starts[node]
        edge = net.incident[first] + net.incident[first + 1] - edge  # the node's other edge
    ears.traced[edge], ears.last_branch[ear] = 1, ears.branch[node]
    ears.sizes.ears, ears.sizes.edges = ear + 1, length


@inlined
def _split_ears(net: Network, ears: Ears, move: Move, length: int) -> int:
    """Make branches of the move's inner nodes, list them in the order of the sequence, and count them."""
    count = 0
    for index in range(length):
        for node in (net.graph.tails[move.edges[index]], net.graph.heads[move.edges[index]]):
            if ears.branch[node] == _INNER:
                ears.branch[node] = _SPLIT
                at = count
                while at > 0 and ears.place[ears.nodes[at - 1]] > ears.place[node]:
                    ears.nodes[at] = ears.nodes[at - 1]
                    at -= 1
                ears.nodes[at] = node
                count += 1
    for index in range(count):
        ears.branch[ears.nodes[index]] = ears.sizes.branches + index
    return count


@inlined
def _draw_pieces(ears: Ears, move: Move, splits: int) -> None:
    """A removed edge has a branch at each end by now, so it is a piece of its own, and is left out."""
    split = 0
    for ear in range(ears.sizes.ears):
        start, previous = ears.starts[ear], ears.first_branch[ear]
        while split < splits and ears.place[ears.nodes[split]] < ears.starts[ear + 1]:
            node = ears.nodes[split]
            if not move.holds[ears.sequence[start]]:
                _draw(ears, previous, ears.branch[node])
            start, previous = ears.place[node], ears.branch[node]
            split += 1
        if not move.holds[ears.sequence[start]]:
            _draw(ears, previous, ears.last_branch[ear])


@inlined
def _draw(ears: Ears, one: int, other: int) -> None:
    sketch, arc = ears.sketch, ears.sizes.arcs
    sketch.target[arc], sketch.next_arc[arc] = other, sketch.first_arc[one]
    sketch.first_arc[one] = arc
    sketch.target[arc + 1], sketch.next_arc[arc + 1] = one, sketch.first_arc[other]
    sketch.first_arc[other] = arc + 1
    ears.sizes.arcs = arc + 2


@inlined
def _is_bridgeless(sketch: Sketch, size: int) -> bool:
    """Tarjan's depth-first test: an arc is a bridge if nothing below it leads back above it."""
    number, lowest, entry = sketch.number, sketch.lowest, sketch.entry
    for node in range(size):
        number[node] = _NONE
    number[0], lowest[0], entry[0] = 0, 0, _NONE
    node, count = 0, 1
    while True:
        arc = sketch.first_arc[node]
        if arc != _NONE:
            other, sketch.first_arc[node] = sketch.target[arc], sketch.next_arc[arc]
            if number[other] == _NONE:
                number[other], lowest[other], entry[other] = count, count, arc
                node, count = other, count + 1
            elif arc != entry[node] ^ 1:
                lowest[node] = min(lowest[node], number[other])
        elif node == 0:
            return count == size
        elif lowest[node] == number[node]:
            return False
        else:
            parent = sketch.target[entry[node] ^ 1]
            lowest[parent] = min(lowest[parent], lowest[node])
            node = parent
