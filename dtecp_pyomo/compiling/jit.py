"""The decorators for a kernel's functions. Importing this imports Numba.

Division by zero gives infinity as in NumPy, and indices are not checked. To debug a kernel, set
NUMBA_BOUNDSCHECK=1, or NUMBA_DISABLE_JIT=1 to run it as plain Python.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from numba import config, njit
from numba.core import caching
from numba.core.runtime import rtsys

from .kernel import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """A function that only compiled code calls."""
    return njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=False)(function)


def inlined(function: Function) -> Function:
    """A small function that only compiled code calls, and whose body takes the place of each call."""
    return njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function)


def entry_point(kernel: Kernel, *, allocates: bool = True) -> Callable[[Function], Function]:
    """A function that Python calls. It releases the GIL, and is stored with all that it calls.

    If none of that code makes an array, say so: it is faster for not counting references.
    """

    def decorate(function: Function) -> Function:
        dispatcher = njit(**_OPTIONS, nogil=True, _nrt=allocates)(function)
        if kernel.folder is not None and not config.DISABLE_JIT:
            dispatcher._cache = _cache_in(kernel.folder, function)
        return dispatcher

    return decorate


def _cache_in(folder: Path, function: Callable[..., Any]) -> Any:
    """Numba's own cache watches a single source file, and chooses its folder itself."""

    class Locator(caching._CacheLocator):
        @classmethod
        def from_function(cls, *_: object) -> "Locator":
            return cls()

        def get_cache_path(self) -> str:
            return str(folder)

        def get_source_stamp(self) -> str:
            return folder.name

        def get_disambiguator(self) -> str:
            return function.__module__

    class Files(caching.CompileResultCacheImpl):
        _locator_classes = (Locator,)

    class Cache(caching.FunctionCache):
        _impl_class = Files

        def load_overload(self, signature: Any, context: Any) -> Any:
            # Numba would first import all that it can compile. Stored code needs only its runtime.
            rtsys.initialize(context)
            return self._load_overload(signature, context)

    return Cache(function)
