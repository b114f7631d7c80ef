"""Column generation: solving a master, with all the columns and rows that it turns out to need."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..arrays import Floats, Mask
from ..search.state import State
from ..separation import Separator
from ..separation.protocol import ZERO
from ..separation.rounds import RoundPolicy, Rounds
from .cuts import Cuts
from .master import Master, Row
from .pricing import Pricer, Prices
from .rules import Rules
from .town import Town

_PENALTY_GROWTH, _MOST_PENALTY_GROWTH = 30, 1e5  # at once and in all, while the LP leans on its artificial


class ColumnGeneration:
    def __init__(self, state: State, town: Town, separators: Sequence[Separator]) -> None:
        """The separators judge the whole points. A user's own also see the others."""
        self._state, self._town, problem = state, town, state.problem
        self._judges, self._own_separators = (
            Rounds(some, RoundPolicy(), lambda row: state.count(row.family))
            for some in ([*separators, problem.model_rows], problem.own_separators)
        )
        self.rules, self.pricer, self._cuts = Rules(town, problem.rows), Pricer(town), Cuts(town)
        self._beyond_any_network = 1.01 * float(town.costs.clip(0).sum()) + 1
        self.first_penalty = 2 * self._beyond_any_network
        self._random = np.random.default_rng(0)

    def optimum(
        self,
        master: Master,
        closed: Mask,
        joined: tuple[int, ...],
        go_on: Callable[[float, Prices], bool] | None = None,
    ) -> Floats | None:
        """The flow of each column, or None if the search ends before it has them.

        `go_on` gets the bound of each round. Without it, no effort goes into proving the LP infeasible.
        """
        clock = self._state.clock
        while solution := master.solve(clock):
            clock.checkpoint()
            prices = self.pricer.prices(master, solution.duals, closed)
            bound, columns = self.pricer.price(prices)
            bound = math.inf if bound > self._beyond_any_network else bound + self._town.constant
            if go_on and not go_on(bound, prices):
                break
            flows, is_feasible = solution.flows, solution.shortfall < 1e-9
            loads, x = self._town.streets.values(master.totals(flows))
            rows = self._add_rows(master, flows, x, joined) if is_feasible else 0
            if master.add_columns(columns) or rows:
                continue
            if not is_feasible:
                if not go_on or master.penalty > _MOST_PENALTY_GROWTH * self.first_penalty:
                    break
                master.raise_penalty(_PENALTY_GROWTH)
            elif not (self._add_failures(master, flows, loads) or self._ask_separators(master, x)):
                return flows
        clock.checkpoint()
        return None

    def open_portals(self, master: Master, junctions: Iterable[int]) -> None:
        """Make these junctions portals, and cut the paths that pass them."""
        fresh = sorted({junction for junction in junctions if master.place_of[junction] < 0})
        if not fresh:
            return
        for junction in fresh:
            nearest = self.pricer.distances_from(junction)[master.portals].argmin()
            master.add_portal(junction, like=int(nearest))
        passing, portals = master.passing(self._town.streets.touching(fresh)), set(master.portals.tolist())
        paths = [master.columns[place].junctions for place in np.flatnonzero(passing).tolist()]
        master.retire(passing)
        master.add_columns([piece for path in paths for piece in self.pricer.pieces(path, portals)])

    def _add_rows(self, master: Master, flows: Floats, x: Floats, joined: tuple[int, ...]) -> int:
        """Add the broken cuts of link failures, capacities and rules, and count them."""
        needs = np.zeros(len(master.portals), dtype=int)
        needs[master.place_of[list(joined)]] = 2
        needs[: len(self._town.streets.terminals)] = self._town.instance.requirement.paths
        cuts = list(self._cuts.light_cuts(master, flows, needs, self.pricer.distances_among(master.portals)))
        self._state.count("cut", len(cuts))
        rows = self.rules.broken_by(x)
        if len(overloaded := np.flatnonzero(x > 1 + ZERO)):
            # Links that lie in the same columns would have the same row, so one stands for all.
            marks = self._random.random(len(flows)) * (flows > 0)
            marks = self._town.streets.values(master.totals(marks))[1][overloaded]
            rows += map(self.rules.capacity, overloaded[np.unique(marks, return_index=True)[1]].tolist())
        master.add_cuts(cuts, rows)
        return len(cuts) + len(rows)

    def _add_failures(self, master: Master, flows: Floats, loads: Floats) -> bool:
        """Add the cuts of the sites and risks that part terminals or, first, the portals that those need."""
        streets, distances = self._town.streets, self.pricer.distances_among(master.portals)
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
        self.open_portals(master, missing)
        return bool(cuts or missing)

    def _ask_separators(self, master: Master, x: Floats) -> bool:
        """Offer a whole point as a network, and add the rows that the separators find against a point."""
        state, values = self._state, x.copy()
        values[self._town.certain] = 1
        if is_whole := np.abs(values - values.round()).max() <= ZERO:
            values = values.round()
            state.best.offer(np.flatnonzero(values))
        if not state.problem.edges_suffice:  # a separator may read a model's own variables
            return False
        if is_whole and state.ledger.upper > self._town.constant + self._town.costs @ values:
            self.rules.add(self._judges.separate(self.rules.point(values), rules_only=True))
        elif not is_whole and state.problem.own_separators:
            self.rules.add(self._own_separators.separate(self.rules.point(values), state.stats.tree_nodes))
        rows = self.rules.broken_by(x)
        master.add_rows(rows)
        return bool(rows)
