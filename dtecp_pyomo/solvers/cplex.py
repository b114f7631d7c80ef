"""The adapter for `cplex_persistent`, through a generic callback on the native model."""

import math
import sys
from collections.abc import Sequence
from functools import reduce
from typing import Any

import cplex
import numpy as np
import pyomo.environ as pyo
from cplex.callbacks import Context
from cplex.exceptions import CplexError, CplexSolverError, error_codes
from pyomo.solvers.plugins.solvers.cplex_direct import DegreeError

from ..arrays import Floats
from ..errors import InputError, SolverError
from .base import Adapter, Outcome, Settings
from .loop import CutLoop, Row

_INFINITY = 1e20


class CplexAdapter(Adapter):
    name, title, size_limit = "cplex", "CPLEX", 1000
    too_nonlinear = DegreeError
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
        opt = pyo.SolverFactory("cplex_persistent")
        opt.set_instance(model)
        adapter = cls(opt)
        _direct_output(adapter.native, sys.stdout if settings.tee else None)
        ours = {"threads": settings.threads, "randomseed": settings.seed}
        ours |= dict.fromkeys(
            ("mip.tolerances.mipgap", "mip.tolerances.absmipgap", "mip.tolerances.integrality"), 0
        )
        for name, value in (ours | dict(settings.options)).items():
            if name.endswith(("uppercutoff", "lowercutoff", "objdifference")):
                raise InputError(
                    f"the CPLEX option {name} discards valid networks, so nothing could be proven"
                )
            try:
                reduce(getattr, name.replace("_", ".").split("."), adapter.native.parameters).set(value)
            except (CplexError, AttributeError, TypeError) as error:
                raise InputError(f"CPLEX refuses the option {name}={value!r}: {error}") from None
        adapter._aborter = adapter.native.use_aborter(cplex.Aborter())
        return adapter

    def install(self, loop: CutLoop, variables: Sequence[Any]) -> None:
        self.loop = loop
        self._indices = np.array([self.opt._pyomo_var_to_ndx_map[variable] for variable in variables])
        self.keep_loaded(variables)
        # With quadratic rows, its other strategy can cut off the optimum.
        self.native.parameters.mip.strategy.miqcpstrat.set(1)
        # Presolve cannot see the lazy rows, so it must keep every feasible point, and our variables.
        presolve = self.native.parameters.preprocessing
        presolve.reduce.set(presolve.reduce.values.primal)
        presolve.reformulations.set(presolve.reformulations.values.none)
        presolve.symmetry.set(0)
        self.native.set_callback(
            self, Context.id.candidate | Context.id.relaxation | Context.id.global_progress
        )

    def seed(self, rows: Sequence[Row], start: Floats | None) -> None:
        self._waiting = rows
        if start is not None:
            starts = self.native.MIP_starts
            starts.add([self._indices[: len(start)].tolist(), start.tolist()], starts.effort_level.solve_MIP)

    def optimize(self, seconds: float, nodes: int | None) -> Outcome:
        native = self.native
        for limit, value in (
            (native.parameters.timelimit, seconds),
            (native.parameters.mip.limits.nodes, nodes),
        ):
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
            if not self.loop.rejections(values, record=False):
                self.loop.observer.found(values, solution.get_objective_value())
        bound = solution.MIP.get_best_objective()
        aborted = status in (solution.status.MIP_abort_feasible, solution.status.MIP_abort_infeasible)
        finished = status in (solution.status.MIP_optimal, solution.status.optimal_tolerance)
        bound = bound if abs(bound) < _INFINITY else -math.inf
        return Outcome(bound, explored, finished=finished, aborted=aborted)

    def refresh(self) -> None:
        # Any change to the problem makes CPLEX drop its last tree and incumbent.
        rows = self.native.linear_constraints
        rows.delete(rows.add(rhs=[0.0])[0])

    def explained(self, error: Exception) -> Exception:
        if not isinstance(error, CplexSolverError):
            return error
        if error.args[2] == error_codes.CPXERR_RESTRICTED_VERSION:
            return self.licence_error(
                self.native.variables.get_num(), self.native.linear_constraints.get_num()
            )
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
            objective = float(proposal @ self.native.objective.get_linear(indices))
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
