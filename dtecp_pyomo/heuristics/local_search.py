"""Sets the compiled local search to work on some candidate edges of a problem."""

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, bucket, locate
from ..search.problem import Problem
from ..separation.protocol import Columns
from ..separation.rounds import row_size
from . import kernel

_TABLE_SLOTS = 4000  # the conflict table takes the square of this in bytes


class LocalSearch:
    def __init__(self, problem: Problem, edges: Ints, potentials: Floats, seed: int) -> None:
        """The candidates `edges` are ascending, hold the built edges, and touch every node."""
        instance = problem.instance
        self.edges = edges
        self._random = np.random.default_rng(seed)
        columns = Columns(instance, edges)
        nodes, size = instance.node_count, len(edges)
        self._graph = _graph(columns, problem.costs[edges], potentials)
        self._rules, shortfall = _rules(problem, columns)
        totals = np.zeros(4)
        totals[kernel.FAULTS] = np.ceil(shortfall[shortfall > 1e-9] - 1e-9).sum()
        totals[kernel.BEST] = np.inf
        self._net = kernel.Network(
            chosen=_zeros(size),
            locked=locate(instance.built, edges)[1].astype(np.int64),
            degree=_zeros(nodes),
            incident=_zeros(2 * size),
            blocked=_zeros(size),
            shortfall=shortfall,
            totals=totals,
            counts=_zeros(8),
            queue=_zeros(nodes),
            queued=_zeros(nodes),
            log=_zeros(100_000),
            best=_zeros(size),
            weights=_zeros(nodes) + 1,
            resting=_zeros(size),
        )
        depth = kernel.LONGEST_CHAIN + 2
        self._ears = kernel.Ears(
            sequence=_zeros(size),
            ears=_zeros(size + 1, 3),
            branch=_zeros(nodes),
            place=_zeros(nodes),
            seen=_zeros(size),
            points=_zeros(nodes),
            first_arc=_zeros(nodes),
            arcs=_zeros(2 * size, 2),
            visit=_zeros(nodes, 3),
        )
        self._chain = kernel.Chain(
            edges=_zeros(depth),
            nodes=_zeros(depth),
            cursors=_zeros(depth),
            tried=_zeros(depth),
            gains=np.zeros(depth),
            holds=_zeros(size),
            closing=_zeros(nodes) - 1,
        )
        self._start = NO_INTS
        # Temperatures are relative to how far apart a node's cheapest few edges are in cost.
        starts, costs = self._graph.starts, self._graph.costs[self._graph.around]
        costs = costs[np.lexsort((costs, np.repeat(np.arange(nodes), np.diff(starts))))]
        spread = costs[np.minimum(starts[:-1] + 4, starts[1:] - 1)] - costs[starts[:-1]]
        self._spread = float(np.median(spread) or spread.mean() or np.abs(costs).mean() or 1.0)
        totals[kernel.PENALTY] = 2 * self._spread

    def restart(self, network: Ints) -> None:
        """Go on from this two-edge-connected network of candidates, which may break conflicts."""
        self._start = locate(self.edges, network)[0].astype(np.int64)

    def run(self, steps: int, heat: float, seeking: bool = False) -> Ints | None:
        """Search on, and return the best valid network if it has improved.

        `seeking` looks for any network at all. It needs an object of its own, which is never restarted.
        """
        net, before = self._net, self._net.totals[kernel.BEST]
        seed = int(self._random.integers(2**31))
        parts = self._graph, self._rules, net, self._ears, self._chain
        kernel.search(*parts, self._start, seeking, int(steps), heat * self._spread, seed)
        self._start = NO_INTS
        return (
            self.edges[net.best[: net.counts[kernel.BEST_SIZE]]] if net.totals[kernel.BEST] < before else None
        )


def _zeros(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)


def _graph(columns: Columns, costs: Floats, potentials: Floats) -> kernel.Graph:
    levelled = costs - potentials[columns.tails] - potentials[columns.heads]
    by_cost = np.argsort(levelled, kind="stable")
    ends = np.column_stack([columns.tails[by_cost], columns.heads[by_cost]]).ravel()
    starts, order = bucket(ends, columns.instance.node_count)
    return kernel.Graph(
        columns.tails, columns.heads, costs, starts, by_cost[order // 2], levelled, potentials
    )


def _rules(problem: Problem, columns: Columns) -> tuple[kernel.Rules, np.ndarray]:
    size = len(columns)
    conflicts = problem.instance.conflicts.restricted_to(columns.edges)
    groups = list(conflicts.groups.values())
    pair_starts, order = bucket(conflicts.pairs.ravel(), size)
    rivals = np.concatenate([conflicts.pairs.ravel()[order ^ 1], *groups])
    lengths = [len(members) for members in groups]
    bounds = np.append(pair_starts, pair_starts[-1] + np.cumsum(lengths, dtype=np.int64))
    slices = np.repeat(np.column_stack([bounds[:-1], bounds[1:]]), [1] * size + lengths, axis=0)
    slice_starts, order = bucket(np.concatenate([np.arange(size), *groups]), size)

    tabled = conflicts.edges[:_TABLE_SLOTS]
    slot = _zeros(size)
    slot[tabled] = np.arange(1, len(tabled) + 1)
    clash = np.zeros((len(tabled) + 1,) * 2, dtype=np.int8)
    first, second = slot[conflicts.pairs].T
    clash[first, second] = clash[second, first] = 1
    for members in groups:
        slots = np.unique(slot[members])
        clash[np.ix_(slots, slots)] = 1
    clash[0] = clash[:, 0] = 0

    factors = [row.sign / row_size(row) for row in problem.rows]
    entries = [row.on(columns) for row in problem.rows]
    counts = [len(places) for places, _ in entries]
    entry_starts, by_edge = bucket(np.concatenate([NO_INTS, *(places for places, _ in entries)]), size)
    values = np.concatenate([np.empty(0), *(values for _, values in entries)]) * np.repeat(factors, counts)
    rows = np.repeat(np.arange(len(entries)), counts)
    rules = kernel.Rules(
        slice_starts, slices[order], rivals, slot, clash, entry_starts, rows[by_edge], values[by_edge]
    )
    return rules, np.array([row.rhs for row in problem.rows], dtype=float) * factors
