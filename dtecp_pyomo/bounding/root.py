"""The root LP: cut and price on a few edges per node, for a bound that holds for all edges."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..arrays import Floats, Ints, locate
from ..search.candidates import best_per_node
from ..search.state import State
from ..separation import Inequality, Point, Separator
from ..separation.conflicts.clique import CliqueSeparator
from ..separation.conflicts.support import DisjunctionSeparator
from ..separation.rounds import rows_that_move_an_lp, violated_rows
from .lp import EdgeLP
from .pricing import Prices


@dataclass(frozen=True)
class Tuning:
    price_every: int = 10  # rounds
    priced_in_per_site: int = 5  # edges, in one round
    few_rows_per_site: float = 0.05  # with more from the problem's own rules, the other families wait
    # The bound has stalled once so many rounds have lifted it by less than a share of a link's mean cost.
    # The cuts on the core do the rest faster, but on thousands of sites they cannot reach every link.
    stall_rounds: int = 4
    stall_links: float = 0.3
    least_stall_share: float = 3e-5  # of the bound


TUNING = Tuning()


@dataclass
class Root:
    """What the root LP leaves for the later phases. It has no prices if the LP solver gave up."""

    prices: Prices | None = None
    point: Point | None = None
    binding: list[Inequality] = field(default_factory=list)


class RootLoop:
    def __init__(
        self,
        state: State,
        separators: Sequence[Separator],
        edges: Ints,
        on_cut: Callable[[Inequality], object] = lambda row: None,
    ) -> None:
        state.enter("root LP")
        self._state, self._separators, self._on_cut = state, separators, on_cut
        # The LP starts without conflict rows. Clique separation finds them, lifted, if it is on.
        lifted = any(isinstance(separator, CliqueSeparator) for separator in separators)
        self._disjunctions = None if lifted else DisjunctionSeparator()
        self._lp = EdgeLP(state, edges, state.problem.rows)
        self._values: list[float] = []
        self.root = Root()

    def run(self, *, exhaust: bool = False, seconds: float = math.inf) -> Root:
        """Cut and price until nothing is left or, unless `exhaust` is set, the bound stalls."""
        state, lp, rounds = self._state, self._lp, 0
        deadline = state.clock.seconds + seconds
        while state.ledger.bound < math.inf and (exhaust or not state.ledger.proven):
            state.clock.checkpoint()
            point = lp.solve()
            if point is None:
                if self._restore_feasibility():
                    continue
                break
            rounds += 1
            self._values.append(lp.value)
            late = state.clock.seconds > deadline
            rows = [] if late or (not exhaust and self._stalled()) else self._separate(point)
            if point.is_integer:
                state.best.offer(point.support.edges)
            if not rows or rounds % TUNING.price_every == 1:
                missing = self._price(point)
                if late or not (rows or len(missing)):
                    break
                if len(missing):
                    lp.add_edges(missing)
                    if not rows:
                        del self._values[-2:]
            # Rows go only while the bound rises, so that the loop cannot cycle.
            if len(self._values) > 1 and lp.value > self._values[-2] + 1e-7:
                lp.drop_idle_rows()
            lp.add_rows(rows)
        return self.root

    def _separate(self, point: Point) -> list[Inequality]:
        """The rules of the problem first. The strengthening families wait until those give few rows."""
        rows = violated_rows(self._disjunctions, point) if self._disjunctions else []
        few = TUNING.few_rows_per_site * self._state.problem.instance.node_count
        for separator in self._separators:
            if separator.lazy or isinstance(separator, CliqueSeparator) or len(rows) < few:
                found = rows_that_move_an_lp(separator, point)
                self._state.count(separator.name, len(found))
                for row in found:
                    self._on_cut(row)
                rows += found
        return rows

    def _stalled(self) -> bool:
        values, rounds = self._values, TUNING.stall_rounds
        if len(values) < rounds + 2:
            return False
        share = max(TUNING.least_stall_share, TUNING.stall_links / self._state.problem.instance.node_count)
        return -1e-9 <= values[-1] - values[-1 - rounds] <= share * abs(values[-1])

    def _price(self, point: Point) -> Ints:
        """Record the bound, and return the most attractive edges that the LP lacks."""
        prices = self._lp.prices()
        best = self.root.prices.bound if self.root.prices else -math.inf
        if prices.bound > best - 1e-7:  # an own variable without bounds may leave the duals with none
            self.root = Root(prices, point, self._lp.binding_rows())
            self._state.stats.root_bound = self._state.problem.in_user_units(prices.bound)
            self._state.ledger.prove(prices.bound)
        return self._missing(prices, prices.negative_costs)

    def _restore_feasibility(self) -> bool:
        """Add the edges that break the LP's proof of infeasibility. If there are none, it holds for all."""
        prices = self._lp.farkas_prices()
        if prices is None:
            return False
        if prices.bound > 1e-5:
            self._state.ledger.prove(math.inf)
            return False
        missing = self._missing(prices, self._state.problem.costs[prices.negative])
        if len(missing):
            self._lp.add_edges(missing)
        return len(missing) > 0

    def _missing(self, prices: Prices, merits: Floats) -> Ints:
        instance = self._state.problem.instance
        wanted = ~locate(self._lp.columns.edges, prices.negative)[1] & (prices.negative_costs < -1e-7)
        edges = prices.negative[wanted]
        ends = instance.tails[edges], instance.heads[edges]
        return edges[best_per_node(*ends, merits[wanted], instance.node_count, TUNING.priced_in_per_site)]
