"""One process of low priority that compiles kernels in the order asked for.

The requests wait in its input pipe, so it finishes them even if the program that asked has ended.
"""

import json
import os
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__package__}.kernel import serve; serve()"
_NICENESS = 10


class _Compiler:
    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._pending: deque[Callable[[], None]] = deque()

    def submit(self, module: str, name: str, folder: Path, then: Callable[[], None]) -> None:
        """Have a kernel compiled. Another thread calls `then` once that has worked or failed."""
        with self._lock:
            if self._process is None:
                self._process, self._pending = _start_process(), deque()
                watch = self._process, self._pending
                threading.Thread(target=self._watch, args=watch, name="dtecp-compiler", daemon=True).start()
            self._pending.append(then)
            _send(self._process, json.dumps([module, name, str(folder)]))

    def _watch(self, process: subprocess.Popen[bytes], pending: deque[Callable[[], None]]) -> None:
        """The process answers each request with a line. If it has died, reading returns at once."""
        assert process.stdout
        with suppress(OSError), process:
            while self._process is process:
                process.stdout.readline()
                with self._lock:
                    then = pending.popleft()
                    if not pending:
                        self._process = None
                        _send(process, "")  # closing would not do: our forks hold the pipe open too
                then()


_compiler = _Compiler()
submit = _compiler.submit
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_compiler.forget)


def requests() -> Iterator[tuple[str, str, Path]]:
    """In the compiling process: each request, with its folder locked against other such processes."""
    if sys.platform != "win32":
        os.nice(max(0, _NICENESS - os.nice(0)))
    answers = os.dup(1)
    os.dup2(2, 1)  # what a kernel prints must not pass for an answer
    while line := sys.stdin.readline().strip():
        module, name, folder = json.loads(line)
        with _locked(Path(folder)):
            yield module, name, Path(folder)
        with suppress(OSError):  # nobody may be listening any more
            os.write(answers, b"\n")


def _start_process() -> subprocess.Popen[bytes]:
    if getattr(sys, "frozen", False) or not sys.executable:
        raise OSError("there is no Python interpreter to start")
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        process_group=None if sys.platform == "win32" else 0,  # out of reach of Ctrl-C
        creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
    )


def _send(process: subprocess.Popen[bytes], line: str) -> None:
    assert process.stdin
    with suppress(OSError):  # the watcher will notice that it has died
        process.stdin.write(f"{line}\n".encode())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Programs that start together compile only once, where the system can lock a file."""
    with (folder / "lock").open("w") as file:
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield
