"""The `dtecp` command."""

import gc
import os
import threading
import warnings
from collections.abc import Sequence
from importlib import import_module

from ..errors import DtecpError
from .arguments import build_parser
from .console import Console
from .exits import Exit, exit_on_signals
from .startup import trim_imports

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. Without `argv`, it takes the process for its own."""
    with Console() as console, exit_on_signals(), warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: console.tell(f"dtecp: {message}")
        status = _run(argv, console)
    if argv is None:
        # Python would wait for a stopped search to wind down, which can take a solver some seconds.
        if any(thread.name == "dtecp-search" for thread in threading.enumerate()):
            os._exit(status)
        gc.freeze()  # spares the last collection
    return status


def _run(argv: Sequence[str] | None, console: Console) -> int:
    args = build_parser().parse_args(argv)
    try:
        if argv is None:
            trim_imports()
        # Each command has a module, imported only now so that --help need not wait for NumPy or Pyomo.
        return int(import_module(f".{args.command.replace('-', '_')}", __name__).run(args, console))
    except (DtecpError, OSError) as error:
        console.tell(*f"dtecp: {error}".split("\n"))
    except MemoryError:
        console.tell("dtecp: out of memory")
    except KeyboardInterrupt:
        console.tell("dtecp: interrupted")
        return Exit.STOPPED
    return Exit.BAD_INPUT
