"""The rows that keep each group joined after one failure F: x(δ(V₁, …, V_p) ∖ F) ≥ p − 1.

Each part holds a site of the same group. With two parts this is a cut. A row is kept as its parts, with the
weight −1 on the failed links between them, so that it has the right coefficient for every link.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Ints, locate
from ..instance import Instance
from .demands import demands_of, parted_groups
from .failures import Failure, Subgraph
from .light_sets import light_sets, without_heavy_edges
from .partitions import weakest_partition
from .protocol import ZERO, Inequality, Point
from .reductions import Minor


def network_of(point: Point) -> Subgraph:
    return Subgraph(point.instance, point.support.edges)


def rows_of_pieces(instance: Instance, failure: Failure, pieces: Ints) -> Iterator[Inequality]:
    """For the pieces that a failure leaves of a network: each one's cut, and the partition into them all."""
    groups = demands_of(instance).groups_after(failure)
    for group in parted_groups(groups, pieces):
        labels = np.unique(pieces[groups == group])
        for label in labels:
            yield survival_row(instance, failure, (pieces == label).astype(np.intp))
            if len(labels) == 2 and np.isin(pieces, labels).sum() >= len(pieces) - (failure.site >= 0):
                break  # the other piece has the same cut
        if len(labels) > 2:
            yield survival_row(instance, failure, np.where(np.isin(pieces, labels), pieces, labels[0]))


def fractional_rows(point: Point, failure: Failure, *, partitions: bool) -> Iterator[Inequality]:
    """The light cuts that remain of a point after a failure, and its weakest partition of each group."""
    instance, support, demands = point.instance, point.support, demands_of(point.instance)
    working = ~locate(demands.failures.links(failure), support.edges)[1] & (support.tails != support.heads)
    sites = np.arange(instance.node_count)
    graph = Minor(len(sites), sites, support.tails[working], support.heads[working], point.weights[working])
    graph = without_heavy_edges(graph.contract_edges(graph.weights > 1 - ZERO), 1)
    groups = demands.groups_after(failure)
    parted = parted_groups(groups, graph.node_of)
    if not parted:
        return
    for side in light_sets(graph, groups, 1, all_may_move=bool(demands.served.all())):
        yield survival_row(instance, failure, side.astype(np.intp))
    for group in parted if partitions else ():
        parts = weakest_partition(graph, groups == group)
        if len(np.unique(parts)) > 2:
            yield survival_row(instance, failure, parts)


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
