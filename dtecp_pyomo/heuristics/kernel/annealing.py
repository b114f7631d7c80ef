"""Getting out of a local optimum: kick the network, let the chains repair it, and keep or undo the result.

A kick forces a few nearby edges in. That can never make a bridge, though it may break conflicts. The chains
first work around those edges, and may then remove them again. As in simulated annealing, a result that is
worse by d is kept with the chance exp(−d / heat).

Say the forced edge costs 9, and the chains then save 7. At heat 2, that network stays one time in e.

See "Local search" in docs/algorithm.md.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Ints
from ...compiling.jit import compiled, entry_point, inlined
from ...compiling.references import by_reference
from ..compiler import KERNEL
from .chains import Search, descend, record, wake
from .ears import trace
from .network import EPSILON, Graph, across, objective, toggle


class KickTuning(NamedTuple):
    most_edges: int = 3  # forced by one kick; more are rarely repaired at a profit
    draws_per_edge: int = 4  # some draws hit an edge that is chosen already
    most_hops: int = 2  # between forced edges: near enough for one chain to join them
    many_rivals: int = 3  # an edge that displaces so many is seldom worth it
    bold_share: float = 0.2  # so only this share of such draws is taken
    overhead: int = 10  # steps that a kick costs, whatever follows
    # The penalty drifts to where about half of the networks have a fault.
    penalty_rise: float = 1.003
    penalty_fall: float = 0.997
    highest_penalty: float = 100.0  # times the heat; beyond that the search would freeze
    steps_per_log: int = 100_000  # a long descent clears the log this often, so that it never fills


TUNING = KickTuning()


@entry_point(KERNEL, allocates=False)
def anneal(parts: Search, start: Ints, steps: int, heat: float, seed: int) -> None:
    """Go on for so many steps, from the network `start` unless that is empty."""
    np.random.seed(seed)
    search = by_reference(parts)
    tally = search.net.tally
    last_step = tally.steps + steps
    if len(start):
        _load(search, start)
    while search.lengths.queue and tally.steps < last_step:
        search.lengths.log = 0
        descend(search, min(last_step, tally.steps + TUNING.steps_per_log))
    while tally.steps < last_step:
        _try_kick(search, heat, last_step + steps)  # a kick that has begun may finish
        if tally.faults:
            tally.penalty = min(tally.penalty * TUNING.penalty_rise, TUNING.highest_penalty * heat)
        else:
            tally.penalty = max(tally.penalty * TUNING.penalty_fall, heat)
    trace(search.net, search.ears)


@inlined
def _load(search: Search, network: Ints) -> None:
    net = search.net
    for edge in range(len(net.chosen)):
        if net.chosen[edge]:
            toggle(net, edge)
    for edge in network:
        toggle(net, edge)
        wake(search, edge)
    trace(net, search.ears)


@inlined
def _try_kick(search: Search, heat: float, last_step: int) -> None:
    net = search.net
    threshold = objective(net) - heat * np.log(np.random.random() + 1e-300)
    forced = _force_edges(search)
    trace(net, search.ears)
    if net.tally.faults:
        _wake_conflicts(search)
    descend(search, last_step)
    for index in range(forced):
        net.locked[search.log[index]] = 0
        wake(search, search.log[index])
    descend(search, last_step)
    if objective(net) > threshold + EPSILON:
        for index in range(search.lengths.log - 1, -1, -1):
            toggle(net, search.log[index])
    net.tally.steps += TUNING.overhead


@inlined
def _force_edges(search: Search) -> int:
    """Add and lock a few edges along a random walk. They become the first entries of the log."""
    net, graph = search.net, search.net.graph
    node, wanted = np.random.randint(len(net.degree)), np.random.randint(1, TUNING.most_edges + 1)
    search.lengths.log = 0
    for _ in range(TUNING.draws_per_edge * wanted):
        edge = _random_edge(graph, node)
        node = across(graph, edge, node)
        if search.lengths.log == wanted or net.chosen[edge]:
            continue
        if net.blocked[edge] < TUNING.many_rivals or np.random.random() < TUNING.bold_share:
            toggle(net, edge)
            record(search, edge)
            net.locked[edge] = 1
            for _ in range(np.random.randint(TUNING.most_hops + 1)):
                node = across(graph, _random_edge(graph, node), node)
    return search.lengths.log


@compiled
def _random_edge(graph: Graph, node: int) -> int:
    return graph.around[np.random.randint(graph.starts[node], graph.starts[node + 1])]


@inlined
def _wake_conflicts(search: Search) -> None:
    for index in range(search.ears.sizes.edges):
        if search.net.blocked[search.ears.sequence[index]]:
            wake(search, search.ears.sequence[index])
