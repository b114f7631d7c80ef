"""What a solve tells its caller on the way: progress, and the history of its bounds."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

from ..result import Progress
from .clock import Clock
from .incumbent import BestNetwork, Incumbent
from .ledger import Ledger
from .problem import Problem

_HEARTBEAT = 0.2  # seconds between progress reports when nothing has changed
# A long tree moves the bound at every node, so the history keeps some fifty points per doubling of time.
_HISTORY_SPACING = 1.014


class Reporter:
    """It stops the solve if the caller's `progress` says so, or once the gap is small enough."""

    def __init__(
        self,
        problem: Problem,
        clock: Clock,
        ledger: Ledger,
        best: BestNetwork,
        gap: float,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        self.phase = "start"
        self.history: list[Progress] = []
        self._problem, self._clock, self._ledger, self._best = problem, clock, ledger, best
        self._gap, self._progress, self._reported = gap, progress, -math.inf
        self._calling, self._writing = threading.RLock(), threading.Lock()
        ledger.on_rise, ledger.on_withdrawal = self._changed, self._withdraw
        best.on_improvement = lambda: self._changed(is_news=True)

    def standing(self, incumbent: Incumbent | None) -> tuple[bool, Progress]:
        """Whether the answer is proven if this is the best network, and its cost and bound."""
        proven, bound = self._ledger.verdict(incumbent.value if incumbent else math.inf)
        cost = incumbent.cost if incumbent else None
        shown = cost if proven else self._problem.in_user_units(bound)
        return proven, Progress(self.phase, self._clock.seconds, cost, shown, self._problem.built_cost)

    def report(self, *, only_if_due: bool = False) -> None:
        progress = self._progress
        if progress is None or (only_if_due and self._clock.seconds < self._reported + _HEARTBEAT):
            return
        if self._calling.acquire(blocking=not only_if_due):
            try:
                self._reported = self._clock.seconds
                if progress(self.standing(self._best.incumbent)[1]):
                    self._clock.stop("callback")
            finally:
                self._calling.release()

    def silence(self) -> None:
        """Report no more: the caller has its result, though the search may still be unwinding."""
        self._progress = None

    def _changed(self, is_news: bool = False) -> None:
        with self._writing:
            proven, now = self.standing(self._best.incumbent)
            if is_news or not self.history or now.seconds > self.history[-1].seconds * _HISTORY_SPACING:
                self.history.append(now)
        if not proven and all(gap is not None and gap <= self._gap for gap in (now.gap, now.new_gap)):
            self._clock.stop("gap")
        self.report(only_if_due=not is_news)

    def _withdraw(self, standing: float) -> None:
        """What was shown above the bound that stands leaves the history."""
        limit, sign = self._problem.in_user_units(standing), math.copysign(1, self._problem.unit)
        with self._writing:
            self.history[:] = [
                step
                if step.bound is None or (limit is not None and sign * step.bound <= sign * limit)
                else replace(step, bound=limit)
                for step in self.history
            ]
