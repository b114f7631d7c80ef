"""A kernel: some modules that are compiled together, and whether they can be called yet."""

import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import ClassVar

from . import background, folders

_POLL = 0.05  # seconds between asking a waiting caller whether to give up
_OWN_MODULES = [f"{__package__}.{name}" for name in ("jit", "references", "storage")]  # they shape all code
_DECLARED: dict[str, "Kernel"] = {}


class Kernel:
    _requested: bool
    _loading: ClassVar["threading.Lock"]  # two threads must not import Numba at once
    _compiling_here: ClassVar["threading.Lock"]  # held for seconds, so nobody waits for it
    _warned: ClassVar[bool] = False

    def __init__(self, warm_up: Callable[[], object], modules: Sequence[str]) -> None:
        """Declare a kernel, at the top level of the module that defines `warm_up`.

        Args:
            warm_up: Calls each entry point on a tiny input. Other argument types would compile on the spot.
            modules: The full names of all modules whose functions or constants are compiled in.
        """
        self._warm_up, self._modules = warm_up, list(modules)
        self._name = f"{warm_up.__module__}.{warm_up.__name__}"
        self._loaded = self._urgent = False
        self.error: str | None = None  # why it will never be ready
        self._forget_request()
        _DECLARED[self._name] = self
        if sys.platform != "win32":  # a fork has none of the threads that would answer the request
            os.register_at_fork(after_in_child=self._forget_request)

    @cached_property
    def folder(self) -> Path | None:
        """Where the compiled code is kept for later programs, if anywhere."""
        return folders.lasting_folder(self._fingerprint)

    def is_stored(self) -> bool:
        return self.folder is not None and folders.is_complete(self.folder)

    def request(self, *, urgent: bool = False) -> None:
        """Begin to compile in the background, unless that is done. This does not import Numba.

        Other kernels that are being compiled give way to an urgent one.
        """
        with self._lock:
            self._urgent |= urgent
            if not self._requested and not self._loaded and self.error is None:
                self._requested = True
                with self._noting_failure():
                    self._begin(urgent)
        if urgent and self._compiler:
            for kernel in list(_DECLARED.values()):
                if not kernel._urgent and (compiler := kernel._compiler):
                    compiler.give_way()

    def ready(self) -> bool:
        """Whether the entry points can be called now. The first true answer loads them."""
        if not self._loaded:
            self.request()
            if self._loadable and self.error is None and not Kernel._compiling_here.locked():
                with self._noting_failure():
                    self._load(self.folder)
            if self.error is not None and not Kernel._warned:
                Kernel._warned = True
                message = f"dtecp goes on without its compiled code, and may be slower: {self.error}"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
        return self._loaded

    def wait(self, give_up: Callable[[], bool] = lambda: False) -> bool:
        """Like `ready`, but wait until the compiler has finished or failed, or `give_up` says so."""
        self.request(urgent=True)
        while self.error is None and not self.ready() and not give_up():
            time.sleep(_POLL)
        return self.ready()

    @cached_property
    def _fingerprint(self) -> str:
        return folders.fingerprint([self._warm_up.__module__, *self._modules, *_OWN_MODULES])

    def _forget_request(self) -> None:
        self._lock, self._requested, self._loadable = threading.Lock(), False, False
        self._compiler: background.Compiler | None = None
        Kernel._loading, Kernel._compiling_here = threading.Lock(), threading.Lock()

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except background.CompilerError as error:
            self.error = str(error)
        except Exception as error:
            self.error = f"{type(error).__name__}: {error}"

    def _begin(self, urgent: bool) -> None:
        if self.is_stored():
            self._loadable = True
            return
        with suppress(OSError):  # then a thread compiles
            self._compiler = background.Compiler(
                self._warm_up.__module__, self._name, self.folder or self._fingerprint, urgent=urgent
            )
        threading.Thread(target=self._finish, name="dtecp-compiler", daemon=True).start()

    def _finish(self) -> None:
        with self._noting_failure():
            if compiler := self._compiler:
                with closing(compiler):
                    compiler.wait()
                    if self.folder is None and folders.is_complete(compiler.folder):
                        self._load(compiler.folder)  # now, since closing removes it
            if not self._loaded and not self.is_stored():
                self._compile_here()
            self._loadable = True

    def _compile_here(self) -> None:
        """The last resort. On a thread, so that a time limit still holds."""
        with Kernel._compiling_here:
            with suppress(OSError):
                if self.folder is not None:
                    self._store(self.folder)
            if not self.is_stored():
                self._load(None)

    def _store(self, folder: Path) -> None:
        folders.fill(folder, lambda: self._load(folder, writing=True))

    def _load(self, folder: Path | None, *, writing: bool = False) -> None:
        with Kernel._loading:
            if not self._loaded:
                if folder is not None:
                    from .storage import use_folder

                    use_folder(folder, self._modules, writing=writing)
                self._warm_up()
                self._loaded = True


def serve(module: str, name: str, folder: str, temporary: str) -> None:
    """The main program of a compiling process."""

    def build() -> None:
        import_module(module)
        kernel = _DECLARED[name]
        if kernel._fingerprint == Path(folder).name:  # else it has other sources than the caller
            kernel._store(Path(folder))

    background.answer(build, temporary)
