"""With more than one thread, the search for better networks runs beside the search for a bound."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from time import perf_counter, sleep

from ..bounding.elimination import affordable_cutoff
from ..bounding.root import Root
from ..bounding.simplex import release_threads
from ..bounding.tightening import Optimum
from ..dense.scope import NAME as BUILT_IN
from ..heuristics.choice import NetworkFinder
from ..search.clock import Stopped
from ..search.state import State
from ..separation import Point
from .window_search import WindowSearch

_TICK = 0.02  # seconds between two looks at what the other thread has found
_REST = 0.25  # of a pass of windows, for each pass in vain. Both threads need Python's lock.


class Companion:
    """Stands in for the heuristics and the windows, and runs them in turn on a second thread."""

    def __init__(self, state: State, heuristics: NetworkFinder, windows: WindowSearch) -> None:
        self._state, self._heuristics, self._windows = state, heuristics, windows
        self._thread = ThreadPoolExecutor(1, "dtecp-search")
        self._searches: list[Future[None]] = []
        self._latest: Optimum | None = None
        self._error: BaseException | None = None

    def first_network(self) -> None:
        self._searches.append(self._submit(self._heuristics.first_network))

    def starting_network(self, root: Root) -> None:
        """Return once the network is good enough to choose a core by, and let the search go on."""
        wait(self._searches)
        self._searches.append(self._submit(lambda: self._heuristics.starting_network(root)))
        good_enough = affordable_cutoff(self._state.problem.instance, root)
        while wait(self._searches, _TICK).not_done:
            if self._state.best.incumbent and self._state.ledger.cutoff <= good_enough:
                return

    def assist(self, point: Point, nodes: int) -> None:
        if self._searches[-1].done():  # the heuristics serve one thread at a time
            self._heuristics.assist(point, nodes)

    def improve(self, optimum: Optimum) -> None:
        """Solve the windows that this optimum points to, until a newer one comes."""
        is_first, self._latest = self._latest is None, optimum
        if is_first:
            self._submit(self._solve_windows)

    def close(self) -> None:
        """End the search, and raise what the second thread has raised."""
        if not self._state.is_over():
            self._state.clock.stop("solver")
        self._thread.shutdown()
        if self._error:
            raise self._error

    def _solve_windows(self) -> None:
        in_vain = 0
        while (optimum := self._latest) and not self._state.is_over():
            started, before = perf_counter(), self._state.ledger.upper
            self._windows.improve(optimum)
            in_vain = 0 if self._state.ledger.upper < before else in_vain + 1
            rested = perf_counter() + in_vain * max(_REST * (perf_counter() - started), _TICK)
            while self._rests(rested, optimum) and not self._state.is_over():
                sleep(_TICK)

    def _rests(self, until: float, optimum: Optimum) -> bool:
        state = self._state
        tree_has_all_threads = state.solver == BUILT_IN and state.reporter.phase == "branch-and-cut"
        return tree_has_all_threads or (perf_counter() < until and self._latest is optimum)

    def _submit(self, job: Callable[[], None]) -> Future[None]:
        def run() -> None:
            try:
                job()
            except Stopped:
                pass
            except BaseException as error:
                self._error = self._error or error
                self._state.clock.stop("solver")
            finally:
                release_threads()

        return self._thread.submit(run)
