"""Runs the search on its own thread, so that a stop is answered at once whatever the search is doing.

Model building and a solver's first LP can take many seconds with no chance to look at a flag.
"""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..search.state import State, Stopped

_TICK = 0.05
_GRACE = 0.5  # seconds for the search to wind up, before we answer without it


@contextmanager
def catching_signals() -> Iterator[threading.Event]:
    """Turn Ctrl-C, Jupyter's interrupt and SIGTERM into an event, unless the program handles them itself."""
    interrupted = threading.Event()
    defaults: dict[signal.Signals, Any] = {
        signal.SIGINT: signal.default_int_handler,
        signal.SIGTERM: signal.SIG_DFL,
    }
    on_main_thread = threading.current_thread() is threading.main_thread()
    ours = [
        number
        for number, default in defaults.items()
        if on_main_thread and signal.getsignal(number) == default
    ]
    for number in ours:
        signal.signal(number, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        for number in ours:
            signal.signal(number, defaults[number])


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
            state.stop("interrupt")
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
                    state.stop("interrupt")
                if state.should_stop():
                    give_up = give_up or time.perf_counter() + _GRACE
                    state.interrupt_solver()
                if not ended.wait(_TICK):
                    state.report(only_if_due=True)
                    on_tick()
            except KeyboardInterrupt:  # from the program's own signal handler
                interrupted.set()
    except BaseException:
        state.stop("callback")
        state.interrupt_solver()
        raise
    finally:
        state.silence()
    if ended.is_set() and not state.leftovers:
        thread.join()
    if errors:
        raise errors[0]
