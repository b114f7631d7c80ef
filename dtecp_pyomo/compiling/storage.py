"""Keeps a kernel's machine code in a folder of our choice. Importing this imports Numba.

Numba's own cache watches a single source file and chooses its folder itself, so this uses its private parts.
"""

from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from numba import config
from numba.core import caching
from numba.core.runtime import rtsys

from .jit import ENTRY_POINTS


def use_folder(folder: Path, modules: Iterable[str], *, writing: bool) -> None:
    """Let the entry points of these modules find their code in a folder."""
    if config.DISABLE_JIT:
        return
    for module in modules:
        import_module(module)
        for dispatcher in ENTRY_POINTS.get(module, ()):
            dispatcher._cache = _cache_in(folder, dispatcher.py_func, writing)


def _cache_in(folder: Path, function: Callable[..., Any], writing: bool) -> Any:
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

        def save_overload(self, signature: Any, compiled: Any) -> None:
            if writing:
                super().save_overload(signature, compiled)

    return Cache(function)
