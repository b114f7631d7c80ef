"""The rows that keep each terminal set joined after one failure F: x(δ(V₁, …, V_p) ∖ F) ≥ p − 1.

Each part holds a terminal of the same set. With two parts this is a cut. A row is kept as its parts, with the
weight −1 on the failed links between them, so that it has the right coefficient for every link.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from igraph import GraphBase

from ...arrays import Ints, Mask, locate
from ...graph.algorithms import flow_between, make_graph, source_side
from ...graph.demands import demands_of, parted_sets
from ...graph.failures import Failure
from ...graph.subgraph import Subgraph
from ...instance import Instance
from ..protocol import MIN_VIOLATION, ZERO, Inequality, Point
from .partitions import weakest_partition
from .reductions import Minor
from .shrinking import light_sets, without_heavy_edges


def network_of(point: Point) -> Subgraph:
    return Subgraph(point.instance, point.support.edges)


def rows_of_pieces(instance: Instance, failure: Failure, pieces: Ints) -> Iterator[Inequality]:
    """For the pieces that a failure leaves of a network: each one's cut, and the partition into them all."""
    terminal_sets = demands_of(instance).terminal_sets_after(failure)
    for label in parted_sets(terminal_sets, pieces):
        labels = np.unique(pieces[terminal_sets == label])
        for piece in labels:
            yield survival_row(instance, failure, (pieces == piece).astype(np.intp))
            if len(labels) == 2 and np.isin(pieces, labels).sum() >= len(pieces) - (failure.site >= 0):
                break  # the other piece has the same cut
        if len(labels) > 2:
            yield survival_row(instance, failure, np.where(np.isin(pieces, labels), pieces, labels[0]))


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
        sides = light_sets(_remains(point, failure), terminal_sets, 1, all_may_move=all_served)
    else:
        graph, capacities = point.derived(_flow_graph), point.weights * _working(point, failure)
        light = (pair for pair in suspects if flow_between(graph, capacities, *pair) < 1 - MIN_VIOLATION)
        found = (source_side(graph, capacities, *pair) for pair in light)
        sides = (
            side
            for side in {side.tobytes(): side for side in found}.values()
            if parted_sets(terminal_sets, side)
        )
    return (survival_row(point.instance, failure, side.astype(np.intp)) for side in sides)


def partition_rows(point: Point, failure: Failure) -> Iterator[Inequality]:
    """For each terminal set, the partition that is weakest after a failure, unless that is a mere cut."""
    graph, terminal_sets = _remains(point, failure), demands_of(point.instance).terminal_sets_after(failure)
    for label in parted_sets(terminal_sets, graph.node_of):
        parts = weakest_partition(graph, terminal_sets == label)
        if len(np.unique(parts)) > 2:
            yield survival_row(point.instance, failure, parts)


def survival_row(instance: Instance, failure: Failure, parts: Ints) -> Inequality:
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


def _working(point: Point, failure: Failure) -> Mask:
    support, failed = point.support, demands_of(point.instance).failures.links(failure)
    return ~locate(failed, support.edges)[1] & (support.tails != support.heads)


def _remains(point: Point, failure: Failure) -> Minor:
    """The support after a failure, with the sites shrunk together that a whole link's weight joins."""
    support, working, sites = point.support, _working(point, failure), np.arange(point.instance.node_count)
    graph = Minor(len(sites), sites, support.tails[working], support.heads[working], point.weights[working])
    return without_heavy_edges(graph.contract_edges(graph.weights > 1 - ZERO), 1)


def _flow_graph(point: Point) -> GraphBase:
    return make_graph(point.instance.node_count, point.support.tails, point.support.heads)
