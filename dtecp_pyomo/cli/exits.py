"""Exit statuses, and what Ctrl-C and SIGTERM do."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from enum import IntEnum

Handler = Callable[..., object] | signal.Handlers


class Exit(IntEnum):
    OK = 0
    FAULTY = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    STOPPED = 4


def exit_on_signals() -> AbstractContextManager[None]:
    """Leave at once. An exception would not do: libraries catch and rewrap it while they import."""

    def leave(*_: object) -> None:
        with suppress(OSError):
            os.write(2, (b"\n" if os.isatty(2) else b"") + b"dtecp: interrupted\n")
        os._exit(Exit.STOPPED)

    return _handling_signals(leave, leave)


def raise_on_signals() -> AbstractContextManager[None]:
    """Raise KeyboardInterrupt, for work that must tidy up. `solve` takes these handlers over."""
    return _handling_signals(signal.default_int_handler, signal.default_int_handler)


@contextmanager
def _handling_signals(on_interrupt: Handler, on_terminate: Handler) -> Iterator[None]:
    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number, handler in ((signal.SIGINT, on_interrupt), (signal.SIGTERM, on_terminate)):
            previous[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, old in previous.items():
            signal.signal(number, old)
