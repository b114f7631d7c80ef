"""Calls that may never return, such as a question to a licence server."""

import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

_TICK = 0.05  # seconds between two looks at whether to stop


def in_background(call: Callable[[], Any]) -> Future[Any]:
    """Run it on a daemon thread. Python would wait at exit for the thread of an executor."""
    answer: Future[Any] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=run, name="dtecp-licence", daemon=True).start()
    return answer


def wait_for(answer: Future[Any]) -> bool:
    """Wait a moment, and say whether the answer has come."""
    wait([answer], _TICK)
    reclaim_ctrl_c()
    return answer.done()


def reclaim_ctrl_c() -> None:
    """Gurobi takes Ctrl-C from Python for as long as it waits for a server, and does not stop at it."""
    if threading.current_thread() is threading.main_thread() and (handler := signal.getsignal(signal.SIGINT)):
        signal.signal(signal.SIGINT, handler)
