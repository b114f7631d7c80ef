"""What a running solve knows: its best network, its bound, its clock. Every phase reports here."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..errors import SolverError
from ..result import Explanation, Progress, Result, Stats, Status, relative_gap
from ..separation.families import FAMILY_NAMES
from ..verify import Survey, check_positions
from .completion import Completer
from .problem import Problem

_HEARTBEAT = 0.2  # seconds between progress reports when nothing has changed
_SOLVER_TOLERANCE = 1e-5  # the share of its terms by which a solver's values may miss an own row
_NO_VALUES = np.empty(0)


class Stopped(Exception):
    """Unwinds the search once it is to stop. All that it found is already in the state."""


@dataclass(frozen=True)
class Incumbent:
    edges: Ints
    value: float  # scaled
    cost: float | None  # as the user sees it
    others: Floats  # the values of an extended model's own variables


class State:
    def __init__(
        self,
        problem: Problem,
        *,
        started: float | None = None,
        time_limit: float | None = None,
        gap: float = 0.0,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.problem, self.gap = problem, gap
        self.started = time.perf_counter() if started is None else started
        self.time_limit = math.inf if time_limit is None else time_limit
        self.incumbent: Incumbent | None = None
        self.hint: Ints | None = None  # a network for which we know no values of a model's own variables
        # Both bounds are scaled, and speak of the whole input. +inf means that no network exists.
        self._proof = -math.inf  # final: the status rests on this alone
        self._claim = -math.inf  # what the running tree says, which its last word may yet withdraw
        self.explanation: Explanation | None = None
        self.stats = Stats(cuts=dict.fromkeys(FAMILY_NAMES, 0))
        self.phase = "start"
        self.solver = ""
        self.repeatable = False  # a seed was given, so no choice may depend on timing
        self.interrupt_solver: Callable[[], object] = lambda: None
        self.leftovers: list[Callable[[], object]] = []  # clean-up that waits until the caller has its answer
        self._completer = problem.own and Completer(problem.own)
        self._progress, self._reported = progress, -math.inf
        self._lock, self._improving = threading.RLock(), threading.Lock()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        return max(self.time_limit - self.seconds, 0.0)

    @property
    def upper(self) -> float:
        return self.incumbent.value if self.incumbent else math.inf

    @property
    def proven(self) -> bool:
        """Whether the incumbent is optimal or, with none, no network exists."""
        return self.closes(self._proof)

    @property
    def bound(self) -> float:
        """The best bound to show. A claim stays short of the incumbent, since only a proof may reach it."""
        return self._bound_beside(self.incumbent, self._proof)

    def closes(self, bound: float) -> bool:
        """Whether this bound, once proven, would end the search."""
        return self._reaches(self.problem.round_up(bound), self.incumbent)

    @property
    def cutoff(self) -> float:
        """The most that a network can cost and still be better than the incumbent."""
        return self.upper - self.problem.step * 0.998 + 2 * self.problem.tolerance(self.upper)

    def known_networks(self) -> list[Ints]:
        """The incumbent and the hint. Every core holds their links."""
        networks = self.hint, self.incumbent.edges if self.incumbent else None
        return [network for network in networks if network is not None]

    def count(self, family: str, rows: int = 1) -> None:
        self.stats.cuts[family] = self.stats.cuts.get(family, 0) + rows

    def stop(self, reason: str) -> None:
        self.stats.stopped_by = self.stats.stopped_by or reason

    def should_stop(self) -> bool:
        if self.stats.stopped_by is None and not self.seconds_left:
            self.stop("time_limit")
        return self.stats.stopped_by is not None

    def checkpoint(self) -> None:
        if self.should_stop():
            raise Stopped

    def enter(self, phase: str) -> None:
        self.checkpoint()
        self.phase = phase
        self.report()
        self.checkpoint()

    @contextmanager
    def native(self) -> Iterator[None]:
        """Book the enclosed time as spent outside our Python code."""
        start = time.perf_counter()
        try:
            yield
        finally:
            self.stats.native_seconds += time.perf_counter() - start

    def offer(self, edges: Ints) -> None:
        """Take a heuristic's network if it is better and keeps every rule."""
        problem, edges = self.problem, np.unique(edges)
        value = float(problem.costs[edges].sum())
        budget = self.upper - problem.tolerance(value) - value  # for the own variables
        if budget <= (problem.own.least_cost if problem.own else 0):
            return
        if not (check_positions(problem.instance, edges) and problem.keeps_own_rules(edges)):
            return
        if problem.edges_suffice:
            self._improve(edges, value, _NO_VALUES)
            return
        others = self._completer.values_for(edges, budget, self.seconds_left) if self._completer else None
        if others is not None:
            self._improve(edges, problem.value(edges, others), others)
        elif self.hint is None or value < problem.costs[self.hint].sum():
            self.hint = edges

    def accept(self, edges: Ints, objective: float, others: Floats) -> None:
        """Take a network that the solver has accepted. If it fails the check, nothing it says is trusted."""
        problem = self.problem
        value = problem.value(edges, others) if problem.is_exact else objective
        if value < self.upper:
            verdict = check_positions(problem.instance, edges)
            if not verdict:
                raise SolverError(f"the solver accepted an invalid network: {verdict.faults[0]}")
            if problem.own and not problem.own.holds(edges, others, _SOLVER_TOLERANCE):
                self.offer(edges)  # a big M has let a nearly whole number pass for a whole one
            else:
                self._improve(edges, value, others)

    def prove(self, bound: float) -> None:
        """Take a bound that is final. One above a verified network is a fault, and never a proof."""
        self.check_order(bound, self.upper)
        bound = self.problem.round_up(bound)
        if bound > self._proof:
            self._proof = bound
            self._changed(always_report=False)

    def claim(self, bound: float) -> None:
        """Show the bound of a running tree, until `settle` confirms or withdraws it."""
        if bound > self.upper + self.problem.slack(self.upper):
            return
        bound = self.problem.round_up(bound)
        if self._claim < bound < math.inf:
            self._claim = bound
            self._changed(always_report=False)

    def settle(self, bound: float) -> None:
        """End a tree's claim with the bound that stands. What was shown above it leaves the history."""
        with self._improving:
            claim, self._claim = self._claim, -math.inf
            standing = max(self._proof, self.problem.round_up(bound))
            if claim > standing:
                limit, sign = self.problem.in_user_units(standing), math.copysign(1, self.problem.unit)
                self.stats.history[:] = [
                    step
                    if step.bound is None or (limit is not None and sign * step.bound <= sign * limit)
                    else replace(step, bound=limit)
                    for step in self.stats.history
                ]
        self.prove(bound)

    def snapshot(self) -> Progress:
        return self._snapshot_of(self.incumbent, self._proof)

    def report(self, *, only_if_due: bool = False) -> None:
        progress = self._progress
        if progress is None or (only_if_due and self.seconds < self._reported + _HEARTBEAT):
            return
        if self._lock.acquire(blocking=not only_if_due):
            try:
                self._reported = self.seconds
                if progress(self.snapshot()):
                    self.stop("callback")
            finally:
                self._lock.release()

    def silence(self) -> None:
        """Report no more: the caller has its result, though the search may still be unwinding."""
        self._progress = None

    def result(self) -> tuple[Result, Incumbent | None]:
        """What is known now, and the incumbent that it speaks of."""
        # The search may still be running on its own thread, so read each of the two once.
        proof, incumbent = self._proof, self.incumbent
        proven, now = self._reaches(proof, incumbent), self._snapshot_of(incumbent, proof)
        if incumbent:
            status = Status.OPTIMAL if proven else Status.FEASIBLE
        else:
            status = Status.INFEASIBLE if proven else Status.UNKNOWN
        stats = replace(
            self.stats,
            cuts=dict(self.stats.cuts),
            history=[*self.stats.history, now],
            stopped_by=None if proven and self.stats.stopped_by != "interrupt" else self.stats.stopped_by,
        )
        instance = self.problem.instance
        result = Result(
            status=status,
            cost=now.cost,
            bound=now.bound,
            edges=tuple(instance.records(incumbent.edges)) if incumbent else (),
            solver=self.solver,
            seconds=now.seconds,
            stats=stats,
            instance=instance,
            explanation=self.explanation,
        )
        if incumbent and instance.requirement.where_possible:  # any other valid network has none
            survey = Survey(instance, incumbent.edges)
            result = replace(result, weak_points=survey.weak_points, islands=survey.islands)
        return result, incumbent

    def _reaches(self, bound: float, incumbent: Incumbent | None) -> bool:
        if incumbent is None:
            return bound == math.inf
        return bound >= incumbent.value - self.problem.tolerance(incumbent.value)

    def _bound_beside(self, incumbent: Incumbent | None, proof: float) -> float:
        problem, claim = self.problem, self._claim
        if incumbent:
            claim = min(claim, incumbent.value - max(problem.step, 4 * problem.tolerance(incumbent.value)))
        return max(proof, claim)

    def _snapshot_of(self, incumbent: Incumbent | None, proof: float) -> Progress:
        cost = incumbent.cost if incumbent else None
        if incumbent and self._reaches(proof, incumbent):
            return Progress(self.phase, self.seconds, cost, cost)
        bound = self.problem.in_user_units(self._bound_beside(incumbent, proof))
        return Progress(self.phase, self.seconds, cost, bound)

    def check_order(self, bound: float, value: float) -> None:
        if bound > value + self.problem.slack(value):
            raise SolverError("the search cut off a valid network: a user cut or a native option is unsound")

    def _improve(self, edges: Ints, value: float, others: Floats) -> None:
        self.check_order(max(self._proof, self._claim), value)
        incumbent = Incumbent(edges, value, self.problem.exact_cost(edges, value, others), others)
        with self._improving:  # the heuristics may run on a thread of their own
            if incumbent.value >= self.upper:
                return
            if self.incumbent is None:
                self.stats.first_network_seconds = self.seconds
            self.incumbent = incumbent
        self._changed(always_report=True)

    def _changed(self, always_report: bool) -> None:
        with self._improving:
            now, history = self.snapshot(), self.stats.history
            # A long tree moves the bound at every node, so keep only some fifty points per doubling of time.
            if always_report or not history or now.seconds > history[-1].seconds * 1.014:
                history.append(now)
        gap = relative_gap(now.cost, now.bound)
        if gap is not None and gap <= self.gap and not self.proven:
            self.stop("gap")
        self.report(only_if_due=not always_report)
