"""Runs the search on its own thread, so that a stop is answered at once whatever the search is doing.

Model building and a solver's first LP can take many seconds with no chance to look at a flag.
"""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..errors import DtecpError
from ..result import Result
from ..search.clock import Stopped
from ..search.incumbent import Incumbent
from ..search.state import State
from ..solvers.background import reclaim_ctrl_c
from .arguments import Output, output_paths

_TICK = 0.05
_SAVE_PAUSE = 1.0  # seconds between writes, at least
_GRACE = 0.5  # seconds for the search to wind up, before we answer without it


@contextmanager
def catching_signals() -> Iterator[threading.Event]:
    """Turn Ctrl-C, Jupyter's interrupt and SIGTERM into an event, unless the program handles them itself."""
    interrupted, process = threading.Event(), os.getpid()
    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    ours = [number for number in previous if on_main_thread and _may_take(number)]

    def note(number: Any, _: object) -> None:
        if os.getpid() == process:
            interrupted.set()
        else:  # a fork inherits the handler, but not the solve
            signal.signal(number, previous[number])
            signal.raise_signal(number)

    for number in ours:
        signal.signal(number, note)
    try:
        yield interrupted
    finally:
        for number in ours:
            signal.signal(number, previous[number])


def _may_take(number: signal.Signals) -> bool:
    handler = signal.getsignal(number)
    if number == signal.SIGTERM and handler == signal.SIG_DFL:
        return multiprocessing.parent_process() is None  # a pool ends its workers with it, and waits
    return handler == signal.default_int_handler


def supervise(
    search: Callable[[], None], state: State, interrupted: threading.Event, on_tick: Callable[[], None]
) -> None:
    """Run the search until it ends or is stopped. Its exception, if any, is raised here."""
    errors: list[BaseException] = []
    ended = threading.Event()

    def run() -> None:
        try:
            search()
        except Stopped:
            pass
        except KeyboardInterrupt:
            state.clock.stop("interrupt")
        except BaseException as error:
            errors.append(error)
        finally:
            ended.set()
        for clean_up in state.leftovers:
            time.sleep(_GRACE)
            clean_up()

    thread = threading.Thread(target=run, name="dtecp-search")
    give_up = None
    try:
        thread.start()
        while not ended.is_set() and (give_up is None or time.perf_counter() < give_up):
            try:
                if interrupted.is_set():
                    state.clock.stop("interrupt")
                if state.clock.should_stop():
                    give_up = give_up or time.perf_counter() + _GRACE
                    state.interrupt_solver()
                if not ended.wait(_TICK):
                    reclaim_ctrl_c()
                    state.reporter.report(only_if_due=True)
                    on_tick()
            except KeyboardInterrupt:  # from the program's own signal handler
                interrupted.set()
    except BaseException:
        state.clock.stop("callback")
        state.interrupt_solver()
        raise
    finally:
        state.reporter.silence()
    if ended.is_set() and not state.leftovers:
        thread.join()
    if errors:
        raise errors[0]


class Autosave:
    """Keeps the best network of a running solve in files, so that a kill loses only the proof."""

    def __init__(self, state: State, output: Output) -> None:
        self._state, self._paths = state, output_paths(output)
        self._quick_paths = []  # the others are too slow to write with each better network
        self._saved: Incumbent | None = None
        self._due = 0.0
        for path in self._paths:
            from ..io.outputs.result_files import check_writable, is_quick

            check_writable(path, state.problem.instance)
            self._quick_paths += [path] if is_quick(path) else []

    def tick(self) -> None:
        state = self._state
        if not self._quick_paths or state.best.incumbent is self._saved or state.clock.seconds < self._due:
            return
        self._due = state.clock.seconds + _SAVE_PAUSE
        with suppress(DtecpError, OSError):  # a full disk must not end the search; the last write reports it
            from ..io.outputs.result_files import write_interim

            result, incumbent = state.result()
            write_interim(result, self._quick_paths)
            self._saved = incumbent

    def finish(self, result: Result) -> None:
        try:
            if self._paths:
                result.save(*self._paths)
        except DtecpError as error:
            error.result = result
            raise
