"""Savings at the start of a process that runs our command and nothing else."""

import gc
import sys
from importlib import import_module

from ..lazy import import_on_use

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # imports make many objects and little garbage


def trim_imports() -> None:
    """Leave out what our libraries import for features that we do not use."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for name in ("scipy.stats", "scipy.integrate", "scipy.spatial"):  # Pyomo imports them along with SciPy
        import_on_use(name)
    if "matplotlib" not in sys.modules:
        # igraph imports pyplot if it can. It then cannot draw, but our own pictures do not need it to.
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
        try:
            import_module("igraph")
        finally:
            del sys.modules["matplotlib"]
