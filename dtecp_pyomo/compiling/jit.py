"""The decorators for a kernel's functions. Importing this imports Numba.

Division by zero gives infinity as in NumPy, and indices are not checked. To debug a kernel, set
NUMBA_BOUNDSCHECK=1, or NUMBA_DISABLE_JIT=1 to run it as plain Python.
"""

from collections.abc import Callable
from typing import Any, TypeVar, overload

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}

ENTRY_POINTS: dict[str, list[Any]] = {}  # by module, where its kernel looks for them


def compiled(function: Function) -> Function:
    """A function that only compiled code calls."""
    return njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=False)(function)


def inlined(function: Function) -> Function:
    """A small function that only compiled code calls, and whose body takes the place of each call."""
    return njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function)


def vectorised(function: Function) -> Function:
    """Like `inlined`, but sums may be taken in any order, so that a loop can work on many numbers at once."""
    liberties = {"reassoc", "contract", "nsz"}
    return njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True, fastmath=liberties)(function)


@overload
def entry_point(function: Function, /) -> Function: ...
@overload
def entry_point(*, allocates: bool) -> Callable[[Function], Function]: ...
def entry_point(function: Any = None, /, *, allocates: bool = True) -> Any:
    """A function that Python calls. It releases the GIL, and is stored with all that it calls.

    If none of that code makes an array, say `allocates=False`: it is faster for not counting references.
    """

    def decorate(function: Function) -> Function:
        dispatcher = njit(**_OPTIONS, nogil=True, _nrt=allocates)(function)
        ENTRY_POINTS.setdefault(function.__module__, []).append(dispatcher)
        return dispatcher

    return decorate if function is None else decorate(function)
