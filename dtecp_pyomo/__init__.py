"""The cheapest network that survives any one link failure, when some links exclude each other."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .attachment import attach as attach
    from .errors import DtecpError as DtecpError
    from .errors import InputError as InputError
    from .errors import LicenceError as LicenceError
    from .errors import ModelError as ModelError
    from .errors import SolverError as SolverError
    from .europe import example as example
    from .instance import Edge as Edge
    from .instance import Instance as Instance
    from .io import read as read
    from .io import read_result as read_result
    from .model import abstract_model as abstract_model
    from .model import build_model as build_model
    from .pipeline import solve as solve
    from .relaxation import root_relaxation as root_relaxation
    from .relaxation import separate as separate
    from .result import Progress as Progress
    from .result import Result as Result
    from .result import Status as Status
    from .separation import Inequality as Inequality
    from .separation import Point as Point
    from .separation import Separator as Separator
    from .verify import check as check

# Names load on first use, so that `dtecp --help` does not wait for Pyomo.
_EXPORTS = {
    "attachment": ["attach"],
    "errors": ["DtecpError", "InputError", "LicenceError", "ModelError", "SolverError"],
    "europe": ["example"],
    "instance": ["Edge", "Instance"],
    "io": ["read", "read_result"],
    "model": ["abstract_model", "build_model"],
    "pipeline": ["solve"],
    "relaxation": ["root_relaxation", "separate"],
    "result": ["Progress", "Result", "Status"],
    "separation": ["Inequality", "Point", "Separator"],
    "verify": ["check"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name in ("plotting", "polytope", "benchmark"):
        return import_module(f".{name}", __name__)
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOME[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
