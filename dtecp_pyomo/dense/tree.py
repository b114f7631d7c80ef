"""The built-in tree on one core, and what it proves about the whole input."""

import math
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from ..arrays import Ints
from ..bounding.elimination import Core
from ..heuristics.choice import NetworkFinder
from ..search.state import State
from ..separation import Inequality, Point
from ..separation.protocol import Columns
from .diver import Diver, Subtree
from .feasibility import FeasibilitySearch
from .layout import Layout
from .remote import Lender
from .scope import NAME, SLICE, Executor
from .search import Search

SOLVER_NODE = (
    10_000_000  # steps that take as long as a node of a solver. Heuristics and limits count in those.
)
_MOST_STRETCH = 5


class BuiltInTree:
    def __init__(
        self, state: State, core: Core, cuts: Sequence[Inequality], heuristics: NetworkFinder | None = None
    ) -> None:
        """The `cuts` are those that the root's bound rests on."""
        self._state, self._core, self._heuristics = state, core, heuristics
        self._columns = Columns(state.problem.instance, core.edges)
        layout = Layout.of(state.problem, core.edges, cuts)
        self._search = Search(layout, [Subtree.root_of(layout)], self._offer, lambda: state.ledger.upper)
        self._feasibility = FeasibilitySearch(layout)
        self._nodes_before, self._first_bound = state.stats.tree_nodes, state.ledger.bound

    def run(self, threads: int = 1, executor: Executor | None = None) -> bool:
        """Return whether the core is known to hold nothing better than the best network."""
        state, search, stats = self._state, self._search, self._state.stats
        state.enter("branch-and-cut")
        state.solver, stats.core_edges, stats.trees = NAME, len(self._columns), stats.trees + 1
        with self._helpers(threads - 1, executor) as helpers:
            for diver in self._timed(search.slices()):
                if self._record() or state.is_over() or any(map(_has_failed, helpers)):
                    break
                effort = search.counted("steps") // SOLVER_NODE
                if effort >= self._allowance():
                    break
                self._seek_networks(diver, effort)
        for family in "cut", "clique", "f_partition":
            state.count(family, search.counted(f"{family}s"))
        return self._record()

    def _offer(self, links: Ints) -> None:
        self._state.best.offer(self._core.edges[links])

    def _record(self) -> bool:
        """Every bound of this tree is final. Return whether it closes the core."""
        state = self._state
        bound = math.inf if self._feasibility.is_refuted else self._search.frontier.bound
        state.stats.tree_nodes = self._nodes_before + self._search.nodes
        state.ledger.prove(min(bound, self._core.outside, state.ledger.upper))
        return state.ledger.proven or state.ledger.closes(bound)

    def _allowance(self) -> float:
        """The core's limit on nodes, which stretches as the gap closes: half the gap, twice the nodes."""
        upper, limit = self._state.ledger.upper, self._core.node_limit or math.inf
        gap, first_gap = upper - self._search.frontier.bound, upper - self._first_bound
        return limit * min(first_gap / gap, _MOST_STRETCH) if 0 < gap < first_gap < math.inf else limit

    def _seek_networks(self, diver: Diver, effort: int) -> None:
        state, feasibility = self._state, self._feasibility
        if state.best.incumbent is None and not feasibility.is_over and feasibility.steps < diver.meter.steps:
            with state.clock.native():
                feasibility.run(SLICE)
            if feasibility.network is not None:
                self._offer(feasibility.network)
        if self._heuristics and len((point := Point.of_columns(self._columns, diver.point())).weights):
            self._heuristics.assist(point, effort)

    def _timed(self, slices: Iterator[Diver]) -> Iterator[Diver]:
        while True:
            with self._state.clock.native():
                diver = next(slices, None)
            if diver is None:
                return
            yield diver

    @contextmanager
    def _helpers(self, count: int, executor: Executor | None) -> Iterator[list[Future[None]]]:
        """The other threads. They end with the block, which then raises what they have raised."""
        ended = threading.Event()

        def search() -> None:
            for _ in self._search.slices():
                if ended.is_set():
                    return

        jobs = [search] * count
        if executor:
            jobs.append(Lender(self._search, executor, self._state.clock, ended).run)
        with ThreadPoolExecutor(len(jobs) + 1, "dtecp-search") as pool:
            helpers = [pool.submit(job) for job in jobs]
            try:
                yield helpers
            finally:
                ended.set()
        for helper in helpers:
            helper.result()


def _has_failed(helper: Future[None]) -> bool:
    return helper.done() and helper.exception() is not None
