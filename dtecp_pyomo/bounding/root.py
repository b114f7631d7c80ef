"""The root LP: cutting planes and column generation, for a bound that holds for all edges."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..arrays import Floats, Ints, locate
from ..graph.nearby import best_per_node
from ..search.state import State
from ..separation import Inequality, Point, Separator
from ..separation.conflicts.support import DisjunctionSeparator
from ..separation.rounds import RoundPolicy, Rounds
from .lp import EdgeLP
from .pricing import PROVEN_INFEASIBLE, Prices


@dataclass(frozen=True)
class RootEffort:
    price_every: int = 10  # rounds
    priced_in_per_site: int = 5  # edges, in one round
    few_rows_per_site: float = 0.05  # with more from the problem's own rules, the other families wait
    # The bound has stalled once so many rounds have lifted it by less than a share of a link's mean cost.
    # The cuts on the core do the rest faster, but on thousands of sites they cannot reach every link.
    stall_rounds: int = 4
    stall_links: float = 0.3
    least_stall_share: float = 3e-5  # of the bound


EFFORT = RootEffort()


@dataclass
class Root:
    """What the root LP leaves for the later phases. It has no prices if the LP solver gave up."""

    prices: Prices | None = None
    point: Point | None = None
    binding: list[Inequality] = field(default_factory=list)
    charges: Floats | float = 0.0  # for each link, by the rows of a model with variables of its own


class RootLoop:
    def __init__(
        self,
        state: State,
        separators: Sequence[Separator],
        edges: Ints,
        on_cut: Callable[[Inequality], object] = lambda row: None,
    ) -> None:
        state.enter("root LP")
        self._state, self._on_cut = state, on_cut
        enough = EFFORT.few_rows_per_site * state.problem.instance.node_count
        self._rounds = Rounds(separators, RoundPolicy(enough, needs_conflict_rows=True), self._count)
        self._lp = EdgeLP(state, edges, state.problem.rows)
        self._values: list[float] = []
        self.root = Root()

    def run(self, *, exhaust: bool = False, seconds: float = math.inf) -> Root:
        """Cut and price until nothing is left or, unless `exhaust` is set, the bound stalls."""
        state, lp, rounds, rows = self._state, self._lp, 0, list[Inequality]()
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
            # Cuts on own variables can creep over a plateau for long, and then lift the bound by a tenth.
            goes_on = exhaust or any(len(row.own) for row in rows) or not self._stalled()
            rows = self._rounds.separate(point) if goes_on and not late else []
            if point.is_integer:
                state.best.offer(point.support.edges)
            if not rows or rounds % EFFORT.price_every == 1:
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

    def _count(self, row: Inequality) -> None:
        if row.family != DisjunctionSeparator.name:  # those are the model's own
            self._state.count(row.family)
            self._on_cut(row)

    def _stalled(self) -> bool:
        values, rounds = self._values, EFFORT.stall_rounds
        if len(values) < rounds + 2:
            return False
        share = max(EFFORT.least_stall_share, EFFORT.stall_links / self._state.problem.instance.node_count)
        return -1e-9 <= values[-1] - values[-1 - rounds] <= share * abs(values[-1])

    def _price(self, point: Point) -> Ints:
        """Record the bound, and return the most attractive edges that the LP lacks."""
        prices = self._lp.prices()
        best = self.root.prices.bound if self.root.prices else -math.inf
        if prices.bound > best - 1e-7:  # an own variable without bounds may leave the duals with none
            charges = self._lp.charges() if self._state.problem.own else 0.0
            self.root = Root(prices, point, self._lp.binding_rows(), charges)
            self._state.stats.root_bound = self._state.problem.in_user_units(prices.bound)
            self._state.ledger.prove(prices.bound)
        return self._missing(prices, prices.negative_costs)

    def _restore_feasibility(self) -> bool:
        """Add the edges that break the LP's proof of infeasibility. If there are none, it holds for all."""
        prices = self._lp.farkas_prices()
        if prices is None:
            return False
        if prices.bound > PROVEN_INFEASIBLE:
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
        return edges[best_per_node(*ends, merits[wanted], instance.node_count, EFFORT.priced_in_per_site)]
