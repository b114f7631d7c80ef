"""The process that compiles one kernel. It finishes even if the program that asked for it has ended.

Each kernel has its own, so that none waits in a queue. It answers with one line: the error, or null.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..interpreter import python_command

_NICENESS, _NICENESS_OF_THE_OVERTAKEN = 10, 15
_PYTHON_EXITS = range(3)  # the codes with which an interpreter ends by itself


class CompilerError(Exception):
    """The code itself failed, so it would fail in this process too."""


class Compiler:
    def __init__(self, module: str, name: str, folder: Path | str, *, urgent: bool) -> None:
        """Start the process, or raise `OSError`.

        Given only a name for the folder, it uses a temporary one, which goes when either process ends.
        """
        self._temporary = "" if isinstance(folder, Path) else tempfile.mkdtemp(prefix="dtecp-")
        self.folder = Path(self._temporary, folder)
        try:
            self.folder.mkdir(exist_ok=True)
            self._process = subprocess.Popen(
                python_command(
                    f"{__package__}.kernel", "serve", module, name, str(self.folder), self._temporary
                ),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                process_group=None if sys.platform == "win32" else 0,  # out of reach of Ctrl-C
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0)
                | (0 if urgent else getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)),
            )
        except OSError:
            _remove(self._temporary)
            raise
        if not urgent:
            self.give_way(_NICENESS)

    def give_way(self, niceness: int = _NICENESS_OF_THE_OVERTAKEN) -> None:
        if sys.platform != "win32" and self._process.returncode is None:
            with suppress(OSError):  # it has ended, or is lower already
                os.setpriority(os.PRIO_PROCESS, self._process.pid, niceness)

    def wait(self) -> None:
        """Return when it has stored the code, or could not for a reason that lies outside the code."""
        assert self._process.stdout
        if answer := self._process.stdout.readline():
            if error := json.loads(answer):
                raise CompilerError(error)
        elif (code := self._process.wait()) not in _PYTHON_EXITS:
            raise CompilerError(f"the compiler crashed or was killed, with code {code}")

    def close(self) -> None:
        _remove(self._temporary)  # first, so that the process does it if we end halfway
        with self._process:
            self._process.kill()


def answer(build: Callable[[], object], temporary: str) -> None:
    """In the compiling process: build, and tell the program that asked."""
    answers = os.dup(1)
    os.dup2(2, 1)  # what a kernel prints must not pass for an answer
    if temporary:
        threading.Thread(target=_remove_when_orphaned, args=[temporary]).start()
    error = None
    try:
        build()
    except OSError:
        pass  # the folder is at fault, and the caller can compile without one
    except Exception as failure:
        error = f"{type(failure).__name__}: {failure}"
    with suppress(OSError):  # nobody may be listening any more
        os.write(answers, f"{json.dumps(error)}\n".encode())


def _remove_when_orphaned(folder: str) -> None:
    os.read(0, 1)  # returns when the caller has ended, in whatever way
    _remove(folder)
    os._exit(0)


def _remove(temporary: str) -> None:
    if temporary:
        shutil.rmtree(temporary, ignore_errors=True)
