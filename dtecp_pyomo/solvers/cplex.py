"""The adapter for `cplex_persistent`, through a generic callback on the native model."""

import math
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from functools import reduce
from typing import Any, ClassVar

import cplex
import numpy as np
from cplex._internal import _procedural
from cplex.callbacks import Context
from cplex.exceptions import CplexError, CplexSolverError, error_codes
from pyomo.solvers.plugins.solvers.cplex_direct import DegreeError
from pyomo.solvers.plugins.solvers.cplex_persistent import CPLEXPersistent

from ..arrays import Floats
from ..errors import InputError, SolverError
from .base import Adapter, Outcome, Settings
from .loop import CutLoop, Row
from .options import Ceiling

_INFINITY = 1e20

# CPLEX swaps the process's Ctrl-C handler around each solve, and two solves that overlap lose it for good.
# So only the main thread may swap it. Our own solves run on other threads, and Python's handler stops them.
_swap_handler = _procedural.SigIntHandler
_procedural.SigIntHandler = lambda: (
    _swap_handler() if threading.current_thread() is threading.main_thread() else nullcontext()
)


class CplexAdapter(Adapter):
    name, title, size_limit = "cplex", "CPLEX", 1000
    too_nonlinear = DegreeError
    required: ClassVar[Mapping[str, Any]] = {
        # Presolve cannot see the lazy rows, so it must keep every feasible point, and our variables.
        "preprocessing.reduce": 1,  # primal reductions only
        "preprocessing.reformulations": 0,
        "preprocessing.symmetry": 0,
        "mip.strategy.miqcpstrat": 1,  # with quadratic rows, its other strategy can cut off the optimum
    }
    ceilings: ClassVar[Mapping[str, Ceiling]] = {
        "optimalitytarget": Ceiling(1, "admits nonconvex objectives, for which CPLEX proves wrong optima")
    }
    _aborter: Any
    _waiting: Sequence[Row] = ()  # seeds go in as cuts, so that CPLEX may drop those that stop binding

    @classmethod
    def has_full_licence(cls) -> bool:
        try:
            with cplex.Cplex() as native:
                _direct_output(native, None)
                native.variables.add(ub=[1] * (cls.size_limit + 1))
                native.solve()
        except CplexError:
            return False
        return True

    @classmethod
    def open(cls, model: Any, settings: Settings) -> "CplexAdapter":
        opt = CPLEXPersistent()
        opt.set_instance(model)
        adapter = cls(opt)
        _direct_output(adapter.native, sys.stdout if settings.tee else None)
        ours = {"threads": settings.threads, "randomseed": settings.seed}
        ours |= {f"mip.tolerances.{name}": 0 for name in ("mipgap", "absmipgap", "integrality")}
        for name in settings.options:
            if str(name).endswith(("uppercutoff", "lowercutoff", "objdifference")):
                raise InputError(
                    f"the CPLEX option {name} discards valid networks, so nothing could be proven"
                )
        adapter.configure(ours | dict(settings.options))
        adapter._aborter = adapter.native.use_aborter(cplex.Aborter())
        return adapter

    def install(self, loop: CutLoop, variables: Sequence[Any]) -> None:
        self.loop = loop
        self._indices = np.array([self.opt._pyomo_var_to_ndx_map[variable] for variable in variables])
        self.keep_loaded(variables)
        self.secure()
        # A second presolve can lose the optimum, and leaves a stale bound. A user may still ask for it.
        repeat = self.native.parameters.preprocessing.repeatpresolve
        if repeat.get() == repeat.default():
            repeat.set(0)
        places = Context.id.candidate | Context.id.relaxation | Context.id.global_progress
        self.native.set_callback(self, places)

    def seed(self, rows: Sequence[Row], start: Floats | None) -> None:
        self._waiting = rows
        if start is not None:
            starts = self.native.MIP_starts
            starts.add([self._indices[: len(start)].tolist(), start.tolist()], starts.effort_level.solve_MIP)

    def optimize(self, seconds: float, nodes: int | None) -> Outcome:
        native, parameters = self.native, self.native.parameters
        for limit, value in ((parameters.timelimit, seconds), (parameters.mip.limits.nodes, nodes)):
            limit.set(limit.get() if value is None else min(limit.get(), value))
        try:
            native.solve()
        except CplexSolverError as error:
            self.loop.raise_error()
            raise self.explained(error) from None
        self.loop.raise_error()
        solution = native.solution
        status, explored = solution.get_status(), solution.progress.get_num_nodes_processed()
        if status in (solution.status.MIP_unbounded, solution.status.MIP_infeasible_or_unbounded):
            return Outcome(unbounded=True)
        if status == solution.status.MIP_infeasible:
            return Outcome(math.inf, explored, finished=True)
        if solution.is_primal_feasible():
            values = np.array(solution.get_values())[self._indices]
            if self.loop.accepts(values):
                self.loop.observer.found(values, solution.get_objective_value())
        bound = solution.MIP.get_best_objective()
        finished = status in (solution.status.MIP_optimal, solution.status.optimal_tolerance)
        bound = bound if abs(bound) < _INFINITY else -math.inf
        return Outcome(bound, explored, finished=finished)

    def refresh(self) -> None:
        # Any change to the problem makes CPLEX drop its last tree and incumbent.
        rows = self.native.linear_constraints
        rows.delete(rows.add(rhs=[0.0])[0])

    def option(self, name: str) -> Any:
        return self._parameter(name).get()

    def set_option(self, name: str, value: Any) -> None:
        self._parameter(name).set(value)

    def integral(self, variables: Sequence[Any]) -> list[bool]:
        natives = self.native.variables
        if not natives.get_num_binary() + natives.get_num_integer():  # an LP has no types to ask for
            return [False] * len(variables)
        types = natives.get_types()
        return [types[self.opt._pyomo_var_to_ndx_map[variable]] in "BI" for variable in variables]

    def explained(self, error: Exception) -> Exception:
        if not isinstance(error, CplexSolverError):
            return error
        if error.args[2] == error_codes.CPXERR_RESTRICTED_VERSION:
            native = self.native
            return self.licence_error(native.variables.get_num(), native.linear_constraints.get_num())
        return SolverError(f"CPLEX failed: {error}")

    def interrupt(self) -> None:
        self._aborter.abort()

    def close(self) -> None:
        self.native.end()

    def invoke(self, context: Any) -> None:
        """CPLEX calls this, perhaps from several threads. The guard lets in one at a time."""
        loop, judged = self.loop, not context.in_candidate()
        with loop.guard(context.abort):
            if context.in_candidate():
                self._judge(context)
                judged = True
            elif context.in_relaxation():
                self._tighten(context)
            elif abs(bound := context.get_double_info(Context.info.best_bound)) < _INFINITY:
                loop.report_bound(bound, context.get_long_info(Context.info.node_count))
        if not judged:
            context.reject_candidate()

    def _parameter(self, name: str) -> Any:
        return reduce(getattr, name.replace("_", ".").split("."), self.native.parameters)

    def _judge(self, context: Any) -> None:
        if not context.is_candidate_point():
            return
        values = np.array(context.get_candidate_point())[self._indices]
        if rows := self.loop.rejections(values):
            context.reject_candidate(*self._arguments(rows))
        else:
            self.loop.observer.found(values, context.get_candidate_objective())

    def _tighten(self, context: Any) -> None:
        if context.get_relaxation_status() != self.native.solution.status.optimal:
            return
        values = np.array(context.get_relaxation_point())[self._indices]
        node = context.get_long_info(Context.info.node_count)
        rows, self._waiting = [*self._waiting, *self.loop.cuts(values, node)], ()
        if rows:
            purge = cplex.callbacks.UserCutCallback.use_cut.purge
            context.add_user_cuts(*self._arguments(rows), [purge] * len(rows), [False] * len(rows))
        elif (proposal := self.loop.proposal(values, node)) is not None:
            indices = self._indices[: len(proposal)].tolist()
            costs = self.native.objective
            objective = float(proposal @ costs.get_linear(indices)) + costs.get_offset()
            context.post_heuristic_solution(
                [indices, proposal.tolist()], objective, context.solution_strategy.check_feasible
            )

    def _arguments(self, rows: Sequence[Row]) -> tuple[list[Any], str, list[float]]:
        # CPLEX wants at least one term, also in a row that says 0 ≥ 2.
        terms = [[self._indices[row.places or [0]].tolist(), row.coefficients or [0.0]] for row in rows]
        return terms, "G" * len(rows), [float(row.rhs) for row in rows]


def _direct_output(native: Any, stream: Any) -> None:
    for kind in ("log", "results", "warning", "error"):
        getattr(native, f"set_{kind}_stream")(stream)


ADAPTER = CplexAdapter
