"""Partition inequalities, which keep a terminal set joined after a failure F: x(δ(V₁, …, V_p) ∖ F) ≥ p − 1.

Each part holds a terminal of the same set. With two parts this is a cut, but cuts are not enough: three sites
with ½ on each link between them pass them all, and 1½ links cannot join them. A row is kept as its parts,
with the weight −1 on the failed links between them, so that it has the right coefficient for every link.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from ...arrays import Ints, Mask, locate
from ...graph.algorithms import flow_between, make_graph, source_side
from ...graph.demands import NO_TERMINAL, demands_of, parted_sets
from ...graph.failures import Failure
from ...graph.subgraph import Subgraph
from ...instance import Instance
from ..protocol import MIN_VIOLATION, ZERO, Inequality, Point, flow_graph
from .shrinking import Minor, Shrinking

_MOST_GREEDY_WORK = 10_000_000  # links times sites: each of Kruskal's n rows has most links


def network_of(point: Point) -> Subgraph:
    return Subgraph(point.instance, point.support.edges)


def rows_of_pieces(instance: Instance, failure: Failure, pieces: Ints) -> Iterator[Inequality]:
    """For the pieces that a failure leaves of a network: each one's cut, and the partition into them all."""
    terminal_sets = demands_of(instance).terminal_sets_after(failure)
    for label in parted_sets(terminal_sets, pieces):
        labels = np.unique(pieces[terminal_sets == label])
        for piece in labels:
            yield partition_row(instance, failure, (pieces == piece).astype(np.intp))
            if len(labels) == 2 and np.isin(pieces, labels).sum() >= len(pieces) - (failure.site >= 0):
                break  # the other piece has the same cut
        if len(labels) > 2:
            yield partition_row(instance, failure, np.where(np.isin(pieces, labels), pieces, labels[0]))


def cut_rows(
    point: Point, failure: Failure, suspects: Iterable[tuple[int, int]] | None = None
) -> Iterator[Inequality]:
    """The cuts that a failure leaves lighter than 1.

    If each such cut parts one of a few `suspects`, which are pairs of sites, then a flow for each finds them.
    That holds only without optional sites: the lightest cut between two of those need part no terminal set.
    """
    demands = demands_of(point.instance)
    terminal_sets, all_served = demands.terminal_sets_after(failure), bool(demands.served.all())
    if suspects is None or not all_served:
        anchors = None if all_served else terminal_sets != NO_TERMINAL
        sides = Shrinking(_remains(point, failure), 1, anchors).light_sides(terminal_sets)
    else:
        graph, capacities = point.derived(flow_graph), point.weights * _working(point, failure)
        light = (pair for pair in suspects if flow_between(graph, capacities, *pair) < 1 - MIN_VIOLATION)
        found = (source_side(graph, capacities, *pair) for pair in light)
        distinct = {side.tobytes(): side for side in found}.values()
        sides = (side for side in distinct if parted_sets(terminal_sets, side))
    return (partition_row(point.instance, failure, side.astype(np.intp)) for side in sides)


def partition_rows(point: Point, failure: Failure) -> Iterator[Inequality]:
    """For each terminal set, the partition that is weakest after a failure, unless that is a mere cut."""
    graph, terminal_sets = _remains(point, failure), demands_of(point.instance).terminal_sets_after(failure)
    for label in parted_sets(terminal_sets, graph.node_of):
        parts = weakest_partition(graph, terminal_sets == label)
        if len(np.unique(parts)) > 2:
            yield partition_row(point.instance, failure, parts)


def kruskal_rows(point: Point) -> Iterator[Inequality]:
    """The violated stages of Kruskal's method. Together, they prove a cheapest tree at once."""
    instance, columns, support = point.instance, point.columns, point.support
    pieces, stages = np.arange(instance.node_count), []
    if len(columns) * instance.node_count > _MOST_GREEDY_WORK:
        return
    for place in np.argsort(instance.costs[columns.edges], kind="stable").tolist():
        first, second = pieces[columns.tails[place]], pieces[columns.heads[place]]
        if first != second:
            pieces = np.where(pieces == first, second, pieces)
            stages.append(pieces)
    for needed, pieces in zip(range(instance.node_count - 2, 0, -1), stages, strict=False):
        if point.weights @ (pieces[support.tails] != pieces[support.heads]) < needed - MIN_VIOLATION:
            yield partition_row(instance, Failure(), pieces)


def partition_row(instance: Instance, failure: Failure, parts: Ints) -> Inequality:
    """The row of a partition, given as a label for each site. The largest part stays unnamed."""
    largest = np.bincount(parts).argmax()
    named = parts != largest
    if failure.site >= 0:  # its links do not count, and in the largest part the fewest of them cross
        named[failure.site] = False
    members = np.flatnonzero(named)
    numbers = np.zeros(len(parts), dtype=np.int32)
    numbers[members] = np.unique(parts[members], return_inverse=True)[1] + 1
    failed = demands_of(instance).failures.links(failure)
    failed = failed[numbers[instance.tails[failed]] != numbers[instance.heads[failed]]]
    needed = int(numbers.max())
    layers = None if needed == 1 else numbers[None, members]
    return Inequality(instance, ">=", needed, failed, np.full(len(failed), -1.0), members, layers)


def weakest_partition(graph: Minor, terminals: Mask) -> Ints:
    """The part of each site, for the largest p − x(δ(V₁, …, V_p)). It is exact if all sites are terminals.

    Nodes come in one at a time. The parts so far stay whole, and a minimum cut chooses those that merge with
    the new node (Cunningham, 1985).
    """
    graph = _without_whole_edges(_around_terminals(graph, terminals))
    part = np.arange(graph.size)
    later = np.maximum(graph.tails, graph.heads)
    for node in range(1, graph.size):
        if graph.weights[later == node].sum() > 1 - ZERO:  # else no merger gains
            so_far = (later <= node) & (part[graph.tails] != part[graph.heads])
            ends = part[graph.tails[so_far]], part[graph.heads[so_far]]
            merged = _best_merger(Minor(node + 1, part, *ends, graph.weights[so_far]), node)
            part[:node][merged[part[:node]]] = node
    return part[graph.node_of]


def _best_merger(graph: Minor, node: int) -> Mask:
    """The set S with this node that has the least 2·|S| − 2·x(E(S)) = Σ (2 − degree) + x(δ(S))."""
    price = 2 - graph.degrees
    others, sink = np.arange(node), graph.size
    tails = np.append(graph.tails, others)
    heads = np.append(graph.heads, np.where(price[others] > 0, sink, node))
    capacities = np.append(graph.weights, np.abs(price[others]))
    return source_side(make_graph(sink + 1, tails, heads), capacities, node, sink)


def _around_terminals(graph: Minor, terminals: Mask) -> Minor:
    """Each node without a terminal joins its heaviest neighbour or, with none, a node that has one."""
    while True:
        graph = graph.merge_parallel()
        bare = np.bincount(graph.node_of, terminals, graph.size) == 0
        order = np.argsort(graph.weights, kind="stable")
        heaviest = np.full(graph.size, -1)
        heaviest[np.column_stack([graph.tails, graph.heads])[order].ravel()] = order.repeat(2)
        chosen = heaviest[bare & (heaviest >= 0)]
        if not len(chosen):
            largest = np.bincount(graph.node_of[terminals]).argmax()
            return graph.contract((np.cumsum(~bare) - 1)[np.where(bare, largest, np.arange(graph.size))])
        graph = graph.contract_edges(chosen)


def _working(point: Point, failure: Failure) -> Mask:
    support, failed = point.support, demands_of(point.instance).failures.links(failure)
    return ~locate(failed, support.edges)[1] & (support.tails != support.heads)


def _remains(point: Point, failure: Failure) -> Minor:
    """The support after a failure, with the sites shrunk together that a whole link's weight joins."""
    graph = Minor.of_support(point, _working(point, failure))
    return _without_whole_edges(graph.contract_edges(graph.weights > 1 - ZERO))


def _without_whole_edges(graph: Minor) -> Minor:
    """Contract the edges that weigh 1, until parallel ones add up to that no more."""
    while (heavy := (graph := graph.merge_parallel()).weights > 1 - ZERO).any():
        graph = graph.contract_edges(heavy)
    return graph
