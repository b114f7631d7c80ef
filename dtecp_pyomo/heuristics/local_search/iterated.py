"""Iterated local search for the paper's problem: when each heuristic runs, and for how long.

Effort is counted in steps per site and not in seconds, so that a seeded solve gives the same network each
time. Temperatures are relative to how far apart a site's cheapest few edges are in cost.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Ints, locate
from ...bounding.root import Root
from ...search.candidates import skeleton
from ...search.state import HeuristicContext
from ...separation import Point
from ..construction.greedy import greedy_network, with_path_joins
from ..construction.repair import repaired_network
from .compiler import KERNEL
from .crossover import offer_merged
from .guidance import Guide

if TYPE_CHECKING:
    from .annealer import Annealer
    from .runs import TabuSearch


@dataclass(frozen=True)
class Sizes:
    least_edges: int = 200  # with fewer, the solver is done before the compiled search has loaded
    long_tree: int = 500  # nodes, after which it is worth loading all the same
    swept_sites: int = 150  # from here on, regions of the best network are searched too, if the gap is wide
    only_swept_sites: int = 400  # from here on only regions are, since a whole network keeps some flaw
    large_sites: int = 1000  # from here on whatever the gap, and also before the root LP, which takes long
    contested_share: float = 0.1  # of the nearby edges; with more in conflict, they will not do for a network
    repair_edges: int = 20  # per site, where they do not
    tabu_edges: int = 40  # per site, where those do not either


@dataclass(frozen=True)
class Restarts:
    """A round starts afresh from the LP's point, and merges what it finds into the best network."""

    noise: float = 0.5  # on the point's values, so that each round starts elsewhere
    from_best_every: int = 5  # rounds; such a one digs deeper in place of wider
    # The wider the gap to the bound, the more conflicts matter, and getting around them takes heat.
    far_gap: float = 0.01
    remote_gap: float = 0.06
    temperatures_near: tuple[float, ...] = (0.06, 0.2)  # taken in turn
    temperatures_far: tuple[float, ...] = (0.4, 1.0)
    temperatures_remote: tuple[float, ...] = (0.3, 1.0, 3.0, 1.0)
    remote_boost: float = 2  # on the effort, since the tree will be long
    quick_sweep: float = 300  # effort that takes a greedy network most of the way
    full_sweep: float = 1000  # many such sweeps beat a few longer ones
    sweep_overlap: float = 2.5  # about so many regions of a sweep hold each site
    tabu_steps: int = 2_000_000  # between looks at the clock


@dataclass(frozen=True)
class BeforeTree:
    most_rounds: int = 20
    first_effort: float = 1500
    effort_growth: float = 1.15  # easy instances leave after a round or two, and the others need more
    # The tree may start once so few edges per site would survive elimination. We settle for more each round.
    core_edges: float = 2.2
    core_growth: float = 1.11
    # The search has stalled after so many rounds and steps in a row that each closed less of the gap.
    least_progress: float = 0.03
    idle_rounds: int = 2
    idle_steps: int = 4_000_000
    time_share: float = 0.4  # of what is left; the rest is for the exact methods
    tabu_boost: float = 6  # a tree without a network can eliminate nothing, so seek one for longer


@dataclass(frozen=True)
class InTree:
    pause_share: float = 0.2  # of the nodes so far, between two searches
    shortest_pause: int = 20
    longest_pause: int = 300
    effort_near: float = 400  # for each node of the pause
    effort_far: float = 1000
    far_gap: float = 0.02
    fading: float = 0.5  # k searches in vain divide the effort by 1 + k / 2
    most_fading: float = 10


SIZES, ROUNDS, BEFORE_TREE, IN_TREE = Sizes(), Restarts(), BeforeTree(), InTree()


class IteratedLocalSearch:
    def __init__(self, context: HeuristicContext, nearby: Ints, seed: int) -> None:
        self._context, self._instance = context, context.problem.instance
        self._guide, self._random = Guide(context.problem, nearby), np.random.default_rng(seed)
        self._annealer: Annealer | None = None
        self._tabu: TabuSearch | None = None
        self._next_node = self._rounds = self._misses = 0
        self._worth_compiling = self._instance.edge_count >= SIZES.least_edges

    def first_network(self) -> None:
        """Construct one from the cheapest links. On a large input, improve it at once."""
        if self._worth_compiling:
            KERNEL.request()
        self._construct()
        if self._instance.node_count >= SIZES.large_sites and (annealer := self._compiled_search()):
            annealer.sweep_best(ROUNDS.quick_sweep)
            annealer.sweep_best(ROUNDS.full_sweep)

    def starting_network(self, root: Root) -> None:
        """Search around the root's point, until few edges would survive elimination or the search stalls."""
        context, plan = self._context, BEFORE_TREE
        if root.prices is None or root.point is None or context.is_over():
            return
        context.enter("local search")
        self._guide, self._annealer = Guide.from_root(context.problem, root.prices, root.point), None
        deadline = context.clock.seconds + plan.time_share * context.clock.seconds_left
        gap, idle = self._best_cost() - root.prices.bound, []
        for done in range(plan.most_rounds if self._worth_compiling else 1):
            effort = plan.first_effort * plan.effort_growth**done
            self._round(root.point, effort, plan.tabu_boost)
            before, gap = gap, self._best_cost() - root.prices.bound
            idle.append(effort * self._instance.node_count)
            if gap <= (1 - plan.least_progress) * before:  # or there is no network yet
                idle.clear()
            stalled = len(idle) >= plan.idle_rounds and sum(idle) >= plan.idle_steps
            if stalled or context.is_over() or context.clock.seconds > deadline:
                return
            if self._few_edges_survive(gap, plan.core_edges * plan.core_growth**done):
                return

    def assist(self, point: Point, nodes: int) -> None:
        """Called at each node of a tree. Searches from its point now and then, and less while in vain."""
        if nodes < self._next_node:
            return
        plan, before = IN_TREE, self._context.upper()
        pause = min(max(plan.shortest_pause, int(plan.pause_share * nodes)), plan.longest_pause)
        self._worth_compiling |= nodes > SIZES.long_tree
        if self._next_node:
            effort = pause * (plan.effort_far if self._gap_above(plan.far_gap) else plan.effort_near)
            self._round(point, effort / min(1 + plan.fading * self._misses, plan.most_fading))
            self._misses = 0 if self._context.upper() < before else self._misses + 1
        self._next_node = nodes + pause

    def _construct(self) -> None:
        """Try the nearby links, then more of them, and at last those with the fewest conflicts."""
        instance, problem, conflicts = self._instance, self._context.problem, self._instance.conflicts
        if instance.node_count >= SIZES.large_sites:
            self._guide = Guide(problem, with_path_joins(instance, problem.costs, self._guide.candidates))
        if locate(conflicts.edges, self._guide.candidates)[1].mean() < SIZES.contested_share:
            self._offer(self._repaired(self._guide.by_cost()))
        if self._context.best() is None and len(conflicts):
            more = skeleton(instance, problem.costs, SIZES.repair_edges)
            self._guide = Guide(problem, np.union1d(self._guide.candidates, more))
            self._offer(self._repaired(self._guide.by_cost()))
        if self._context.best() is None:
            merits = conflicts.counts(instance.edge_count) * (np.ptp(problem.costs) + 1) + problem.costs
            quiet = skeleton(instance, merits)
            self._offer(greedy_network(instance, quiet[np.argsort(merits[quiet], kind="stable")]))

    def _round(self, point: Point, effort: float, tabu_boost: float = 1) -> None:
        self._rounds += 1
        noise = self._random.uniform(0, ROUNDS.noise * (self._rounds > 1), len(point.weights))
        order, annealer = self._guide.by_value(point, noise), self._compiled_search()
        if annealer is None:
            self._offer(self._repaired(order))
            return
        if self._context.best() is None and self._rounds > 1 and len(self._instance.conflicts):
            self._seek(tabu_boost * effort)
        sites, is_far = self._instance.node_count, self._gap_above(ROUNDS.far_gap)
        only_regions = sites >= (SIZES.only_swept_sites if is_far else SIZES.large_sites)
        if only_regions and self._context.best() is not None:
            if (start := self._repaired(order)) is not None:
                annealer.sweep(start, ROUNDS.quick_sweep)
            self._sweep_best(annealer, effort)
        elif is_far and sites >= SIZES.swept_sites:
            self._anneal(annealer, order, effort / 2)
            self._sweep_best(annealer, effort / 2)
        else:
            self._anneal(annealer, order, effort)

    def _anneal(self, annealer: Annealer, order: Ints, effort: float) -> None:
        start = self._context.best() if self._rounds % ROUNDS.from_best_every == 0 else None
        if start is None:
            start = greedy_network(self._instance, order, keep_conflicts=False)
        is_far = self._gap_above(ROUNDS.far_gap)
        temperatures = ROUNDS.temperatures_far if is_far else ROUNDS.temperatures_near
        if self._gap_above(ROUNDS.remote_gap):
            temperatures, effort = ROUNDS.temperatures_remote, effort * ROUNDS.remote_boost
        if start is not None:
            annealer.anneal(start, effort, temperatures[(self._rounds - 1) % len(temperatures)])

    def _sweep_best(self, annealer: Annealer, effort: float) -> None:
        for _ in range(math.ceil(effort / (ROUNDS.full_sweep * ROUNDS.sweep_overlap))):
            annealer.sweep_best(ROUNDS.full_sweep)

    def _seek(self, effort: float) -> None:
        from .runs import TabuSearch

        context, steps = self._context, effort * self._instance.node_count
        if self._tabu is None:
            edges = skeleton(self._instance, context.problem.costs, SIZES.tabu_edges)
            self._tabu = TabuSearch(context.problem, edges, self._seed())
        while steps > 0 and context.best() is None and not context.is_over():
            with context.clock.native():
                network = self._tabu.run(min(steps, ROUNDS.tabu_steps))
            self._offer(network)
            steps -= ROUNDS.tabu_steps

    def _compiled_search(self) -> Annealer | None:
        """None while it is being compiled."""
        context = self._context
        if self._annealer is None and self._worth_compiling and context.is_compiled(KERNEL):
            from .annealer import Annealer

            self._annealer = Annealer(context, self._guide, self._random)
        return self._annealer

    def _few_edges_survive(self, gap: float, per_site: float) -> bool:
        reduced = self._guide.least_reduced
        survivors = np.searchsorted(reduced, gap - self._context.problem.precision.step)
        return bool(survivors < min(per_site * self._instance.node_count, len(reduced)))

    def _gap_above(self, share: float) -> bool:
        """The gap says nothing of the instance until the first round is done."""
        context = self._context
        return self._rounds > 1 and self._best_cost() - context.bound() > share * abs(context.bound())

    def _best_cost(self) -> float:
        context, best = self._context, self._context.best()
        if context.upper() < math.inf or best is None:
            return context.upper()
        return float(context.problem.costs[best].sum())

    def _repaired(self, order: Ints) -> Ints | None:
        return repaired_network(self._instance, order, self._seed(), self._context.clock.should_stop)

    def _offer(self, network: Ints | None) -> None:
        if network is not None:
            offer_merged(self._context, network)

    def _seed(self) -> int:
        return int(self._random.integers(2**31))
