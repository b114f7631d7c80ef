"""A network under change: some chosen edges among the candidates, and what they cost.

The one operation is `toggle`, which adds or removes an edge and keeps all sums current. The network may
break rules, and each broken one is a *violation* that costs a penalty.

Say a and b are in conflict, cost 3 and 4, and the penalty is 10. With a chosen, `blocked[b]` is 1. Adding b
then makes one violation, and the objective is 3 + 4 + 10.

See "Local search" in docs/algorithm.md.
"""

from typing import Any, NamedTuple

import numpy as np

from ....arrays import Floats, Ints
from ....compiling.jit import compiled, inlined

EPSILON = 1e-7  # a smaller gain may be a rounding error
ROW_TOLERANCE = 1e-9

TALLY = np.dtype(
    [
        ("cost", float),
        ("violations", float),
        ("penalty", float),  # for each violation
        ("best_cost", float),  # of the cheapest network so far that had no violation
        ("steps", np.int64),
    ]
)


class Graph(NamedTuple):
    """The edges in play. Those at node v are `around[starts[v]:starts[v + 1]]`, by levelled cost.

    In a region these are only some of the candidates. The others keep their numbers, and still block rivals.
    """

    tails: Ints
    heads: Ints
    costs: Floats
    starts: Ints
    around: Ints
    potentials: Floats  # the root LP's price of a degree at each node
    levelled: Floats  # costs less the potentials of both ends, so a remote node's edges do not look dear


class Rules(NamedTuple):
    """The conflicts, and the user's rows on the edges, each as a ≥ row."""

    # An edge's rivals are some slices of `rivals`: one for its pairs, and one for each of its groups.
    slice_starts: Ints
    slices: Ints
    rivals: Ints
    # clash[slot[e], slot[f]] is 1 if e and f are in conflict. Slot 0 is for edges that the table leaves out.
    slot: Ints
    clash: np.ndarray
    # Each edge's entries in the user's rows.
    entry_starts: Ints
    entry_rows: Ints
    entry_values: Floats


class Network(NamedTuple):
    graph: Graph
    rules: Rules
    chosen: Ints  # 1 or 0 for each edge
    locked: Ints  # 1 for the edges that must stay
    degree: Ints
    incident: Ints  # each node's chosen edges, from `graph.starts` on
    blocked: Ints  # how many chosen edges are in conflict with each edge
    shortfall: Floats  # of each of the user's rows
    best: Ints  # `chosen`, as it was at the best cost
    tally: Any  # a record of type TALLY


@inlined
def across(graph: Graph, edge: int, node: int) -> int:
    """The edge's other end."""
    return graph.tails[edge] + graph.heads[edge] - node


@inlined
def objective(net: Network) -> float:
    return net.tally.cost + net.tally.penalty * net.tally.violations


@compiled
def toggle(net: Network, edge: int) -> None:
    sign = _book(net, edge)
    _update_end(net, edge, net.graph.tails[edge], sign)
    _update_end(net, edge, net.graph.heads[edge], sign)


@inlined
def adopt(net: Network, wanted: Ints) -> None:
    """Make this the network, whatever was chosen before and on whichever graph."""
    graph = net.graph
    for edge in range(len(wanted)):
        if net.chosen[edge] != wanted[edge]:
            _book(net, edge)
    for node in range(len(net.degree)):
        net.degree[node] = 0
        for place in range(graph.starts[node], graph.starts[node + 1]):
            if net.chosen[graph.around[place]]:
                _update_end(net, graph.around[place], node, 1)


@inlined
def fill_clash_table(rules: Rules) -> None:
    slot, clash = rules.slot, rules.clash
    for edge in range(len(slot)):
        if slot[edge]:
            for index in range(rules.slice_starts[edge], rules.slice_starts[edge + 1]):
                for place in range(rules.slices[index, 0], rules.slices[index, 1]):
                    clash[slot[edge], slot[rules.rivals[place]]] = 1
            clash[slot[edge], 0] = 0


@compiled
def keep_if_best(net: Network) -> None:
    tally = net.tally
    if tally.violations == 0 and tally.cost < tally.best_cost - EPSILON:
        tally.best_cost = tally.cost
        best, chosen = net.best, net.chosen
        for edge in range(len(chosen)):
            best[edge] = chosen[edge]


@compiled
def _book(net: Network, edge: int) -> int:
    """Toggle the edge in all but the degrees. The answer is 1 if it came, and −1 if it went."""
    sign = 1 - 2 * net.chosen[edge]
    net.chosen[edge] += sign
    net.tally.cost += sign * net.graph.costs[edge]
    _update_conflicts(net, edge, sign)
    _update_rows(net, edge, sign)
    return sign


@inlined
def _update_end(net: Network, edge: int, node: int, sign: int) -> None:
    first = net.graph.starts[node]
    end = first + net.degree[node]
    net.degree[node] += sign
    if sign > 0:
        net.incident[end] = edge
    else:
        for place in range(first, end):
            if net.incident[place] == edge:
                net.incident[place] = net.incident[end - 1]


@inlined
def _update_conflicts(net: Network, edge: int, sign: int) -> None:
    rules, blocked = net.rules, net.blocked
    own, rivals = blocked[edge], rules.rivals
    net.tally.violations += sign * own
    for index in range(rules.slice_starts[edge], rules.slice_starts[edge + 1]):
        for place in range(rules.slices[index, 0], rules.slices[index, 1]):
            blocked[rivals[place]] += sign
    blocked[edge] = own  # a group's slice holds the edge itself


@inlined
def _update_rows(net: Network, edge: int, sign: int) -> None:
    rules = net.rules
    for entry in range(rules.entry_starts[edge], rules.entry_starts[edge + 1]):
        row = rules.entry_rows[entry]
        net.tally.violations -= _violations_of(net.shortfall[row])
        net.shortfall[row] -= sign * rules.entry_values[entry]
        net.tally.violations += _violations_of(net.shortfall[row])


@inlined
def _violations_of(shortfall: float) -> float:
    """A row's coefficients are at most 1, so this many edges must change to mend it."""
    return np.ceil(shortfall - ROW_TOLERANCE) if shortfall > ROW_TOLERANCE else 0.0
