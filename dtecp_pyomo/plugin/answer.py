"""What both of Pyomo's solver interfaces need: a solve whose values are kept apart from the model."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from pyomo.common.collections import ComponentMap
from pyomo.core import Objective, Var

if TYPE_CHECKING:
    from ..result import Result


@dataclass(frozen=True)
class Answer:
    result: "Result"
    objective: Any
    values: ComponentMap  # by variable, and empty without a network

    @property
    def ending(self) -> str:
        """What was proven, "optimal" or "infeasible", or else what stopped the solve."""
        if self.result.status in ("optimal", "infeasible"):
            return self.result.status.value
        return self.result.stats.stopped_by or "solver"


def find_answer(model: Any, options: Mapping[str, Any], *, warmstart: bool) -> Answer:
    """Solve, and leave the model as it was. Options that `solve` does not know go to the native solver."""
    from ..modelling.graph import network_block
    from ..pipeline.solving import solve

    block, keywords = network_block(model), inspect.signature(solve).parameters
    ours = {name: value for name, value in options.items() if name in keywords}
    native = {name: value for name, value in options.items() if name not in keywords}
    ours["solver_options"] = {**(ours.get("solver_options") or {}), **native}
    if warmstart:
        ours["warm_start"] = [link for link in block.EDGES if (block.x[link].value or 0) > 0.5]

    before = [(var, var.value, var.stale) for var in model.component_data_objects(Var) if not var.fixed]
    try:
        result = solve(model, **ours)
        loaded = [] if result.cost is None else [var for var, _, _ in before if var.value is not None]
        values = ComponentMap((var, var.value) for var in loaded)
    finally:
        for var, value, stale in before:
            var.set_value(value, skip_validation=True)
            var.stale = stale
    return Answer(result, next(model.component_data_objects(Objective, active=True)), values)


def release() -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version("dtecp-pyomo"))))
