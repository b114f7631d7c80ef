"""A child process that runs jobs, so that a crash costs one job and no more.

It is a new interpreter and not `multiprocessing`, which runs the caller's script again, cannot see what
a notebook defines, and may not start from a Dask worker.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import cloudpickle

from ..errors import DtecpError, LicenceError
from ..interpreter import python_command


@dataclass(frozen=True)
class Failure:
    """Stands in for the outcome of a job that has none.

    Attributes:
        status: "licence", "error", "crashed" or "interrupted".
        message: What happened, in words.
    """

    status: str
    message: str

    @classmethod
    def of(cls, error: Exception) -> Self:
        message = str(error) if isinstance(error, DtecpError) else f"{type(error).__name__}: {error}"
        return cls("licence" if isinstance(error, LicenceError) else "error", message)


def pack(function: Callable[[Any], Any], job: Any) -> bytes:
    """A request for `Process.call`."""
    return cloudpickle.dumps((function, job))


class Process:
    """Starts at the first call, and again after a crash or `close`."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    def call(self, request: bytes, cancelled: Callable[[], bool]) -> bytes:
        """The pickled outcome of a request. The child is killed as soon as `cancelled` says so."""
        child = self._child = self._child or _start()
        with ThreadPoolExecutor(1) as thread:
            reply = thread.submit(_exchange, child, request)
            while not wait([reply], timeout=0.1).done:
                if cancelled():
                    child.kill()
        try:
            return reply.result()
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                child.wait(timeout=5)
            self.close()
            return pickle.dumps(Failure("crashed", f"the process ended {_how_ended(child.returncode)}"))

    def close(self) -> None:
        if self._child is not None:
            with suppress(OSError), self._child:
                self._child.kill()
            self._child = None


def serve() -> None:
    """The child's side: answer requests until the parent goes away."""
    incoming, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what jobs and solvers print must stay out of the replies
    # On Windows, SciPy looks at standard input as it loads, and would queue behind our read of the pipe.
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(incoming))
        finally:
            os._exit(0)  # also in the middle of a job: nobody is left to want it

    threading.Thread(target=listen, daemon=True).start()
    while True:
        reply = _answer(requests.get())
        sys.stdout.flush()
        pickle.dump(reply, replies)
        replies.flush()


def _answer(request: bytes) -> bytes:
    try:
        function, job = pickle.loads(request)
        return cloudpickle.dumps(function(job))
    except Exception as error:
        return pickle.dumps(Failure.of(error))


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        python_command(__name__, "serve"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C is for the parent, which stops the whole batch
    )


def _exchange(child: subprocess.Popen[bytes], request: bytes) -> bytes:
    assert child.stdin and child.stdout
    pickle.dump(request, child.stdin)
    child.stdin.flush()
    return pickle.load(child.stdout)


def _how_ended(code: int) -> str:
    return f"with exit status {code}" if code >= 0 else f"on signal {-code} ({signal.strsignal(-code)})"
