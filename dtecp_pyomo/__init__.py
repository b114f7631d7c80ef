"""The cheapest network that survives any one link failure, when some links exclude each other."""

from typing import TYPE_CHECKING

from .lazy import import_after, lazy_exports

if TYPE_CHECKING:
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
    from .modelling.compact import compact_model as compact_model
    from .modelling.model import abstract_model as abstract_model
    from .modelling.model import build_model as build_model
    from .pipeline.alternatives import alternatives as alternatives
    from .pipeline.conflict_costs import conflict_costs as conflict_costs
    from .pipeline.relaxation import root_relaxation as root_relaxation
    from .pipeline.relaxation import separate as separate
    from .pipeline.solving import solve as solve
    from .result import Progress as Progress
    from .result import Result as Result
    from .result import Status as Status
    from .result import WeakPoint as WeakPoint
    from .separation import Inequality as Inequality
    from .separation import Point as Point
    from .separation import Separator as Separator
    from .solvers.attachment import attach as attach
    from .verify import check as check

_EXPORTS = {
    "errors": ["DtecpError", "InputError", "LicenceError", "ModelError", "SolverError"],
    "europe": ["example"],
    "instance": ["Edge", "Instance"],
    "io": ["read", "read_result"],
    "modelling.compact": ["compact_model"],
    "modelling.model": ["abstract_model", "build_model"],
    "pipeline.alternatives": ["alternatives"],
    "pipeline.conflict_costs": ["conflict_costs"],
    "pipeline.relaxation": ["root_relaxation", "separate"],
    "pipeline.solving": ["solve"],
    "result": ["Progress", "Result", "Status", "WeakPoint"],
    "separation": ["Inequality", "Point", "Separator"],
    "solvers.attachment": ["attach"],
    "verify": ["check"],
}
__getattr__, __dir__, __all__ = lazy_exports(__name__, _EXPORTS, ("plotting", "polytope", "benchmark"))

import_after("pyomo.environ", f"{__name__}.plugin")  # which registers pyo.SolverFactory("dtecp")
