"""Lays a problem out in the arrays that the compiled searches work in."""

from typing import Any

import numpy as np

from ...arrays import NO_INTS, Floats, Ints, bucket, locate
from ...search.problem import Problem
from ...separation.protocol import Columns
from .kernel.chains import LENGTHS, START, Chain, ChainTuning, Search
from .kernel.ears import SIZES, Ears, Move, Sketch
from .kernel.network import ROW_TOLERANCE, TALLY, Graph, Network, Rules
from .kernel.tabu import Tabu
from .regions import Region

_TABLE_SLOTS = 4000  # the clash table takes the square of this in bytes
_LOG_LENGTH = 100_000  # far more than one kick toggles


def network(problem: Problem, edges: Ints, potentials: Floats) -> Network:
    """The empty network on some ascending candidates."""
    columns, size = Columns(problem.instance, edges), len(edges)
    costs = problem.costs[edges]
    levelled = costs - potentials[columns.tails] - potentials[columns.heads]
    starts, around = _lists(columns.tails, columns.heads, levelled, np.arange(size), len(potentials))
    slice_starts, slices, rivals = _rival_slices(columns)
    entry_starts, entry_rows, entry_values, shortfall = _row_entries(problem, columns)
    slot, clash = _clash_table(size, np.unique(rivals))
    tally = _record(TALLY)
    tally.violations = np.ceil(shortfall[shortfall > ROW_TOLERANCE] - ROW_TOLERANCE).sum()
    tally.best_cost = np.inf
    return Network(
        graph=Graph(columns.tails, columns.heads, costs, starts, around, potentials, levelled),
        rules=Rules(slice_starts, slices, rivals, slot, clash, entry_starts, entry_rows, entry_values),
        chosen=_zeros(size),
        locked=locate(problem.instance.built, edges)[1].astype(np.int64),
        degree=_zeros(len(potentials)),
        incident=_zeros(2 * size),
        blocked=_zeros(size),
        shortfall=shortfall,
        best=_zeros(size),
        tally=tally,
    )


def narrowed(net: Network, region: Region) -> Network:
    """The same network on a region's small graph. The two share their edges' state, but not the degrees."""
    whole, nodes = net.graph, region.nodes.astype(np.intp)
    tails, heads, size = nodes[whole.tails], nodes[whole.heads], int(nodes.max()) + 1
    starts, around = _lists(tails, heads, whole.levelled, np.flatnonzero(region.free | region.frozen), size)
    potentials = np.zeros(size)
    potentials[nodes] = whole.potentials  # those outside the region are never read
    contested = net.rules.rivals[region.free[net.rules.rivals]]
    slot, clash = _clash_table(len(tails), np.unique(contested))
    return net._replace(
        graph=Graph(tails, heads, whole.costs, starts, around, potentials, whole.levelled),
        rules=net.rules._replace(slot=slot, clash=clash),
        locked=net.locked | region.frozen,
        degree=_zeros(size),
    )


def search(net: Network, tuning: ChainTuning) -> Search:
    nodes, depth = len(net.degree), tuning.longest + 2
    chain = Chain(
        move=Move(_zeros(depth), _zeros(len(net.chosen))),
        nodes=_zeros(depth),
        cursors=_zeros(depth),
        tried=_zeros(depth),
        gains=np.zeros(depth),
        closing=_zeros(nodes) - 1,
        start=_record(START),
        tuning=tuning,
    )
    log = np.empty(_LOG_LENGTH, dtype=np.int64)
    return Search(net, _ears(net), chain, _zeros(nodes), _zeros(nodes), log, _record(LENGTHS))


def tabu(net: Network) -> Tabu:
    nodes, size = len(net.degree), len(net.chosen)
    return Tabu(
        net=net,
        ears=_ears(net),
        no_move=Move(NO_INTS, _zeros(size)),
        weights=_zeros(nodes) + 1,
        resting=_zeros(size),
        lacking=_zeros(nodes),
        rounds=_zeros(1),
    )


def _ears(net: Network) -> Ears:
    nodes, size = len(net.degree), len(net.graph.around) // 2
    return Ears(
        sequence=_zeros(size),
        starts=_zeros(size + 1),
        first_branch=_zeros(size),
        last_branch=_zeros(size),
        branch=_zeros(nodes),
        place=_zeros(nodes),
        traced=_zeros(len(net.chosen)),
        nodes=_zeros(nodes),
        sketch=Sketch(_zeros(nodes), _zeros(2 * size), _zeros(2 * size), *_zeros(3, nodes)),
        sizes=_record(SIZES),
    )


def _lists(tails: Ints, heads: Ints, merits: Floats, edges: Ints, size: int) -> tuple[Ints, Ints]:
    """Where each node's list starts, and the lists: its own among these edges, by merit."""
    edges = edges[np.argsort(merits[edges], kind="stable")]
    starts, order = bucket(np.column_stack([tails[edges], heads[edges]]).ravel(), size)
    return starts, edges[order // 2]


def _rival_slices(columns: Columns) -> tuple[Ints, Ints, Ints]:
    size, conflicts = len(columns), columns.instance.conflicts.restricted_to(columns.edges)
    groups = list(conflicts.groups.values())
    pair_starts, order = bucket(conflicts.pairs.ravel(), size)
    rivals = np.concatenate([conflicts.pairs.ravel()[order ^ 1], *groups])
    lengths = [len(members) for members in groups]
    bounds = np.append(pair_starts, pair_starts[-1] + np.cumsum(lengths, dtype=np.int64))
    slices = np.repeat(np.column_stack([bounds[:-1], bounds[1:]]), [1] * size + lengths, axis=0)
    slice_starts, order = bucket(np.concatenate([np.arange(size), *groups]), size)
    return slice_starts, slices[order], rivals


def _clash_table(size: int, contested: Ints) -> tuple[Ints, np.ndarray]:
    """Each edge's slot, and a table for the kernel to fill."""
    tabled, slot = contested[:_TABLE_SLOTS], _zeros(size)
    slot[tabled] = np.arange(1, len(tabled) + 1)
    return slot, np.zeros((len(tabled) + 1,) * 2, dtype=np.int8)


def _row_entries(problem: Problem, columns: Columns) -> tuple[Ints, Ints, Floats, Floats]:
    """The user's rows edge by edge, and their right-hand sides, as ≥ rows with coefficients up to 1."""
    factors = [row.sign / np.abs(row.weights).max(initial=1) for row in problem.rows]
    entries = [row.on(columns) for row in problem.rows]
    counts = [len(places) for places, _ in entries]
    starts, by_edge = bucket(np.concatenate([NO_INTS, *(places for places, _ in entries)]), len(columns))
    values = np.concatenate([np.empty(0), *(values for _, values in entries)]) * np.repeat(factors, counts)
    rows = np.repeat(np.arange(len(entries)), counts)
    sides = np.array([row.rhs for row in problem.rows], dtype=float) * factors
    return starts, rows[by_edge], values[by_edge], sides


def _record(fields: np.dtype) -> Any:
    return np.zeros(1, fields).view(np.recarray)[0]


def _zeros(*shape: int) -> Ints:
    return np.zeros(shape, dtype=np.int64)
