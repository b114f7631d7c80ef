"""Imports that are put off, so that `dtecp --help` waits for neither NumPy nor Pyomo."""

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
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


def import_on_use(name: str) -> None:
    """Make `import name` cost nothing until someone takes a member of that module."""

    def load(member: str) -> Any:
        if member.startswith("__") and member not in ("__path__", "__all__"):  # `inspect` asks all modules
            raise AttributeError(member)
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(import_module(name), member)

    stand_in = ModuleType(name)
    vars(stand_in)["__getattr__"] = load
    sys.modules.setdefault(name, stand_in)


def import_after(leader: str, follower: str) -> None:
    """Import one module as soon as anyone has imported another, which may be now."""
    if leader in sys.modules:
        import_module(follower)
    else:
        sys.meta_path.insert(0, _Watcher(leader, follower))


class _Watcher:
    """Lets the other finders find the leader, and adds a last step to its loader."""

    def __init__(self, leader: str, follower: str) -> None:
        self._leader, self._follower = leader, follower

    def find_spec(self, name: str, path: Any, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != self._leader:
            return None
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        others = (finder for finder in later if hasattr(finder, "find_spec"))  # an old one may have none
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec is not None:
            self._follow(spec.loader)
        return spec

    def _follow(self, loader: Any) -> None:
        execute = loader.exec_module

        def execute_and_follow(module: ModuleType) -> None:
            execute(module)
            if module.__name__ == self._leader:  # one loader may serve a whole archive
                import_module(self._follower)

        loader.exec_module = execute_and_follow
