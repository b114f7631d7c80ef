"""Moves that make a network cheaper: chains that remove and add edges in turn, after Lin and Kernighan.

A chain leaves its start by removing an edge, and goes on for as long as it has saved more than it has spent.
It may close with an edge back to the start, which keeps all degrees, and covers 2-opt and Or-opt. It may also
end open, which changes the degrees at its ends, so the network need not be a tour.

The ring a-c-b-d crosses itself on the corners a, b, c, d of a square with sides 10. The chain from a removes
a-c (its gain is 14), adds c-d (4), removes d-b (18), and closes with b-a (8).

See "Local search" in docs/algorithm.md.
"""

from typing import Any, NamedTuple

import numpy as np

from ....arrays import Floats, Ints
from ....compiling.jit import compiled, inlined
from .ears import Ears, Move, survives, trace
from .network import EPSILON, Network, across, keep_if_best, objective, toggle


class ChainTuning(NamedTuple):
    longest: int = 6  # edges; longer chains find more per kick, but less per second
    first_breadth: int = 7  # choices for the first added edge, which matters most
    later_breadth: int = 4
    overhead: int = 10  # steps that a start costs, whatever it finds


START = np.dtype(
    [
        ("node", np.int64),
        ("has_surplus", np.bool_),  # whether it has more than two edges
        ("credit", float),  # the potential that it frees by losing one of those
        ("spare", np.int64),  # the cheapest edge to stand in for the one that it loses
        ("spare_price", float),
    ]
)
LENGTHS = np.dtype([("queue", np.int64), ("log", np.int64)])
_NONE = -1


class Chain(NamedTuple):
    """The stack of a depth-first search. Even levels remove an edge, and odd ones add one."""

    move: Move
    nodes: Ints  # where each level stands
    cursors: Ints  # how many of that node's edges it has looked at
    tried: Ints  # and how many of them it has followed
    gains: Floats  # before its own edge
    closing: Ints  # for each node, an unchosen edge from it to the start, or _NONE
    start: Any  # a record of type START
    tuning: ChainTuning


class Search(NamedTuple):
    net: Network
    ears: Ears
    chain: Chain
    queue: Ints  # the nodes to start a chain from, because something has changed at them
    queued: Ints
    log: Ints  # the edges toggled since the last kick began, so that it can be undone
    lengths: Any  # a record of type LENGTHS


@compiled
def descend(search: Search, last_step: int) -> None:
    """Make moves until no queued node has one."""
    while search.lengths.queue and search.net.tally.steps < last_step:
        search.lengths.queue -= 1
        node = search.queue[search.lengths.queue]
        search.queued[node] = 0
        _improve_from(search, node)
    keep_if_best(search.net)


@compiled
def wake(search: Search, edge: int) -> None:
    """Queue the edge's ends."""
    for node in (search.net.graph.tails[edge], search.net.graph.heads[edge]):
        if not search.queued[node]:
            search.queued[node] = 1
            search.queue[search.lengths.queue] = node
            search.lengths.queue += 1


@inlined
def record(search: Search, edge: int) -> None:
    """Note that the edge has been toggled."""
    search.log[search.lengths.log] = edge
    search.lengths.log += 1
    wake(search, edge)


@inlined
def _improve_from(search: Search, node: int) -> None:
    """Make the first move from this node that pays, if there is one."""
    net, chain, graph = search.net, search.chain, search.net.graph
    _prepare_start(net, chain, node)
    pays_alone = chain.start.spare_price + graph.potentials[node] < 0
    if not (pays_alone and _commit_with(search, 0, chain.start.spare)):
        _explore(search)
    for place in range(graph.starts[node], graph.starts[node + 1]):
        chain.closing[across(graph, graph.around[place], node)] = _NONE
    net.tally.steps += chain.tuning.overhead


@inlined
def _prepare_start(net: Network, chain: Chain, node: int) -> None:
    graph, start = net.graph, chain.start
    start.node, start.has_surplus = node, net.degree[node] > 2
    start.credit = graph.potentials[node] if start.has_surplus else 0.0
    start.spare, start.spare_price = _NONE, np.inf
    for place in range(graph.starts[node + 1] - 1, graph.starts[node] - 1, -1):  # so the cheapest comes last
        edge = graph.around[place]
        if not net.chosen[edge]:
            other = across(graph, edge, node)
            chain.closing[other] = edge
            price = _price(net, chain, 0, edge) + graph.potentials[other]
            if price <= start.spare_price:
                start.spare, start.spare_price = edge, price


@inlined
def _explore(search: Search) -> None:
    """Grow chains depth first, until one can be finished at a profit."""
    net, chain, move = search.net, search.chain, search.chain.move
    level = steps = 0
    _enter_level(chain, level, chain.start.node, chain.start.credit)
    while level >= 0:
        steps += 1
        edge, adding = _next_edge(net, chain, level), level & 1
        if edge == _NONE:
            level -= 1
            if level >= 0:
                move.holds[move.edges[level]] = 0
            continue
        if net.chosen[edge] == adding or move.holds[edge] or net.locked[edge]:
            continue
        gain = chain.gains[level] + (1 - 2 * adding) * _price(net, chain, level, edge)
        if adding and gain <= EPSILON:
            continue
        chain.tried[level] += 1
        move.edges[level], move.holds[edge] = edge, 1
        node, length = across(net.graph, edge, chain.nodes[level]), level + 1
        if _close(search, length, node, gain) or _end_open(search, length, node, gain):
            for index in range(length):
                move.holds[move.edges[index]] = 0
            break
        if length + 1 < chain.tuning.longest:
            level = length
            _enter_level(chain, level, node, gain)
        else:
            move.holds[edge] = 0
    net.tally.steps += steps


@inlined
def _enter_level(chain: Chain, level: int, node: int, gain: float) -> None:
    chain.nodes[level], chain.gains[level] = node, gain
    chain.cursors[level] = chain.tried[level] = 0


@inlined
def _next_edge(net: Network, chain: Chain, level: int) -> int:
    """The next edge to look at on this level, or _NONE if no more is worth it."""
    graph, node, cursor = net.graph, chain.nodes[level], chain.cursors[level]
    chain.cursors[level] += 1
    place = graph.starts[node] + cursor
    if level & 1 == 0:
        return net.incident[place] if cursor < net.degree[node] else _NONE
    breadth = chain.tuning.first_breadth if level == 1 else chain.tuning.later_breadth
    if place == graph.starts[node + 1] or chain.tried[level] == breadth:
        return _NONE
    edge = graph.around[place]
    return edge if graph.levelled[edge] < chain.gains[level] else _NONE


@inlined
def _close(search: Search, length: int, node: int, gain: float) -> bool:
    """After a removal, try the edge back to the start."""
    chain = search.chain
    edge = chain.closing[node] if length & 1 else _NONE
    if edge == _NONE or chain.move.holds[edge]:
        return False
    pays = gain - chain.start.credit - _price(search.net, chain, length, edge) > EPSILON
    return pays and _commit_with(search, length, edge)


@inlined
def _end_open(search: Search, length: int, node: int, gain: float) -> bool:
    """Try to stop here. The node gains or loses a degree, and so pays or earns its potential."""
    net, start, removed = search.net, search.chain.start, length & 1
    if node == start.node or (removed and net.degree[node] <= 2):
        return False
    gain += (2 * removed - 1) * net.graph.potentials[node]
    if start.has_surplus:
        return gain > EPSILON and _commit(search, length)
    if start.spare == _NONE or search.chain.move.holds[start.spare]:
        return False
    return gain - start.spare_price > EPSILON and _commit_with(search, length, start.spare)


@inlined
def _price(net: Network, chain: Chain, length: int, edge: int) -> float:
    """The edge's levelled cost with its penalties, once the chain's first edges are toggled."""
    rules = net.rules
    clashes, slot = net.blocked[edge], rules.slot[edge]
    if slot:
        for index in range(length):
            other = chain.move.edges[index]
            clashes += (1 - 2 * net.chosen[other]) * rules.clash[slot, rules.slot[other]]
    return net.graph.levelled[edge] + net.tally.penalty * clashes


@inlined
def _commit_with(search: Search, length: int, last_edge: int) -> bool:
    search.chain.move.edges[length] = last_edge
    return _commit(search, length + 1)


@compiled
def _commit(search: Search, length: int) -> bool:
    """Make the move if the network survives it and it really pays: the gain knew nothing of users' rows."""
    net, move = search.net, search.chain.move
    if search.lengths.log + length > len(search.log) or not survives(net, search.ears, move, length):
        return False
    before = objective(net)
    for index in range(length):
        toggle(net, move.edges[index])
    if objective(net) > before - EPSILON:
        for index in range(length):
            toggle(net, move.edges[index])
        return False
    for index in range(length):
        record(search, move.edges[index])
    trace(net, search.ears)
    return True
