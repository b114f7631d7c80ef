"""What `pyo.SolverFactory("dtecp")` gives after `from pyomo.__future__ import solver_factory_v3`."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from pyomo.common.collections import ComponentMap
from pyomo.common.config import Bool, ConfigValue
from pyomo.common.tee import TeeStream, capture_output
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoOptimalSolutionError, NoSolutionError

from ..errors import InputError
from .answer import Answer, find_answer, release

if TYPE_CHECKING:
    from ..result import Result

_ENDINGS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "gap": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "time_limit": TerminationCondition.maxTimeLimit,
    "interrupt": TerminationCondition.interrupted,
    "callback": TerminationCondition.interrupted,
    "solver": TerminationCondition.iterationLimit,
}
_CONVERGED = ("optimal", "gap")  # Pyomo's other solvers call a network within `rel_gap` optimal too


class SolverV3(SolverBase):
    """`solver_options` are keywords of `dtecp.solve`, or else parameters of the native solver."""

    CONFIG = BranchAndBoundConfig()
    CONFIG.declare("warmstart", ConfigValue(False, Bool, "Start from the values in model.x."))

    result: "Result | None" = None  # of the last solve

    def solve(self, model: Any, **keywords: Any) -> Results:
        config = self.config(value=keywords, preserve_implicit=True)
        with ExitStack() as logging:
            if config.tee:  # native solvers write to the process's own output
                logging.enter_context(capture_output(TeeStream(*config.tee), capture_fd=True))
            answer = find_answer(model, _options_of(config), warmstart=config.warmstart)
        self.result = result = answer.result

        results = Results()
        results.solver_name, results.solver_version, results.solver_config = self.name, release(), config
        results.termination_condition = _ENDINGS[answer.ending]
        results.solution_status = _status_of(answer)
        results.incumbent_objective, results.objective_bound = result.cost, result.bound
        results.timing_info.wall_time = result.seconds
        results.solution_loader = _Loader(model, answer)
        if config.raise_exception_on_nonoptimal_result and answer.ending not in _CONVERGED:
            raise NoOptimalSolutionError
        if config.load_solutions:
            results.solution_loader.load_vars()
        return results

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return release()


class _Loader(SolutionLoader):
    def __init__(self, model: Any, answer: Answer) -> None:
        self._pyomo_model, self._answer = model, answer

    def get_number_of_solutions(self) -> int:
        return int(self._answer.result.cost is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        if not self.get_number_of_solutions():
            raise NoSolutionError
        values = self._answer.values
        wanted = values if vars_to_load is None else vars_to_load
        return ComponentMap((variable, values.get(variable, variable.value)) for variable in wanted)


def _status_of(answer: Answer) -> SolutionStatus:
    if answer.result.cost is None:
        return SolutionStatus.noSolution
    return SolutionStatus.optimal if answer.ending in _CONVERGED else SolutionStatus.feasible


def _options_of(config: Any) -> dict[str, Any]:
    if config.abs_gap:
        raise InputError("the dtecp solver has no absolute gap: use rel_gap")
    common = {
        "time_limit": config.time_limit,
        "gap": config.rel_gap,
        "threads": config.threads,
        "tee": bool(config.tee),
    }
    given = {name: value for name, value in common.items() if value is not None}
    return given | config.solver_options.value()
