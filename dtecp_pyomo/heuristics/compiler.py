"""Compiles the local search once per installation, in a process of its own.

The solve goes on meanwhile, a time limit still holds, and the cache gets filled even if the solve ends first.
"""

import subprocess
import sys
import threading
from functools import cache
from pathlib import Path

_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; import dtecp_pyomo.heuristics.compiler as c; c.load()"


@cache
def start() -> threading.Event:
    """Begin to compile, if need be. The event is set when the local search can be called."""
    ready = threading.Event()
    if _needs_compiling():
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-c", _PROGRAM, *sys.path]
        try:
            process = subprocess.Popen(
                command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
            )
        except OSError:
            pass  # then the first call compiles, in this process
        else:
            threading.Thread(target=_set_when_done, args=(process, ready), daemon=True).start()
            return ready
    ready.set()
    return ready


def load() -> None:
    """Run the local search on a triangle, which compiles it or reads it from the cache."""
    import numpy as np

    from ..instance import Instance
    from ..search.problem import Problem
    from .local_search import LocalSearch

    triangle = Problem(Instance.from_edges([(0, 1, 1), (1, 2, 1), (2, 0, 1)]))
    search = LocalSearch(triangle, np.arange(3), np.zeros(3), seed=0)
    search.restart(np.arange(3))
    search.run(1, heat=1.0)


def _set_when_done(process: subprocess.Popen[bytes], ready: threading.Event) -> None:
    process.wait()
    ready.set()


def _needs_compiling() -> bool:
    from . import kernel

    stats = getattr(kernel.search, "stats", None)  # there are none if Numba is switched off
    if stats is None or stats.cache_path is None:
        return False
    written = Path(kernel.__file__).stat().st_mtime
    entries = Path(stats.cache_path).glob(
        f"kernel.search-*.py{sys.version_info[0]}{sys.version_info[1]}*.nbc"
    )
    return not any(entry.stat().st_mtime >= written for entry in entries)
