"""Sets the compiled searches to work on some candidate edges of a problem."""

from typing import Any

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, bucket, locate
from ..search.problem import Problem
from ..separation.protocol import Columns
from ..separation.rounds import row_size
from .kernel import chains
from .kernel.annealing import anneal
from .kernel.ears import SIZES, Ears, Move, Sketch
from .kernel.network import ROW_TOLERANCE, TALLY, Graph, Network, Rules
from .kernel.tabu import Tabu, seek

_TABLE_SLOTS = 4000  # the conflict table takes the square of this in bytes
_LOG_LENGTH = 100_000
_FIRST_PENALTY = 2  # spreads


class LocalSearch:
    def __init__(self, problem: Problem, edges: Ints, potentials: Floats, seed: int) -> None:
        """The candidates `edges` are ascending, hold the built edges, and touch every node."""
        self.edges, self._random, self._start = edges, np.random.default_rng(seed), NO_INTS
        net, nodes = _network(problem, edges, potentials), problem.instance.node_count
        self._spread = _spread(net.graph)
        net.tally.penalty = _FIRST_PENALTY * self._spread
        queue, queued, log = _zeros(nodes), _zeros(nodes), _zeros(_LOG_LENGTH)
        self._search = chains.Search(
            net, _ears(net), _chain(net), queue, queued, log, _record(chains.LENGTHS)
        )

    def restart(self, network: Ints) -> None:
        """Go on from this two-edge-connected network of candidates, which may break conflicts."""
        self._start = locate(self.edges, network)[0].astype(np.int64)

    def run(self, steps: int, heat: float) -> Ints | None:
        """Search on, and return the best valid network if it has improved."""
        net, before = self._search.net, self._search.net.tally.best_cost
        anneal(self._search, self._start, int(steps), heat * self._spread, int(self._random.integers(2**31)))
        self._start = NO_INTS
        return self.edges[net.best > 0] if net.tally.best_cost < before else None


class TabuSearch:
    def __init__(self, problem: Problem, edges: Ints, potentials: Floats, seed: int) -> None:
        self.edges, self._random = edges, np.random.default_rng(seed)
        net, nodes = _network(problem, edges, potentials), problem.instance.node_count
        no_move = Move(NO_INTS, _zeros(len(edges)))
        self._tabu = Tabu(
            net, _ears(net), no_move, _zeros(nodes) + 1, _zeros(len(edges)), _zeros(nodes), _zeros(1)
        )

    def run(self, steps: int) -> Ints | None:
        """Search on, and return a valid network if a cheaper one than before turns up."""
        net, before = self._tabu.net, self._tabu.net.tally.best_cost
        seek(self._tabu, int(steps), int(self._random.integers(2**31)))
        return self.edges[net.best > 0] if net.tally.best_cost < before else None


def _spread(graph: Graph) -> float:
    """How far apart a node's cheapest few edges are in cost. Heat is measured in this."""
    starts, costs = graph.starts, graph.costs[graph.around]
    costs = costs[np.lexsort((costs, np.repeat(np.arange(len(starts) - 1), np.diff(starts))))]
    spread = costs[np.minimum(starts[:-1] + 4, starts[1:] - 1)] - costs[starts[:-1]]
    return float(np.median(spread) or spread.mean() or np.abs(costs).mean() or 1.0)


def _network(problem: Problem, edges: Ints, potentials: Floats) -> Network:
    columns, size = Columns(problem.instance, edges), len(edges)
    rules, shortfall = _rules(problem, columns)
    tally = _record(TALLY)
    tally.faults = np.ceil(shortfall[shortfall > ROW_TOLERANCE] - ROW_TOLERANCE).sum()
    tally.best_cost = np.inf
    return Network(
        graph=_graph(columns, problem.costs[edges], potentials),
        rules=rules,
        chosen=_zeros(size),
        locked=locate(problem.instance.built, edges)[1].astype(np.int64),
        degree=_zeros(len(potentials)),
        incident=_zeros(2 * size),
        blocked=_zeros(size),
        shortfall=shortfall,
        best=_zeros(size),
        tally=tally,
    )


def _ears(net: Network) -> Ears:
    nodes, size = len(net.degree), len(net.chosen)
    return Ears(
        sequence=_zeros(size),
        starts=_zeros(size + 1),
        first_branch=_zeros(size),
        last_branch=_zeros(size),
        branch=_zeros(nodes),
        place=_zeros(nodes),
        traced=_zeros(size),
        nodes=_zeros(nodes),
        sketch=Sketch(_zeros(nodes), _zeros(2 * size), _zeros(2 * size), *_zeros(3, nodes)),
        sizes=_record(SIZES),
    )


def _chain(net: Network) -> chains.Chain:
    depth = chains.TUNING.longest + 2
    return chains.Chain(
        move=Move(_zeros(depth), _zeros(len(net.chosen))),
        nodes=_zeros(depth),
        cursors=_zeros(depth),
        tried=_zeros(depth),
        gains=np.zeros(depth),
        closing=_zeros(len(net.degree)) - 1,
        start=_record(chains.START),
    )


def _record(fields: np.dtype) -> Any:
    return np.zeros(1, fields).view(np.recarray)[0]


def _zeros(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)


def _graph(columns: Columns, costs: Floats, potentials: Floats) -> Graph:
    levelled = costs - potentials[columns.tails] - potentials[columns.heads]
    by_cost = np.argsort(levelled, kind="stable")
    ends = np.column_stack([columns.tails[by_cost], columns.heads[by_cost]]).ravel()
    starts, order = bucket(ends, columns.instance.node_count)
    return Graph(columns.tails, columns.heads, costs, starts, by_cost[order // 2], potentials, levelled)


def _rules(problem: Problem, columns: Columns) -> tuple[Rules, np.ndarray]:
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
    rules = Rules(
        slice_starts, slices[order], rivals, slot, clash, entry_starts, rows[by_edge], values[by_edge]
    )
    return rules, np.array([row.rhs for row in problem.rows], dtype=float) * factors
