"""The built-in tree on one core, and what it proves about the whole input."""

import math
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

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

# Limits and the heuristics' schedules count in nodes of a solver. One takes as long as so many steps.
_SOLVER_NODE = 10_000_000
_MOST_STRETCH = 5
_MOST_NEAR_MISSES = 20  # networks that keep the rows' relaxations, but not the rows


class BuiltInTree:
    def __init__(
        self,
        state: State,
        core: Core,
        cuts: Sequence[Inequality],
        heuristics: NetworkFinder | None = None,
        threads: int = 1,
        executor: Executor | None = None,
    ) -> None:
        """The `cuts` are those that the root's bound rests on."""
        self._state, self._core, self._heuristics, self._executor = state, core, heuristics, executor
        self._columns = Columns(state.problem.instance, core.edges)
        layout = Layout.of(state.problem, core.edges, cuts)
        self._search = Search(layout, [Subtree.root_of(layout)], self._offer, lambda: state.ledger.upper)
        self._slices = [self._search.slices() for _ in range(threads)]
        self._feasibility = FeasibilitySearch(layout)
        self._nodes_before, self._first_bound = state.stats.tree_nodes, state.ledger.bound
        self._rows_counted = dict.fromkeys(("cut", "clique", "f_partition"), 0)
        self._near_misses = 0
        state.stats.trees += 1

    @property
    def bound(self) -> float:
        """No better network within the core costs less. Unlike a solver's, this bound is always final."""
        return math.inf if self._feasibility.is_refuted else self._search.frontier.bound

    @property
    def is_done(self) -> bool:
        return self._state.ledger.proven or self._state.ledger.closes(self.bound)

    @property
    def is_misled(self) -> bool:
        """Whether the LP cannot resolve a user's row. Only a solver's tree gets the cuts that mend this."""
        return self._near_misses > _MOST_NEAR_MISSES

    def run(self, node_limit: int | None = None) -> None:
        """Search until it is done, or has had the time of so many nodes of a solver. It can run on later."""
        state, node_limit = self._state, node_limit or self._core.node_limit
        state.enter("branch-and-cut")
        state.solver, state.stats.core_edges = NAME, len(self._columns)
        with self._helpers() as helpers:
            while diver := self._next_slice():
                self._record()
                effort = self._search.counted("steps") // _SOLVER_NODE
                is_spent = node_limit is not None and effort >= node_limit * self._stretch()
                is_ended = is_spent or self.is_done or self.is_misled or state.is_over()
                if is_ended or any(map(_has_failed, helpers)):
                    break
                self._seek_networks(diver, effort)
        self._record()

    def _next_slice(self) -> Diver | None:
        with self._state.clock.native():
            return next(self._slices[0], None)

    def _offer(self, links: Ints) -> None:
        state, network = self._state, self._core.edges[links]
        if state.problem.written_rows and not state.problem.keeps_written_rows(np.sort(network)):
            self._near_misses += 1
        else:
            state.best.offer(network)

    def _record(self) -> None:
        state, search = self._state, self._search
        state.stats.tree_nodes = self._nodes_before + search.nodes
        for family, before in self._rows_counted.items():
            self._rows_counted[family] = now = search.counted(f"{family}s")
            state.count(family, now - before)
        state.ledger.prove(min(self.bound, self._core.outside, state.ledger.upper))

    def _stretch(self) -> float:
        """A limit stretches as the gap closes: half the gap, twice the nodes."""
        upper = self._state.ledger.upper
        gap, first_gap = upper - self.bound, upper - self._first_bound
        return min(first_gap / gap, _MOST_STRETCH) if 0 < gap < first_gap < math.inf else 1

    def _seek_networks(self, diver: Diver, effort: int) -> None:
        state, feasibility = self._state, self._feasibility
        if state.best.incumbent is None and not feasibility.is_over and feasibility.steps < diver.meter.steps:
            with state.clock.native():
                feasibility.run(SLICE)
            if feasibility.network is not None:
                self._offer(feasibility.network)
        if self._heuristics and len((point := Point.of_columns(self._columns, diver.point())).weights):
            self._heuristics.assist(point, effort)

    @contextmanager
    def _helpers(self) -> Iterator[list[Future[None]]]:
        """The other threads. They end with the block, which then raises what they have raised."""
        ended = threading.Event()

        def search(slices: Iterator[Diver]) -> None:
            for _ in slices:
                if ended.is_set():
                    return

        with ThreadPoolExecutor(len(self._slices), "dtecp-search") as pool:
            try:
                helpers = [pool.submit(search, slices) for slices in self._slices[1:]]
                if self._executor:
                    lender = Lender(self._search, self._executor, self._state.clock, ended)
                    helpers.append(pool.submit(lender.run))
                yield helpers
            finally:
                ended.set()
        for helper in helpers:
            helper.result()


def _has_failed(helper: Future[None]) -> bool:
    return helper.done() and helper.exception() is not None
