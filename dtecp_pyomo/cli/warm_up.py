"""`dtecp warm-up`."""

import warnings
from argparse import Namespace

from ..pipeline.kernels import KERNELS, compile_all
from .console import Console
from .exits import Exit


def run(args: Namespace, console: Console) -> Exit:
    console.status("compiling")
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # each failure is told below
        compile_all()
    status = Exit.OK
    for name, kernel in KERNELS.items():
        if kernel.ready() and kernel.is_stored():
            console.answer(f"{name}: {kernel.folder}")
        else:
            cause = kernel.error or "no folder can keep it: set NUMBA_CACHE_DIR to a writable one"
            console.tell(*f"dtecp: {name}: {cause}".split("\n"))
            status = Exit.FAULTY
    return status
