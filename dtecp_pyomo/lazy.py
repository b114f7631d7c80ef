"""Names that a package imports on first use, so that `dtecp --help` waits for neither NumPy nor Pyomo."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any


def lazy_exports(
    package: str, exports: Mapping[str, Sequence[str]], submodules: Sequence[str] = ()
) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """The package's `__getattr__`, `__dir__` and `__all__`, from the names that each module gives."""
    home = {name: module for module, names in exports.items() for name in names}

    def load(name: str) -> Any:
        if name in submodules:
            return import_module(f".{name}", package)
        if name not in home:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f".{home[name]}", package), name)

    return load, lambda: sorted(home), sorted(home)
