"""Getting out of a local optimum: kick the network, let the chains repair it, and keep or undo the result.

A kick forces a few nearby edges in. That can never make a bridge, though it may break conflicts. The chains
first work around those edges, and may then remove them again. As in simulated annealing, a result that is
worse by d is kept with the chance exp(−d / temperature).

Say the forced edge costs 9, and the chains then save 7. At temperature 2, that network stays one time in e.

See "Local search" in docs/algorithm.md.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints
from ....compiling.jit import compiled, entry_point, inlined
from ....compiling.references import by_reference
from .chains import Search, descend, record, wake
from .ears import trace
from .network import EPSILON, Graph, across, adopt, fill_clash_table, objective, toggle


class KickTuning(NamedTuple):
    most_edges: int = 3  # forced by one kick; more are rarely repaired at a profit
    draws_per_edge: int = 4  # some draws hit an edge that is chosen already
    most_hops: int = 1  # between forced edges: near enough for one chain to join them
    many_rivals: int = 3  # an edge that displaces so many is seldom worth it
    bold_share: float = 0.2  # so only this share of such draws is taken
    overhead: int = 10  # steps that a kick costs, whatever follows
    # The penalty rises after each kick that leaves a violation, and else falls. If it rises slowly, one
    # lingers somewhere all the time, and no network counts.
    penalty_rise: float = 1.02
    penalty_fall: float = 0.99
    lowest_penalty: float = 3.0  # times the temperature; with less, kicks would leave violations all over
    highest_penalty: float = 100.0  # times the temperature; with more, the search would freeze
    steps_per_log: int = 100_000  # a long descent clears the log this often, so that it never fills


class Run(NamedTuple):
    start: Ints  # 1 for each edge of the network to start from; empty to go on
    steps: int
    first_temperature: float
    last_temperature: float
    appeal: Floats  # for each edge, the chance that a kick takes it when it is drawn
    seed: int
    tuning: KickTuning


@entry_point(allocates=False)
def anneal(parts: Search, orders: Run) -> None:
    """Descend to a local optimum, and then kick while cooling, until the steps are spent."""
    search, run = by_reference(parts), by_reference(orders)
    np.random.seed(run.seed)
    tally, tuning = search.net.tally, run.tuning
    last_step = tally.steps + run.steps
    if len(run.start):
        _restart(search, run.start)
    while search.lengths.queue and tally.steps < last_step:
        search.lengths.log = 0
        descend(search, min(last_step, tally.steps + tuning.steps_per_log))
    while tally.steps < last_step:
        temperature = run.last_temperature * (run.first_temperature / run.last_temperature) ** (
            (last_step - tally.steps) / run.steps
        )
        _try_kick(search, run, temperature, last_step + run.steps)  # a kick that has begun may finish
        penalty = tally.penalty * (tuning.penalty_rise if tally.violations else tuning.penalty_fall)
        tally.penalty = min(
            max(penalty, tuning.lowest_penalty * temperature), tuning.highest_penalty * temperature
        )
    trace(search.net, search.ears)


@inlined
def _restart(search: Search, network: Ints) -> None:
    net = search.net
    adopt(net, network)
    fill_clash_table(net.rules)
    trace(net, search.ears)
    for index in range(search.ears.sizes.edges):
        wake(search, search.ears.sequence[index])


@inlined
def _try_kick(search: Search, run: Run, temperature: float, last_step: int) -> None:
    net = search.net
    threshold = objective(net) - temperature * np.log(1 - np.random.random())
    forced = _force_edges(search, run)
    net.tally.steps += run.tuning.overhead
    if not forced:
        return
    trace(net, search.ears)
    if net.tally.violations:
        _wake_conflicts(search)
    descend(search, last_step)
    for index in range(forced):
        net.locked[search.log[index]] = 0
        wake(search, search.log[index])
    descend(search, last_step)
    if objective(net) > threshold + EPSILON:
        for index in range(search.lengths.log - 1, -1, -1):
            toggle(net, search.log[index])


@inlined
def _force_edges(search: Search, run: Run) -> int:
    """Add and lock a few edges along a random walk. They become the first entries of the log."""
    net, graph, tuning = search.net, search.net.graph, run.tuning
    node, wanted = np.random.randint(len(net.degree)), np.random.randint(1, tuning.most_edges + 1)
    search.lengths.log = 0
    for _ in range(tuning.draws_per_edge * wanted):
        edge = _random_edge(graph, node)
        node = across(graph, edge, node)
        if search.lengths.log == wanted or net.chosen[edge]:
            continue
        boldness = 1.0 if net.blocked[edge] < tuning.many_rivals else tuning.bold_share
        if np.random.random() < boldness * run.appeal[edge]:
            toggle(net, edge)
            record(search, edge)
            net.locked[edge] = 1
            for _ in range(np.random.randint(tuning.most_hops + 1)):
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
