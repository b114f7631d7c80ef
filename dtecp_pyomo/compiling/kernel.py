"""A kernel: some modules that are compiled together, and whether they can be called yet."""

import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import ClassVar

from . import background, folders

_POLL = 0.05  # seconds between asking a waiting caller whether to give up
_OWN_MODULES = [f"{__package__}.jit", f"{__package__}.references"]  # these shape all compiled code
_KERNELS: dict[str, "Kernel"] = {}


class Kernel:
    _requested: bool
    _loading: ClassVar[AbstractContextManager[object]]  # two threads must not import Numba at once

    def __init__(self, warm_up: Callable[[], object], modules: Sequence[str]) -> None:
        """Declare a kernel, at the top level of the module that defines `warm_up`.

        Args:
            warm_up: Calls each entry point on a tiny input. Other argument types would compile on the spot.
            modules: The full names of all modules whose functions or constants are compiled in.
        """
        self._warm_up, self._modules = warm_up, [warm_up.__module__, *modules, *_OWN_MODULES]
        self._name = f"{warm_up.__module__}.{warm_up.__name__}"
        self._loaded = False
        self._forget_request()
        _KERNELS[self._name] = self
        if sys.platform != "win32":  # a fork has none of the threads that would answer the request
            os.register_at_fork(after_in_child=self._forget_request)

    @cached_property
    def folder(self) -> Path | None:
        """Where the compiled code is kept, if anywhere."""
        return folders.folder_for(self._modules)

    def request(self) -> None:
        """Begin to compile in the background, unless that is done. This does not import Numba."""
        with self._lock:
            if self._requested:
                return
            self._requested = True
            if self._is_stored():
                self._built.set()
            elif not self._submit():
                self._build_here_if_missing()

    def ready(self) -> bool:
        """Whether the entry points can be called now. The first true answer loads them."""
        if not self._loaded:
            self.request()
            if self._built.is_set():
                with Kernel._loading:
                    self._warm_up()
                self._loaded = True
        return self._loaded

    def wait(self, give_up: Callable[[], bool] = lambda: False) -> bool:
        """Like `ready`, but wait for the compiler until `give_up` says otherwise."""
        while not self.ready() and not give_up():
            self._built.wait(_POLL)
        return self._loaded

    def _forget_request(self) -> None:
        self._lock, self._built, self._requested = threading.Lock(), threading.Event(), False
        Kernel._loading = threading.RLock()

    def _is_stored(self) -> bool:
        return self.folder is not None and folders.is_complete(self.folder)

    def _submit(self) -> bool:
        if self.folder is None:
            return False
        try:
            background.submit(self._warm_up.__module__, self._name, self.folder, self._build_here_if_missing)
        except OSError:
            return False
        return True

    def _build_here_if_missing(self) -> None:
        """With no folder or no second process, a thread compiles, so that a time limit still holds."""

        def build() -> None:
            try:
                self._warm_up()
            finally:
                self._built.set()  # after a failure, `ready` raises the same error to its caller

        if self._is_stored():
            self._built.set()
        else:
            threading.Thread(target=build, name="dtecp-compiler", daemon=True).start()

    def _store(self, folder: Path) -> None:
        if self.folder == folder:  # else the sources have changed since the request
            folders.empty(folder)
            self._warm_up()
            folders.mark_complete(folder)


def serve() -> None:
    """The main program of the compiling process."""
    for module, name, folder in background.requests():
        if not folders.is_complete(folder):
            os.environ["NUMBA_CACHE_DIR"] = str(folder.parent)
            import_module(module)
            _KERNELS[name]._store(folder)
