"""Cutting planes on a core, before its tree: a far stronger bound, and fewer links.

The root LP needs rows that can be priced. A core is closed, so here {0, ½} cuts of any rank join in. As the
bound rises and the best network improves, reduced costs eliminate more links, which makes each round cheaper.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import NO_INTS, Floats, Ints, locate
from ..search.state import State
from ..separation import Inequality, Point, Separator
from ..separation.pool import RowPool, Rows
from ..separation.rounds import RoundPolicy, Rounds
from .elimination import Core
from .own_simplex import simplex_for
from .pricing import PROVEN_INFEASIBLE, safe_bound
from .simplex import Duals


@dataclass(frozen=True)
class PoolUpkeep:
    least_violation: float = 0.01  # for a row of the pool to return to the LP
    returns_per_site: float = 0.5  # such rows in one round
    memory: int = 30  # rounds for which a slack row stays in the pool
    least_eliminated: float = 0.05  # the share of the columns that is worth a smaller LP


UPKEEP = PoolUpkeep()


@dataclass(frozen=True)
class Optimum:
    """The LP's last optimum. It does not change as the LP goes on."""

    point: Point
    values: Floats  # for each of the point's columns
    reduced_costs: Floats
    bound: float  # of the networks within the core, from the duals alone
    binding: Rows  # those beyond the degree rows that the bound rests on


class CoreLP:
    def __init__(
        self, state: State, core: Core, separators: Sequence[Separator], seeds: Sequence[Inequality]
    ) -> None:
        problem, size = state.problem, len(core.edges)
        self._state = state
        self._rounds = Rounds(separators, RoundPolicy(paced=True), lambda row: state.count(row.family))
        self.core, self.pool = core, RowPool(problem.instance, core.edges)
        self.optimum: Optimum | None = None
        self.bounds: list[float] = []  # the best so far, after each round
        self._own_rows: Sequence[Inequality] = ()
        self._held = NO_INTS  # the pool's rows that the LP holds, in its order
        self._lp = simplex_for(state, problem.own and problem.own.within(core.edges))
        self._lp.add_links(core.edges, sparse.csc_array((0, size)))
        first = len(self.pool.rows)
        self.pool.add_for_good(problem.rows)
        self.pool.add(self._lp.take_own_rows(seeds))
        self._hold(np.r_[: problem.instance.node_count, first : len(self.pool.rows)])

    @property
    def bound(self) -> float:
        """No network within the core costs less."""
        return self.bounds[-1] if self.bounds else -math.inf

    def binding_rows(self) -> list[Inequality]:
        """Those that the last bound rests on."""
        return [*self.pool.inequalities(self.optimum.binding), *self._own_rows] if self.optimum else []

    def step(self) -> bool:
        """Cut off the last optimum and solve again. Return whether there is a new one."""
        state = self._state
        state.clock.checkpoint()
        if self.optimum and not self._cut(self.optimum):
            return False
        solution = self._lp.solve()
        if solution is None:
            ray = self._lp.farkas_ray()
            if ray is not None and self._priced(ray)[0] > PROVEN_INFEASIBLE:
                self._record(math.inf)
            return False
        bound, reduced_costs = self._priced(solution.duals)
        if not math.isfinite(bound):  # an own variable without bounds may leave the duals with none
            return False
        binding = self._held[solution.duals.rows > 1e-9]
        rows = self.pool.rows[binding[binding >= self.pool.instance.node_count]]
        point = Point.of_columns(self.pool, solution.values, solution.others)
        self._own_rows = solution.own_rows
        self.optimum = Optimum(point, solution.values, reduced_costs, bound, rows)
        if point.is_integer:
            state.best.offer(point.support.edges)
        self._record(bound)
        self.eliminate()
        return True

    def eliminate(self) -> None:
        """Drop the links that no better network can use. The known networks and the point keep theirs."""
        state, pool, optimum = self._state, self.pool, self.optimum
        if optimum is None:
            return
        least_costs = optimum.bound + optimum.reduced_costs
        kept = least_costs <= state.ledger.cutoff
        for needed in (optimum.point.support.edges, pool.instance.built, *state.best.known_networks()):
            places, present = locate(pool.edges, needed)
            kept[places[present]] = True
        if 0 < kept.mean() < 1 - UPKEEP.least_eliminated:
            self._lp.drop_links(~kept)
            self.pool, values = pool.restricted_to(kept), optimum.values[kept]
            outside = min(self.core.outside, float(least_costs[~kept].min()))
            self.core = replace(self.core, edges=self.pool.edges, outside=outside)
            point = Point.of_columns(self.pool, values, optimum.point.others)
            binding = optimum.binding.restricted_to(kept)
            self.optimum = Optimum(point, values, optimum.reduced_costs[kept], optimum.bound, binding)

    def _record(self, bound: float) -> None:
        state = self._state
        self.bounds.append(max(bound, self.bound))
        overall = min(self.bound, self.core.outside)
        if not state.stats.trees and state.ledger.bound < overall < math.inf:
            state.stats.root_bound = state.problem.in_user_units(min(overall, state.ledger.upper))
        state.ledger.prove(overall)

    def _priced(self, duals: Duals) -> tuple[float, Floats]:
        """A bound and the reduced costs."""
        rows = self.pool.rows
        multipliers = np.bincount(self._held, duals.rows, len(rows))
        costs = 0.0 if duals.costs is None else duals.costs[self.pool.edges]
        reduced_costs = costs - rows.matrix.T @ multipliers
        earned = duals.constant + float((multipliers * rows.rhs).sum())
        built = locate(self.pool.instance.built, self.pool.edges)[1]
        return safe_bound(earned, reduced_costs, built), reduced_costs

    def _cut(self, optimum: Optimum) -> bool:
        returning, known = self._broken_rows(optimum.values), len(self.pool.rows)
        cuts = self._rounds.separate(optimum.point)
        self.pool.add(cuts)
        fresh = np.append(returning, np.arange(known, len(self.pool.rows)))
        if not (len(fresh) or cuts):
            return False
        # Rows go only while the bound rises, so that the loop cannot cycle.
        if len(self.bounds) > 1 and self.bounds[-1] > self.bounds[-2] + 1e-7:
            self._held = self._held[self._lp.drop_idle_rows(permanent=self.pool.instance.node_count)]
        self._hold(fresh)
        self._lp.take_own_rows(cuts)
        if len(self.bounds) % UPKEEP.memory == 0:
            self._held = self.pool.forget(UPKEEP.memory, self._held)
        return True

    def _broken_rows(self, values: Floats) -> Ints:
        """The pool's rows that the point breaks most deeply."""
        rows = self.pool.rows
        slacks = self.pool.visit(values)
        slacks[self._held] = 0
        broken = np.flatnonzero(slacks < -UPKEEP.least_violation)
        depths = slacks[broken] / np.sqrt(np.diff(rows.matrix.indptr)[broken] + 1)
        most = 5 + int(UPKEEP.returns_per_site * self.pool.instance.node_count)
        return broken[np.argsort(depths, kind="stable")[:most]]

    def _hold(self, chosen: Ints) -> None:
        rows = self.pool.rows
        self._lp.add_rows(rows.matrix[chosen], rows.rhs[chosen])
        self._held = np.append(self._held, chosen)
