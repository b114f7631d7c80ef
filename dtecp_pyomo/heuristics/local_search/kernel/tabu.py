"""A search for any network at all, where conflicts are dense: keep them all, and let degrees fall short.

Each round picks a node that lacks an edge and gives it one, whose rivals must go. A node gains weight while
it lacks an edge, until it is worth displacing the edges of others. A displaced edge is tabu for a few rounds.

Say v lacks an edge, and its only candidate is in conflict with the chosen edge a-b. With weights of 1, taking
it would win 1 and lose 2. Once v weighs more than 2 it takes the edge, and a and b must look for others.

See "First network" in docs/algorithm.md.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Ints
from ....compiling.jit import compiled, entry_point, inlined
from ....compiling.references import by_reference
from .ears import Ears, Move, survives, trace
from .network import Network, keep_if_best, toggle


class TabuTuning(NamedTuple):
    shortest_rest: int = 2  # rounds; the weights do most to prevent cycles, so rests are short
    rest_spread: int = 4
    too_many_rivals: int = 5  # an edge that would displace so many is not worth scoring
    fade_every: int = 2  # rounds per node until the weights are halved, so that old trouble is forgotten
    overhead: int = 20  # steps that a round costs
    nodes_per_step: int = 8  # of its look at all degrees


TUNING = TabuTuning()
_NONE = -1


class Tabu(NamedTuple):
    net: Network
    ears: Ears
    no_move: Move
    weights: Ints  # of the nodes
    resting: Ints  # the last round in which each edge is tabu
    lacking: Ints  # scratch: the nodes with fewer than two edges
    rounds: Ints  # one number: how many there have been


@entry_point(allocates=False)
def seek(parts: Tabu, steps: int, seed: int) -> None:
    """Go on for so many steps, or until there is a network."""
    np.random.seed(seed)
    tabu = by_reference(parts)
    net, size = tabu.net, len(tabu.weights)
    last_step = net.tally.steps + steps
    for edge in range(len(net.chosen)):
        if net.locked[edge] and not net.chosen[edge]:
            toggle(net, edge)
    while net.tally.steps < last_step:
        tabu.rounds[0] += 1
        net.tally.steps += TUNING.overhead + size // TUNING.nodes_per_step
        lacking = _list_lacking(tabu)
        if lacking == 0 and _is_two_edge_connected(tabu):
            keep_if_best(net)
            return
        # With all degrees met and a bridge left, any new edge is worth a try.
        node = tabu.lacking[np.random.randint(lacking)] if lacking else np.random.randint(size)
        _add_weight(tabu, node)
        edge, score = _best_edge(tabu, node)
        if edge != _NONE and (score > 0 or lacking == 0):
            _displace(tabu, edge, really=True)
            toggle(net, edge)


@inlined
def _list_lacking(tabu: Tabu) -> int:
    count, lacking, degree = 0, tabu.lacking, tabu.net.degree
    for node in range(len(degree)):
        lacking[count] = node
        count += degree[node] < 2
    return count


@inlined
def _is_two_edge_connected(tabu: Tabu) -> bool:
    trace(tabu.net, tabu.ears)
    ends = 0
    for degree in tabu.net.degree:
        ends += degree
    has_loose_ring = 2 * tabu.ears.sizes.edges < ends  # a ring with no branch is never traced
    return not has_loose_ring and survives(tabu.net, tabu.ears, tabu.no_move, 0)


@inlined
def _add_weight(tabu: Tabu, node: int) -> None:
    weights = tabu.weights
    weights[node] += 1
    if tabu.rounds[0] % (TUNING.fade_every * len(weights)) == 0:
        for other in range(len(weights)):
            weights[other] = weights[other] // 2 + 1


@inlined
def _best_edge(tabu: Tabu, node: int) -> tuple[int, float]:
    """The node's edge that serves the most weight, less what it displaces. Chance breaks ties."""
    net, graph = tabu.net, tabu.net.graph
    best, best_score = _NONE, -np.inf
    for place in range(graph.starts[node], graph.starts[node + 1]):
        edge = graph.around[place]
        is_free = not net.chosen[edge] and tabu.resting[edge] < tabu.rounds[0]
        if is_free and net.blocked[edge] < TUNING.too_many_rivals:
            score = _weight_below(tabu, edge, 2) - _displace(tabu, edge, really=False) + np.random.random()
            if score > best_score:
                best, best_score = edge, score
    return best, best_score


@compiled
def _displace(tabu: Tabu, edge: int, really: bool) -> float:
    """What it costs the nodes if the edge's chosen rivals make way for it. If `really`, they do."""
    net, rules = tabu.net, tabu.net.rules
    loss, left = 0.0, net.blocked[edge]
    for index in range(rules.slice_starts[edge], rules.slice_starts[edge + 1]):
        for place in range(rules.slices[index, 0], rules.slices[index, 1]):
            rival = rules.rivals[place]
            if left == 0:
                return loss
            if net.chosen[rival] and rival != edge:
                left -= 1
                loss += np.inf if net.locked[rival] else _weight_below(tabu, rival, 3)
                if really and not net.locked[rival]:
                    toggle(net, rival)
                    rest = TUNING.shortest_rest + np.random.randint(TUNING.rest_spread)
                    tabu.resting[rival] = tabu.rounds[0] + rest
    return loss


@inlined
def _weight_below(tabu: Tabu, edge: int, degree: int) -> int:
    """The weight of the edge's ends that have less than this degree."""
    net, weights = tabu.net, tabu.weights
    tail, head = net.graph.tails[edge], net.graph.heads[edge]
    return weights[tail] * (net.degree[tail] < degree) + weights[head] * (net.degree[head] < degree)
