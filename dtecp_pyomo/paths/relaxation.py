"""The path LP as the tree sees it: its nodes, their children, and a dive."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask
from ..search.state import State
from ..separation import Separator
from ..separation.protocol import ZERO
from .branching import branchings
from .generation import ColumnGeneration
from .master import Column, Master, Row, Snapshot
from .pricing import Prices
from .town import Town
from .tree import Branching, Decision, Floors

_COLUMNS_PER_PORTAL = 6  # that a node hands to its children
_SPLIT_PATHS_PER_STEP = 15  # a step of a dive makes one of so many whole


@dataclass(frozen=True, eq=False)
class PathNode:
    bound: float
    lp: Snapshot
    joined: tuple[int, ...] = ()
    avoided: tuple[int, ...] = ()
    flows: Sequence[tuple[Column, float]] = ()  # the optimum, unless the node is cut off or HiGHS gave up


class PathRelaxation:
    def __init__(self, state: State, town: Town, separators: Sequence[Separator]) -> None:
        self._ledger, self._town = state.ledger, town
        self._generation = ColumnGeneration(state, town, separators)
        self._last: tuple[Snapshot, Master] | None = None
        self._root_prices: tuple[float, Prices] | None = None
        self._random = np.random.default_rng(0)

    def root(self) -> PathNode:
        terminals, need = self._town.streets.terminals, self._town.instance.requirement.paths
        start = Snapshot(terminals, np.eye(len(terminals), dtype=bool), [Row(need) for _ in terminals])
        node = PathNode(-math.inf, start)
        return self._solved(node, self._master_of(node), is_root=True)

    def child(self, parent: PathNode, decision: Decision) -> PathNode:
        joined, avoided = parent.joined + decision.joined, parent.avoided + decision.avoided
        node = PathNode(parent.bound, parent.lp, joined, avoided)
        master = self._master_of(node)
        self._generation.open_portals(master, decision.joined)
        cuts = [(Row(2), master.portals == junction) for junction in decision.joined]
        master.add_cuts(cuts, [self._generation.rules.fixing(link, value) for link, value in decision.links])
        return self._solved(node, master, is_root=False)

    def branchings(self, node: PathNode) -> list[Branching]:
        return branchings(self._town, node.flows, *self._values_at(node))

    def sketch(self, node: PathNode) -> Floats:
        """Dive: make the fullest fractional paths whole and solve again, for as long as that works."""
        master, closed, loads = self._master_of(node), self._closed_at(node), self._values_at(node)[0]
        while node.flows and (flows := self._generation.optimum(master, closed, node.joined)) is not None:
            loads = self._town.streets.values(master.totals(flows))[0]
            split = self._random.permutation(np.flatnonzero((flows > ZERO) & (flows < 1 - ZERO)))
            if not len(split):
                break
            fullest, busy = split[np.argsort(-flows[split].round(6), kind="stable")], set[int]()
            for place in fullest[: 1 + len(split) // _SPLIT_PATHS_PER_STEP].tolist():
                if busy.isdisjoint(junctions := master.columns[place].junctions):
                    master.insist_on(place)
                    busy.update(junctions)
        return loads

    def floors(self) -> Floors:
        if self._root_prices is None:
            return Floors(np.full(len(self._town.streets), -np.inf), np.full(len(self._town.costs), -np.inf))
        bound, prices = self._root_prices
        detours = self._generation.pricer.detours(prices, self._ledger.upper - bound)
        return Floors(bound + detours, bound + prices.of_links.clip(0))

    def _solved(self, node: PathNode, master: Master, *, is_root: bool) -> PathNode:
        best = node.bound

        def may_hold_better(bound: float, prices: Prices) -> bool:
            nonlocal best
            if is_root and bound > best:
                self._root_prices = bound, prices
                self._ledger.prove(bound)
            best = max(best, bound)
            return not self._ledger.closes(best)

        flows = self._generation.optimum(master, self._closed_at(node), node.joined, may_hold_better)
        if flows is None:
            return replace(node, bound=best)
        lp = master.snapshot(_COLUMNS_PER_PORTAL * len(master.portals))
        used = [(master.columns[place], flows[place]) for place in np.flatnonzero(flows > 1e-9).tolist()]
        return replace(node, bound=best, lp=lp, flows=used)

    def _master_of(self, node: PathNode) -> Master:
        if self._last is None or self._last[0] is not node.lp:  # strong branching asks for one many times
            self._last = node.lp, Master(node.lp, self._town.streets, self._generation.first_penalty)
        master = self._last[1].copy()
        master.retire(master.passing(self._closed_at(node)))
        return master

    def _closed_at(self, node: PathNode) -> Mask:
        return self._town.closed | self._town.streets.touching(node.avoided)

    def _values_at(self, node: PathNode) -> tuple[Floats, Floats]:
        of_items = np.zeros(self._town.streets.item_count)
        for column, flow in node.flows:
            of_items[column.items] += flow
        return self._town.streets.values(of_items)
