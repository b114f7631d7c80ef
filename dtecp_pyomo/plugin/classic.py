"""The solver that `pyo.SolverFactory("dtecp")` and `pyomo solve --solver=dtecp` give."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from pyomo.core import NumericLabeler, SymbolMap, minimize
from pyomo.opt import OptSolver, Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from ..errors import InputError
from .answer import Answer, find_answer, release

if TYPE_CHECKING:
    from ..result import Result

_ENDINGS = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "gap": (SolverStatus.ok, TerminationCondition.feasible),  # "optimal" is for what is proven
    "time_limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "interrupt": (SolverStatus.aborted, TerminationCondition.userInterrupt),
    "callback": (SolverStatus.aborted, TerminationCondition.userInterrupt),
    "solver": (SolverStatus.aborted, TerminationCondition.resourceInterrupt),
}
# Scripts pass these to any solver. They are about Pyomo's files and timers, and we use none.
_IGNORED = {"keepfiles", "symbolic_solver_labels", "file_determinism", "report_timing"}
_NUMBERS = {"time_limit": float, "gap": float, "explain": float, "threads": int, "seed": int}


class ClassicSolver(OptSolver):
    """`options` are keywords of `dtecp.solve`, or else parameters of the native solver."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "dtecp", **keywords})
        self._capabilities.update(dict.fromkeys(("linear", "integer", "sos1", "sos2"), True))
        self.result: Result | None = None  # of the last solve

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        load_solutions: bool = True,
        warmstart: bool = False,
        **others: Any,
    ) -> SolverResults:
        """Solve a model from `build_model` or `abstract_model`. `warmstart` takes the values in `model.x`."""
        for name in (name for name, value in others.items() if value and name not in _IGNORED):
            raise InputError(f"the dtecp solver takes no {name}=...: pass its settings in options={{...}}")
        layers = self.options, options or {}, self._options_string_to_dict(options_string)
        settings = _merged({"tee": tee}, *layers, {"time_limit": timelimit})
        answer = find_answer(model, settings, warmstart=warmstart)
        self.result, results = answer.result, _results_of(answer)
        results.problem.number_of_variables = model.nvariables()
        results.problem.number_of_constraints = model.nconstraints()
        if load_solutions:
            model.solutions.clear(clear_symbol_maps=False)
            if len(results.solution):
                model.solutions.load_from(results)
                results.solution.clear()
        return results

    def warm_start_capable(self) -> bool:
        return True

    def _get_version(self) -> tuple[int, ...]:
        return release()


def _merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """The last value of each option counts. `pyomo solve` gives its files' numbers as text."""
    settings = {
        "time_limit" if name == "timelimit" else name: value
        for layer in layers
        for name, value in layer.items()
        if value is not None
    }
    for name, number in _NUMBERS.items():
        if isinstance(settings.get(name), str):
            with suppress(ValueError):  # `solve` says what is wrong
                settings[name] = number(settings[name])
    return settings


def _results_of(answer: Answer) -> SolverResults:
    result, results = answer.result, SolverResults()
    solver, problem = results.solver, results.problem
    solver.name, solver.wallclock_time = f"dtecp on {result.solver}", result.seconds
    solver.status, solver.termination_condition = _ENDINGS[answer.ending]
    if result.explanation:
        solver.termination_message = " ".join(str(result.explanation).split())

    problem.name, problem.sense = result.instance.name, answer.objective.sense
    problem.number_of_objectives = 1
    lower, upper = (result.bound, result.cost) if problem.sense == minimize else (result.cost, result.bound)
    problem.lower_bound = -math.inf if lower is None else lower
    problem.upper_bound = math.inf if upper is None else upper

    if result.cost is not None:
        solution, symbols = Solution(), SymbolMap(NumericLabeler("x"))
        solution.status = SolutionStatus.optimal if answer.ending == "optimal" else SolutionStatus.feasible
        solution.gap = problem.upper_bound - problem.lower_bound
        solution.objective[symbols.getSymbol(answer.objective)] = {"Value": result.cost}
        for variable, value in answer.values.items():
            solution.variable[symbols.getSymbol(variable)] = {"Value": value}
        results.solution.insert(solution)
        results._smap = symbols  # where `model.solutions.load_from` looks for it
    return results
