"""The compiled local search, on any two-edge-connected network: it need not be a tour.

A move is a chain that removes and adds edges in turn, as in Lin and Kernighan's search, so it covers 2-opt
and Or-opt. A chain may also end at a node of degree three, which lets the search leave the tours and come
back. Broken conflicts and side rows are allowed at a price, which adapts as the search goes.

Numba's cache notices changes to one file only, so all compiled code stays in this one.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from ..arrays import Floats, Ints

LONGEST_CHAIN = 6  # longer chains find more per kick, but less per second
_BREADTH = (7, 4)  # additions tried at each depth
_EPSILON = 1e-7
_DEAREST = 100  # a broken conflict costs at most so many temperatures

# Nothing here allocates, so Numba need not count references to the arrays.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_compiled = njit(**_OPTIONS, no_cpython_wrapper=True, no_cfunc_wrapper=True)
_inlined = njit(**_OPTIONS, inline="always")


def _entry_point(function: Callable[..., None]) -> Any:
    try:
        return njit(**_OPTIONS, nogil=True, cache=True)(function)
    except RuntimeError:  # there is no folder to write the cache to
        return njit(**_OPTIONS, nogil=True)(function)


# Places in Network.totals and Network.counts.
COST, FAULTS, PENALTY, BEST = range(4)
EARS, BRANCHES, QUEUED, LOGGED, BEST_SIZE, STEPS, SIZE, ROUNDS = range(8)


class Graph(NamedTuple):
    """The candidate edges. `starts` and `around` list each node's edges, by levelled cost."""

    tails: Ints
    heads: Ints
    costs: Floats
    starts: Ints
    around: Ints
    levelled: Floats  # costs less the potentials of both ends, which steers chains to the edges that matter
    potentials: Floats


class Rules(NamedTuple):
    """An edge's rivals are some slices of `rivals`: one for its pairs, and one for each of its groups."""

    slice_starts: Ints
    slices: Ints
    rivals: Ints
    slot: Ints  # into `clash`, a table of conflicts that only guides the search
    clash: np.ndarray
    entry_starts: Ints  # each edge's entries in the side rows, which are ≥ rows
    entry_rows: Ints
    entry_values: Floats


class Network(NamedTuple):
    chosen: Ints
    locked: Ints
    degree: Ints
    incident: Ints  # each node's chosen edges, from Graph.starts on
    blocked: Ints  # how many chosen edges are in conflict with each edge
    shortfall: Floats  # of each side row
    totals: Floats
    counts: Ints
    queue: Ints  # nodes to search from
    queued: Ints
    log: Ints  # edges toggled since the last accepted network
    best: Ints
    weights: Ints  # of the nodes, in the tabu search
    resting: Ints  # the last round in which each edge is tabu


class Ears(NamedTuple):
    """The network as paths between its branch nodes, so that a move is tested without walking it."""

    sequence: Ints  # the chosen edges, ear after ear
    ears: Ints  # rows of (start in the sequence, first branch, last branch)
    branch: Ints  # each node's number among the branch nodes, or -1
    place: Ints  # for other nodes, where the edge after it stands in the sequence
    seen: Ints
    points: Ints  # scratch, for the small graph that a move leaves
    first_arc: Ints
    arcs: Ints
    visit: Ints


class Chain(NamedTuple):
    edges: Ints
    nodes: Ints
    cursors: Ints
    tried: Ints
    gains: Floats
    holds: Ints  # for each edge, whether it is in the chain
    closing: Ints  # for each node, the edge from it to the chain's start, or -1


@_inlined
def _across(graph: Graph, edge: int, node: int) -> int:
    return graph.tails[edge] + graph.heads[edge] - node


@_inlined
def _objective(net: Network) -> float:
    return net.totals[COST] + net.totals[PENALTY] * net.totals[FAULTS]


@_inlined
def _fault(shortfall: float) -> float:
    return np.ceil(shortfall - 1e-9) if shortfall > 1e-9 else 0.0


@_compiled
def _wake(graph: Graph, net: Network, edge: int) -> None:
    for node in (graph.tails[edge], graph.heads[edge]):
        if not net.queued[node]:
            net.queued[node] = 1
            net.queue[net.counts[QUEUED]] = node
            net.counts[QUEUED] += 1


@_compiled
def _toggle(graph: Graph, rules: Rules, net: Network, edge: int) -> None:
    sign = 1 - 2 * net.chosen[edge]
    net.chosen[edge] += sign
    for node in (graph.tails[edge], graph.heads[edge]):
        end = graph.starts[node] + net.degree[node]
        net.degree[node] += sign
        if sign > 0:
            net.incident[end] = edge
        else:
            for place in range(graph.starts[node], end):
                if net.incident[place] == edge:
                    net.incident[place] = net.incident[end - 1]
    net.totals[COST] += sign * graph.costs[edge]
    net.totals[FAULTS] += sign * net.blocked[edge]
    own = net.blocked[edge]
    for index in range(rules.slice_starts[edge], rules.slice_starts[edge + 1]):
        for place in range(rules.slices[index, 0], rules.slices[index, 1]):
            net.blocked[rules.rivals[place]] += sign
    net.blocked[edge] = own  # a group's slice holds the edge itself
    for entry in range(rules.entry_starts[edge], rules.entry_starts[edge + 1]):
        row = rules.entry_rows[entry]
        net.totals[FAULTS] -= _fault(net.shortfall[row])
        net.shortfall[row] -= sign * rules.entry_values[entry]
        net.totals[FAULTS] += _fault(net.shortfall[row])


@_compiled
def _trace_ears(graph: Graph, net: Network, ears: Ears) -> None:
    branches = 0
    for node in range(len(net.degree)):
        ears.branch[node] = -1
        if net.degree[node] != 2 or node == 0:
            ears.branch[node] = branches
            ears.points[branches] = node
            branches += 1
    count = size = 0
    for number in range(branches):
        start = ears.points[number]
        for place in range(graph.starts[start], graph.starts[start] + net.degree[start]):
            edge = net.incident[place]
            if ears.seen[edge]:
                ears.seen[edge] = 0
                continue
            ears.ears[count, 0] = size
            node = start
            while True:
                ears.sequence[size] = edge
                size += 1
                node = _across(graph, edge, node)
                if ears.branch[node] >= 0:
                    break
                ears.place[node] = size
                edge = net.incident[graph.starts[node]] + net.incident[graph.starts[node] + 1] - edge
            ears.seen[edge] = 1  # until its other end comes by
            ears.ears[count, 1] = number
            ears.ears[count, 2] = ears.branch[node]
            count += 1
    ears.ears[count, 0] = size
    net.counts[EARS], net.counts[BRANCHES], net.counts[SIZE] = count, branches, size
    net.counts[STEPS] += size // 4


@_inlined
def _link(ears: Ears, arc: int, one: int, other: int) -> int:
    ears.arcs[arc, 0], ears.arcs[arc, 1] = other, ears.first_arc[one]
    ears.first_arc[one] = arc
    ears.arcs[arc + 1, 0], ears.arcs[arc + 1, 1] = one, ears.first_arc[other]
    ears.first_arc[other] = arc + 1
    return arc + 2


@_compiled
def _bridgeless(ears: Ears, size: int) -> bool:
    """Tarjan's test, on the small graph. `visit` has rows of (number, lowest reached, arc that led here)."""
    visit = ears.visit
    for node in range(size):
        visit[node, 0] = -1
    visit[0, 0], visit[0, 1], visit[0, 2] = 0, 0, -2
    node, count = 0, 1
    while True:
        arc = ears.first_arc[node]
        if arc >= 0:
            other, ears.first_arc[node] = ears.arcs[arc, 0], ears.arcs[arc, 1]
            if visit[other, 0] < 0:
                visit[other, 0], visit[other, 1], visit[other, 2] = count, count, arc
                node, count = other, count + 1
            elif arc != visit[node, 2] ^ 1:
                visit[node, 1] = min(visit[node, 1], visit[other, 0])
        elif node == 0:
            return count == size
        elif visit[node, 1] == visit[node, 0]:
            return False
        else:
            parent = ears.arcs[visit[node, 2] ^ 1, 0]
            visit[parent, 1] = min(visit[parent, 1], visit[node, 1])
            node = parent


@_compiled
def _survives(graph: Graph, net: Network, ears: Ears, chain: Chain, length: int) -> bool:
    """Whether the network stays two-edge-connected when the chain's edges are toggled."""
    branches, count = net.counts[BRANCHES], 0
    for index in range(length):  # the chain's nodes split the ears, so sort them along the sequence
        for node in (graph.tails[chain.edges[index]], graph.heads[chain.edges[index]]):
            if ears.branch[node] == -1:
                ears.branch[node] = -2
                at = count
                while at > 0 and ears.place[ears.points[at - 1]] > ears.place[node]:
                    ears.points[at] = ears.points[at - 1]
                    at -= 1
                ears.points[at] = node
                count += 1
    for index in range(count):
        ears.branch[ears.points[index]] = branches + index
    for node in range(branches + count):
        ears.first_arc[node] = -1

    arc = passed = 0
    for ear in range(net.counts[EARS]):
        start, previous = ears.ears[ear, 0], ears.ears[ear, 1]
        while passed < count and ears.place[ears.points[passed]] < ears.ears[ear + 1, 0]:
            if not chain.holds[ears.sequence[start]]:
                arc = _link(ears, arc, previous, branches + passed)
            start, previous = ears.place[ears.points[passed]], branches + passed
            passed += 1
        if not chain.holds[ears.sequence[start]]:
            arc = _link(ears, arc, previous, ears.ears[ear, 2])
    for index in range(length):
        edge = chain.edges[index]
        if not net.chosen[edge]:
            arc = _link(ears, arc, ears.branch[graph.tails[edge]], ears.branch[graph.heads[edge]])
    for index in range(count):
        ears.branch[ears.points[index]] = -1
    net.counts[STEPS] += arc // 2
    return _bridgeless(ears, branches + count)


@_compiled
def _commit(graph: Graph, rules: Rules, net: Network, ears: Ears, chain: Chain, length: int) -> bool:
    """Make the move if the network survives it and it really pays."""
    if net.counts[LOGGED] + length > len(net.log) or not _survives(graph, net, ears, chain, length):
        return False
    before = _objective(net)
    for index in range(length):
        _toggle(graph, rules, net, chain.edges[index])
    if _objective(net) > before - _EPSILON:
        for index in range(length):
            _toggle(graph, rules, net, chain.edges[index])
        return False
    for index in range(length):
        net.log[net.counts[LOGGED]] = chain.edges[index]
        net.counts[LOGGED] += 1
        _wake(graph, net, chain.edges[index])
    _trace_ears(graph, net, ears)
    return True


@_inlined
def _price(graph: Graph, rules: Rules, net: Network, chain: Chain, length: int, edge: int) -> float:
    """The edge's cost with its penalties, once the chain's first edges are toggled."""
    clashes, slot = net.blocked[edge], rules.slot[edge]
    if slot:
        for index in range(length):
            other = chain.edges[index]
            clashes += (1 - 2 * net.chosen[other]) * rules.clash[slot, rules.slot[other]]
    return graph.levelled[edge] + net.totals[PENALTY] * clashes


@_compiled
def _close(
    graph: Graph, rules: Rules, net: Network, ears: Ears, chain: Chain, length: int, edge: int
) -> bool:
    """Try the chain with one more edge added."""
    chain.edges[length] = edge
    return _commit(graph, rules, net, ears, chain, length + 1)


@_compiled
def _improve_from(graph: Graph, rules: Rules, net: Network, ears: Ears, chain: Chain, start: int) -> None:
    """Search depth first for a chain from this node that pays, and make the first one found."""
    spare, spare_price = -1, np.inf  # the cheapest edge that can stand in for one removed at the start
    for place in range(graph.starts[start + 1] - 1, graph.starts[start] - 1, -1):
        edge = graph.around[place]
        if not net.chosen[edge]:
            chain.closing[_across(graph, edge, start)] = edge
            price = _price(graph, rules, net, chain, 0, edge) + graph.potentials[_across(graph, edge, start)]
            if price <= spare_price:
                spare, spare_price = edge, price
    done = spare_price + graph.potentials[start] < 0 and _close(graph, rules, net, ears, chain, 0, spare)
    loose_start = net.degree[start] > 2

    # A chain that does not close changes the degrees at its ends, and so pays or earns their potentials.
    opening = graph.potentials[start] if loose_start else 0.0

    level = steps = 0
    chain.nodes[0], chain.cursors[0], chain.gains[0] = start, 0, opening
    while level >= 0 and not done:
        steps += 1
        node, adding = chain.nodes[level], level & 1
        place = graph.starts[node] + chain.cursors[level]
        chain.cursors[level] += 1
        if adding:
            spent = place == graph.starts[node + 1] or chain.tried[level] == _BREADTH[level // 2]
            spent = spent or graph.levelled[graph.around[place]] >= chain.gains[level]
            edge = -1 if spent else graph.around[place]
        else:
            edge = net.incident[place] if place < graph.starts[node] + net.degree[node] else -1
        if edge < 0:
            level -= 1
            if level >= 0:
                chain.holds[chain.edges[level]] = 0
            continue
        if net.chosen[edge] == adding or chain.holds[edge] or net.locked[edge]:
            continue
        gain = chain.gains[level] + (1 - 2 * adding) * _price(graph, rules, net, chain, level, edge)
        if adding and gain <= _EPSILON:
            continue

        chain.tried[level] += 1
        chain.edges[level], chain.holds[edge] = edge, 1
        node, length = _across(graph, edge, node), level + 1
        last = -1 if adding else chain.closing[node]
        if (
            last >= 0
            and not chain.holds[last]
            and gain - opening - _price(graph, rules, net, chain, length, last) > _EPSILON
        ):
            done = _close(graph, rules, net, ears, chain, length, last)
        if not done and node != start and (adding or net.degree[node] > 2):
            final = gain + (1 - 2 * adding) * graph.potentials[node]
            if loose_start:
                done = final > _EPSILON and _commit(graph, rules, net, ears, chain, length)
            elif spare >= 0 and not chain.holds[spare] and final - spare_price > _EPSILON:
                done = _close(graph, rules, net, ears, chain, length, spare)
        if length + 1 < LONGEST_CHAIN or done:
            level = length
            chain.nodes[level], chain.cursors[level], chain.tried[level], chain.gains[level] = (
                node,
                0,
                0,
                gain,
            )
        else:
            chain.holds[edge] = 0

    for index in range(level):
        chain.holds[chain.edges[index]] = 0
    for place in range(graph.starts[start], graph.starts[start + 1]):
        chain.closing[_across(graph, graph.around[place], start)] = -1
    net.counts[STEPS] += steps + 10


@_compiled
def _descend(graph: Graph, rules: Rules, net: Network, ears: Ears, chain: Chain, last_step: int) -> None:
    while net.counts[QUEUED] and net.counts[STEPS] < last_step:
        net.counts[QUEUED] -= 1
        node = net.queue[net.counts[QUEUED]]
        net.queued[node] = 0
        _improve_from(graph, rules, net, ears, chain, node)
    _keep_if_best(net, ears)


@_compiled
def _keep_if_best(net: Network, ears: Ears) -> None:
    if net.totals[FAULTS] == 0 and net.totals[COST] < net.totals[BEST] - _EPSILON:
        net.totals[BEST], net.counts[BEST_SIZE] = net.totals[COST], net.counts[SIZE]
        for index in range(net.counts[SIZE]):
            net.best[index] = ears.sequence[index]


@_compiled
def _kick(graph: Graph, rules: Rules, net: Network, ears: Ears) -> int:
    """Force a few nearby edges into the network and lock them. They are the first entries of the log."""
    node, forced, wanted = np.random.randint(len(net.degree)), 0, np.random.randint(1, 4)
    for _ in range(4 * wanted):
        edge = graph.around[np.random.randint(graph.starts[node], graph.starts[node + 1])]
        node = _across(graph, edge, node)
        if forced < wanted and not net.chosen[edge] and (net.blocked[edge] < 3 or np.random.random() < 0.2):
            _toggle(graph, rules, net, edge)
            _wake(graph, net, edge)
            net.locked[edge], net.log[forced] = 1, edge
            forced += 1
            for _ in range(np.random.randint(3)):
                node = _across(
                    graph, graph.around[np.random.randint(graph.starts[node], graph.starts[node + 1])], node
                )
    net.counts[LOGGED] = forced
    _trace_ears(graph, net, ears)
    if net.totals[FAULTS]:
        for index in range(net.counts[SIZE]):
            if net.blocked[ears.sequence[index]]:
                _wake(graph, net, ears.sequence[index])
    return forced


@_inlined
def _need(graph: Graph, net: Network, edge: int, degree: int) -> int:
    """The weights of the edge's ends that have less than this degree."""
    tail, head = graph.tails[edge], graph.heads[edge]
    return net.weights[tail] * (net.degree[tail] < degree) + net.weights[head] * (net.degree[head] < degree)


@_compiled
def _displace(graph: Graph, rules: Rules, net: Network, edge: int, really: bool) -> float:
    """What it costs the nodes if the edge's chosen rivals make way for it. If `really`, they do."""
    loss, left = 0.0, net.blocked[edge]
    for index in range(rules.slice_starts[edge], rules.slice_starts[edge + 1]):
        for place in range(rules.slices[index, 0], rules.slices[index, 1]):
            rival = rules.rivals[place]
            if left == 0:
                return loss
            if net.chosen[rival] and rival != edge:
                left -= 1
                loss += np.inf if net.locked[rival] else _need(graph, net, rival, 3)
                if really and not net.locked[rival]:
                    _toggle(graph, rules, net, rival)
                    net.resting[rival] = net.counts[ROUNDS] + 2 + np.random.randint(4)
    return loss


@_compiled
def _seek(graph: Graph, rules: Rules, net: Network, ears: Ears, chain: Chain, last_step: int) -> bool:
    """Tabu search for any network, where conflicts are dense: keep them all, and let degrees fall short.

    A node gains weight while it lacks an edge, until it is worth displacing the edges of others.
    """
    size = len(net.degree)
    for edge in range(len(net.chosen)):
        if net.locked[edge] and not net.chosen[edge]:
            _toggle(graph, rules, net, edge)
    while net.counts[STEPS] < last_step:
        net.counts[ROUNDS] += 1
        net.counts[STEPS] += 20 + size // 8
        lacking = 0
        for node in range(size):
            ears.points[lacking] = node
            lacking += net.degree[node] < 2
        if lacking == 0:
            _trace_ears(graph, net, ears)
            if 2 * net.counts[SIZE] == net.degree.sum() and _survives(graph, net, ears, chain, 0):
                return True
        node = ears.points[np.random.randint(lacking)] if lacking else np.random.randint(size)
        net.weights[node] += 1
        if net.counts[ROUNDS] % (2 * size) == 0:  # old weights fade
            for other in range(size):
                net.weights[other] = net.weights[other] // 2 + 1
        best, best_score = -1, -np.inf
        for place in range(graph.starts[node], graph.starts[node + 1]):
            edge = graph.around[place]
            if not net.chosen[edge] and net.resting[edge] < net.counts[ROUNDS] and net.blocked[edge] < 5:
                score = (
                    _need(graph, net, edge, 2)
                    - _displace(graph, rules, net, edge, False)
                    + np.random.random()
                )
                if score > best_score:
                    best, best_score = edge, score
        if best >= 0 and (best_score > 0 or lacking == 0):
            _displace(graph, rules, net, best, True)
            _toggle(graph, rules, net, best)
    return False


@_entry_point
def search(
    graph: Graph,
    rules: Rules,
    net: Network,
    ears: Ears,
    chain: Chain,
    start: Ints,
    seeking: bool,
    steps: int,
    heat: float,
    seed: int,
) -> None:
    """Go on for so many steps, from the network `start` if given. The best valid one is kept in `best`.

    A kicked network is accepted as in simulated annealing, at the temperature `heat`. With `seeking`, run
    the tabu search in its place.
    """
    np.random.seed(seed)
    last_step = net.counts[STEPS] + steps
    if seeking:
        if _seek(graph, rules, net, ears, chain, last_step):
            _keep_if_best(net, ears)
        return
    if len(start):
        for edge in range(len(net.chosen)):
            if net.chosen[edge]:
                _toggle(graph, rules, net, edge)
        for edge in start:
            _toggle(graph, rules, net, edge)
            _wake(graph, net, edge)
        _trace_ears(graph, net, ears)
    while net.counts[QUEUED] and net.counts[STEPS] < last_step:
        net.counts[LOGGED] = 0
        _descend(graph, rules, net, ears, chain, min(last_step, net.counts[STEPS] + 100_000))

    while net.counts[STEPS] < last_step:
        threshold = _objective(net) - heat * np.log(np.random.random() + 1e-300)
        forced = _kick(graph, rules, net, ears)
        _descend(graph, rules, net, ears, chain, last_step + steps)
        for index in range(forced):
            net.locked[net.log[index]] = 0
            _wake(graph, net, net.log[index])
        _descend(graph, rules, net, ears, chain, last_step + steps)
        if _objective(net) > threshold + _EPSILON:
            for index in range(net.counts[LOGGED] - 1, -1, -1):
                _toggle(graph, rules, net, net.log[index])
        # Conflicts get dearer while some are broken, and cheaper while none is.
        if net.totals[FAULTS]:
            net.totals[PENALTY] = min(net.totals[PENALTY] * 1.003, _DEAREST * heat)
        else:
            net.totals[PENALTY] = max(net.totals[PENALTY] * 0.997, heat)
        net.counts[STEPS] += 10
    _trace_ears(graph, net, ears)
