"""Column generation: the path LP of one node of the tree, with all the columns and rows that it needs."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask
from ..search.state import State
from ..separation import Separator
from ..separation.protocol import ZERO
from ..separation.rounds import RoundPolicy, Rounds
from ..separation.users import WrittenRows
from .branching import branchings
from .cuts import Cuts
from .master import Column, Master, Row, Snapshot
from .pricing import Pricer, Prices
from .rules import Rules
from .town import Town
from .tree import Branching, Decision, Floors

_COLUMNS_PER_PORTAL = 6  # that a node hands to its children
_SPLIT_PATHS_PER_STEP = 15  # a step of a dive makes one of so many whole
_PENALTY_GROWTH, _MOST_PENALTY = 30, 1e5  # of the artificial column, while the LP leans on it


@dataclass(frozen=True, eq=False)
class PathNode:
    bound: float
    lp: Snapshot
    joined: tuple[int, ...] = ()
    avoided: tuple[int, ...] = ()
    flows: Sequence[tuple[Column, float]] = ()  # the optimum, unless the node is cut off or HiGHS gave up


class PathRelaxation:
    def __init__(self, state: State, town: Town, separators: Sequence[Separator]) -> None:
        """The separators judge the whole points. A user's own also see the others."""
        self._state, self._town, problem = state, town, state.problem
        self._judges, self._own_separators = (
            Rounds(some, RoundPolicy(), lambda row: state.count(row.family))
            for some in ([*separators, WrittenRows(problem.written_rows)], problem.own_separators)
        )
        self._rules, self._cuts, self._pricer = Rules(town, problem.rows), Cuts(town), Pricer(town)
        self._dearest = float(town.costs.clip(0).sum())  # no network costs more
        self._first_penalty = 2 * self._dearest + 1
        self._last: tuple[Snapshot, Master] | None = None
        self._root_prices: tuple[float, Prices] | None = None
        self._random = np.random.default_rng(0)

    def root(self) -> PathNode:
        terminals, need = self._town.streets.terminals, self._town.instance.requirement.paths
        start = Snapshot(terminals, np.eye(len(terminals), dtype=bool), [Row(need) for _ in terminals])
        node = PathNode(-math.inf, start)
        return self._solved(node, self._master_of(start, node), self._prove)

    def child(self, parent: PathNode, decision: Decision) -> PathNode:
        joined, avoided = parent.joined + decision.joined, parent.avoided + decision.avoided
        node = PathNode(parent.bound, parent.lp, joined, avoided)
        master = self._master_of(parent.lp, node)
        self._open_portals(master, decision.joined)
        cuts = [(Row(2), master.portals == junction) for junction in decision.joined]
        master.add_cuts(cuts, [self._rules.fixing(link, value) for link, value in decision.links])
        return self._solved(node, master)

    def branchings(self, node: PathNode) -> list[Branching]:
        return branchings(self._town, node.flows, *self._values_at(node))

    def sketch(self, node: PathNode) -> Floats:
        """Dive: make the fullest fractional paths whole and solve again, for as long as that works."""
        master, loads = self._master_of(node.lp, node), self._values_at(node)[0]
        while node.flows:
            flows = self._optimum(node, master, lambda bound, prices: True, is_dive=True)
            if flows is None:
                break
            loads = self._values(master.totals(flows))[0]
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
        detours = self._pricer.detours(prices, self._state.ledger.upper - bound)
        return Floors(bound + detours, bound + prices.of_links.clip(0))

    def _prove(self, bound: float, prices: Prices) -> None:
        self._root_prices = bound, prices
        self._state.ledger.prove(min(bound, self._state.ledger.upper))

    def _master_of(self, lp: Snapshot, node: PathNode) -> Master:
        if self._last is None or self._last[0] is not lp:  # strong branching asks for the same one many times
            self._last = lp, Master(lp, self._town.streets, self._first_penalty)
        master = self._last[1].copy()
        master.retire(master.passing(self._closed_at(node)))
        return master

    def _closed_at(self, node: PathNode) -> Mask:
        return self._town.closed | self._town.streets.touching(node.avoided)

    def _solved(
        self, node: PathNode, master: Master, on_rise: Callable[[float, Prices], None] | None = None
    ) -> PathNode:
        best = node.bound

        def is_worth_it(bound: float, prices: Prices) -> bool:
            nonlocal best
            if bound > best:
                best = bound
                if on_rise:
                    on_rise(bound, prices)
            return not self._state.ledger.closes(best)

        flows = self._optimum(node, master, is_worth_it)
        if flows is None:
            return replace(node, bound=best)
        used = [(master.columns[place], flows[place]) for place in np.flatnonzero(flows > 1e-9).tolist()]
        return replace(
            node, bound=best, lp=master.snapshot(_COLUMNS_PER_PORTAL * len(master.portals)), flows=used
        )

    def _optimum(
        self,
        node: PathNode,
        master: Master,
        is_worth_it: Callable[[float, Prices], bool],
        *,
        is_dive: bool = False,
    ) -> Floats | None:
        """Add columns and rows until none is missing, and return the flows. Each round gives a bound."""
        clock, closed = self._state.clock, self._closed_at(node)
        while solution := master.solve(clock):
            clock.checkpoint()
            prices = self._pricer.prices(master, solution.duals, closed)
            bound, columns = self._pricer.price(prices)
            if not is_worth_it(
                math.inf if bound > 1.01 * self._dearest + 1 else bound + self._town.constant, prices
            ):
                break
            flows, is_feasible = solution.flows, solution.shortfall < 1e-9
            loads, x = self._values(master.totals(flows))
            rows = self._add_rows(master, flows, x, node.joined) if is_feasible else 0
            if master.add_columns(columns) or rows:
                continue
            if not is_feasible:
                if is_dive or master.penalty > _MOST_PENALTY * self._first_penalty:
                    break
                master.raise_penalty(_PENALTY_GROWTH)
            elif not (self._add_failures(master, flows, loads) or self._ask_separators(master, x)):
                return flows
        clock.checkpoint()
        return None

    def _values(self, of_items: Floats) -> tuple[Floats, Floats]:
        """The load of each street, and the x of each link."""
        streets = self._town.streets
        return of_items[: len(streets)], streets.spread(of_items[: len(streets)]) + of_items[len(streets) :]

    def _values_at(self, node: PathNode) -> tuple[Floats, Floats]:
        of_items = np.zeros(self._town.streets.item_count)
        for column, flow in node.flows:
            of_items[column.items] += flow
        return self._values(of_items)

    def _add_rows(self, master: Master, flows: Floats, x: Floats, joined: tuple[int, ...]) -> int:
        """Add the broken cuts of link failures, capacities and rules, and count them."""
        needs = np.zeros(len(master.portals), dtype=int)
        needs[master.place_of[list(joined)]] = 2
        needs[: len(self._town.streets.terminals)] = self._town.instance.requirement.paths
        cuts = list(self._cuts.light_cuts(master, flows, needs, self._pricer.distances_among(master.portals)))
        self._state.count("cut", len(cuts))
        rows = self._rules.broken_by(x)
        if len(overloaded := np.flatnonzero(x > 1 + ZERO)):
            # Links that lie in the same columns would have the same row, so one stands for all.
            marks = self._values(master.totals(self._random.random(len(flows)) * (flows > 0)))[1][overloaded]
            rows += map(self._rules.capacity, overloaded[np.unique(marks, return_index=True)[1]].tolist())
        master.add_cuts(cuts, rows)
        return len(cuts) + len(rows)

    def _add_failures(self, master: Master, flows: Floats, loads: Floats) -> bool:
        """Add the cuts of the sites and risks that part terminals or, first, the portals that those need."""
        streets, distances = self._town.streets, self._pricer.distances_among(master.portals)
        cuts: list[tuple[Row, Mask]] = []
        missing: list[int] = []
        seen = set()
        for failure, failed in self._cuts.heavy_failures(loads):
            working = flows * ~master.passing(failed)
            ends = np.union1d(streets.tails[failed], streets.heads[failed])
            ends = ends[master.place_of[ends] < 0].tolist()
            found = self._cuts.cuts_after(failure, np.flatnonzero(failed), master, working, distances)
            if not ends:
                before = len(cuts)
                cuts += found
                self._state.count("site_failure" if failure.site >= 0 else "risk", len(cuts) - before)
            elif working.tobytes() not in seen:  # one of the failures that take the same paths will do
                seen.add(working.tobytes())
                missing += ends if any(found) else ()
        master.add_cuts(cuts)
        self._open_portals(master, missing)
        return bool(cuts or missing)

    def _ask_separators(self, master: Master, x: Floats) -> bool:
        """Offer a whole point as a network, and add the rows that the separators find against a point."""
        state, values = self._state, x.copy()
        values[self._town.certain] = 1
        if np.abs(values - values.round()).max() <= ZERO:
            values = values.round()
            state.best.offer(np.flatnonzero(values))
            if state.ledger.upper <= self._town.constant + self._town.costs @ values:
                return False
            self._rules.add(self._judges.separate(self._rules.point(values), rules_only=True))
        elif state.problem.own_separators:
            self._rules.add(self._own_separators.separate(self._rules.point(values), state.stats.tree_nodes))
        rows = self._rules.broken_by(x)
        master.add_rows(rows)
        return bool(rows)

    def _open_portals(self, master: Master, junctions: Iterable[int]) -> None:
        """Make these junctions portals, and cut the paths that pass them."""
        fresh = sorted({junction for junction in junctions if master.place_of[junction] < 0})
        if not fresh:
            return
        for junction in fresh:
            master.add_portal(
                junction, like=int(self._pricer.distances_from(junction)[master.portals].argmin())
            )
        passing, portals = master.passing(self._town.streets.touching(fresh)), set(master.portals.tolist())
        paths = [master.columns[place].junctions for place in np.flatnonzero(passing).tolist()]
        master.retire(passing)
        master.add_columns([piece for path in paths for piece in self._pricer.pieces(path, portals)])
