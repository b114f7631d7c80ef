"""The parts of a running solve, wired together, and the result that they come to."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..arrays import NO_INTS, Ints
from ..compiling import Kernel
from ..result import Explanation, Progress, Result, Stats, Status
from ..separation.families import FAMILY_NAMES
from ..verify import Survey
from .clock import Clock
from .incumbent import BestNetwork, Incumbent
from .ledger import Ledger
from .problem import Problem
from .reporting import Reporter

_COMPILER_SHARE = 1 / 3  # of the time limit, which a seeded solve may wait


@dataclass(frozen=True)
class HeuristicContext:
    """All that a heuristic may know and do. It offers networks, and can prove nothing."""

    problem: Problem
    clock: Clock
    offer: Callable[[Ints], None]
    best: Callable[[], Ints | None]  # the links of the best known network
    upper: Callable[[], float]
    bound: Callable[[], float]
    is_over: Callable[[], bool]
    enter: Callable[[str], None]
    is_compiled: Callable[[Kernel], bool]


class State:
    def __init__(
        self,
        problem: Problem,
        clock: Clock | None = None,
        *,
        gap: float = 0.0,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.problem, self.clock = problem, clock or Clock()
        self.ledger = Ledger(problem.precision)
        self.best = BestNetwork(problem, self.ledger, self.clock)
        self.reporter = Reporter(problem, self.clock, self.ledger, self.best, gap, progress)
        self.stats = Stats(cuts=dict.fromkeys(FAMILY_NAMES, 0))
        self.explanation: Explanation | None = None
        self.solver = ""
        self.interrupt_solver: Callable[[], object] = lambda: None
        self.leftovers: list[Callable[[], object]] = []  # clean-up that waits until the caller has its answer

    def is_over(self) -> bool:
        return self.ledger.proven or self.clock.should_stop()

    def enter(self, phase: str) -> None:
        self.clock.checkpoint()
        self.reporter.phase = phase
        self.reporter.report()
        self.clock.checkpoint()

    def count(self, family: str, rows: int = 1) -> None:
        self.stats.cuts[family] = self.stats.cuts.get(family, 0) + rows

    def is_compiled(self, kernel: Kernel) -> bool:
        """Whether a kernel can be called. Only a solve that must repeat exactly waits for it."""
        clock, reporter = self.clock, self.reporter
        if clock.repeatable and not kernel.ready():
            phase, reporter.phase = reporter.phase, "compiling, once"
            kernel.wait(lambda: clock.seconds >= _COMPILER_SHARE * clock.time_limit or self.is_over())
            reporter.phase = phase
        return kernel.ready()

    def for_heuristics(self) -> HeuristicContext:
        return HeuristicContext(
            problem=self.problem,
            clock=self.clock,
            offer=self.best.offer,
            best=self.best.edges,
            upper=lambda: self.ledger.upper,
            bound=lambda: self.ledger.bound,
            is_over=self.is_over,
            enter=self.enter,
            is_compiled=self.is_compiled,
        )

    def result(self) -> tuple[Result, Incumbent | None]:
        """What is known now, and the incumbent that it speaks of."""
        # The search may still be running on its own thread, so read the incumbent once.
        incumbent, instance = self.best.incumbent, self.problem.given
        links = incumbent.edges[incumbent.edges < instance.edge_count] if incumbent else NO_INTS
        proven, now = self.reporter.standing(incumbent)
        if incumbent:
            status = Status.OPTIMAL if proven else Status.FEASIBLE
        else:
            status = Status.INFEASIBLE if proven else Status.UNKNOWN
        history, stopped_by = [*self.reporter.history, now], self.clock.stopped_by
        stats = replace(
            self.stats,
            cuts=dict(self.stats.cuts),
            history=history,
            first_network_seconds=next((step.seconds for step in history if step.cost is not None), None),
            native_seconds=self.clock.native_seconds,
            stopped_by=None if proven and stopped_by != "interrupt" else stopped_by,
        )
        result = Result(
            status=status,
            cost=now.cost,
            bound=now.bound,
            edges=tuple(instance.records(links)),
            solver=self.solver,
            seconds=now.seconds,
            stats=stats,
            instance=instance,
            explanation=self.explanation,
            built_cost=now.built_cost,
        )
        if incumbent and instance.requirement.where_possible:  # any other valid network has none
            survey = Survey(instance, links)
            result = replace(result, weak_points=survey.weak_points, islands=survey.islands)
        return result, incumbent
