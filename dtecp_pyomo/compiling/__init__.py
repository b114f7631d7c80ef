"""Compiled code that neither holds up a solve nor breaks it: Numba builds it once, in the background.

A part of the package declares its kernel in a module that does not import Numba:

    def _warm_up() -> None:
        from .loops import total
        total(np.zeros(1))  # each entry point, with the types that it will be called with

    KERNEL = Kernel(_warm_up, ["dtecp_pyomo.part.loops"])

The listed modules take their decorators from `compiling.jit`, and need not know their kernel:

    @entry_point
    def total(values: Floats) -> float: ...

Callers import them only once `KERNEL.ready()` or `KERNEL.wait()` is true, and do without until then.
That may be for ever, since compiling can fail. `pipeline/kernels.py` lists all kernels.
"""

from .kernel import Kernel

__all__ = ["Kernel"]
