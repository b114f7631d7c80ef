"""The adapter for `gurobi_persistent`."""

import math
from collections.abc import Sequence
from contextlib import redirect_stdout
from io import StringIO
from typing import Any

import gurobipy as gp
import numpy as np
import pyomo.environ as pyo
from gurobipy import GRB
from pyomo.solvers.plugins.solvers.gurobi_direct import DegreeError

from ..arrays import Floats
from ..errors import InputError, LicenceError, SolverError
from .base import Adapter, Outcome, Settings
from .loop import CutLoop, Row


class GurobiAdapter(Adapter):
    name, title, size_limit = "gurobi", "Gurobi", 2000
    too_nonlinear = DegreeError
    _own_callback: Any = None
    _waiting: Sequence[Row] = ()  # seeds go in as cuts, so that Gurobi may drop those that stop binding

    @classmethod
    def has_full_licence(cls) -> bool:
        try:
            with gp.Env(params={"OutputFlag": 0}) as env, gp.Model(env=env) as model:
                model.addVars(cls.size_limit + 1)
                model.optimize()
        except gp.GurobiError:
            return False
        return True

    @classmethod
    def open(cls, model: Any, settings: Settings) -> "GurobiAdapter":
        opt = pyo.SolverFactory(
            "gurobi_persistent", manage_env=True, options={"OutputFlag": int(settings.tee)}
        )
        try:
            opt._init_env()
        except gp.GurobiError as error:
            raise LicenceError(
                f"Gurobi cannot start ({error}): use --solver scip, which needs no licence"
            ) from None
        opt.set_instance(model)
        adapter = cls(opt)
        ours = {
            "Threads": settings.threads,
            "Seed": settings.seed,
            "MIPGap": 0,
            "MIPGapAbs": 0,
            "IntFeasTol": 1e-9,
        }
        for name, value in (ours | dict(settings.options)).items():
            try:
                if adapter.native.getParamInfo(name) is None:
                    raise ValueError("there is no such parameter")
                adapter.native.setParam(name, value)
            except (gp.GurobiError, AttributeError, TypeError, ValueError) as error:
                raise InputError(f"Gurobi refuses the option {name}={value!r}: {error}") from None
        return adapter

    def install(self, loop: CutLoop, variables: Sequence[Any]) -> None:
        self.loop = loop
        self._variables = [self.opt._pyomo_var_to_solver_var_map[variable] for variable in variables]
        self.keep_loaded(variables)
        self.native.update()
        self._set_required()
        if self.opt._callback != self._callback:  # keep a callback that the user has set
            self._own_callback, self.opt._callback = self.opt._callback, self._callback

    def seed(self, rows: Sequence[Row], start: Floats | None) -> None:
        self._waiting = rows
        if start is not None:
            self.native.setAttr("Start", self._variables[: len(start)], start.tolist())

    def optimize(self, seconds: float, nodes: int | None) -> Outcome:
        native = self.native
        native.Params.TimeLimit = min(native.Params.TimeLimit, seconds)
        native.Params.NodeLimit = min(native.Params.NodeLimit, nodes or math.inf)
        try:
            native.optimize(self._callback)
        except gp.GurobiError as error:
            raise self.explained(error) from None
        self.loop.raise_error()
        if native.Status == GRB.INF_OR_UNBD and native.Params.DualReductions:
            native.Params.DualReductions = 0
            return self.optimize(seconds - native.Runtime, nodes)
        if native.Status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            return Outcome(unbounded=True)
        if native.Status == GRB.INFEASIBLE:
            return Outcome(math.inf, int(native.NodeCount), finished=True)
        if native.SolCount:
            values = np.array(native.getAttr("X", self._variables))
            if not self.loop.rejections(values, record=False):
                self.loop.observer.found(values, native.ObjVal)
        trusted = (
            native.Status != GRB.NUMERIC
            and hasattr(native, "ObjBound")
            and abs(native.ObjBound) < GRB.INFINITY
        )
        bound = native.ObjBound if trusted else -math.inf
        return Outcome(bound, int(native.NodeCount), finished=native.Status == GRB.OPTIMAL)

    def refresh(self) -> None:
        with redirect_stdout(StringIO()):  # a user's own Gurobi model announces each change
            self.native.reset()
            self._set_required()

    def explained(self, error: Exception) -> Exception:
        if not isinstance(error, gp.GurobiError):
            return error
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            return self.licence_error(self.native.NumVars, self.native.NumConstrs)
        return SolverError(f"Gurobi failed: {error}")

    def interrupt(self) -> None:
        self.native.terminate()

    def close(self) -> None:
        self.opt.close()

    def _set_required(self) -> None:
        if not (self.native.Params.LazyConstraints and self.native.Params.PreCrush):
            self.native.Params.LazyConstraints = self.native.Params.PreCrush = 1

    def _callback(self, native: Any, where: int) -> None:
        loop, what = self.loop, GRB.Callback
        if where not in (what.MIPSOL, what.MIPNODE, what.MIP) and not self._own_callback:
            return
        with loop.guard(native.terminate):
            if where == what.MIPSOL:
                self._judge(np.array(native.cbGetSolution(self._variables)))
            elif where == what.MIPNODE and native.cbGet(what.MIPNODE_STATUS) == GRB.OPTIMAL:
                values, node = (
                    np.array(native.cbGetNodeRel(self._variables)),
                    int(native.cbGet(what.MIPNODE_NODCNT)),
                )
                rows, self._waiting = [*self._waiting, *loop.cuts(values, node)], ()
                for row in rows:
                    (native.cbLazy if row.lazy else native.cbCut)(
                        self._expression(row), GRB.GREATER_EQUAL, row.rhs
                    )
                if not rows and (proposal := loop.proposal(values, node)) is not None:
                    native.cbSetSolution(self._variables[: len(proposal)], proposal.tolist())
            elif where == what.MIP and abs(bound := native.cbGet(what.MIP_OBJBND)) < GRB.INFINITY:
                loop.report_bound(bound, int(native.cbGet(what.MIP_NODCNT)))
            if self._own_callback:
                self._own_callback(native, where)

    def _judge(self, values: Floats) -> None:
        rows = self.loop.rejections(values)
        for row in rows:
            self.native.cbLazy(self._expression(row), GRB.GREATER_EQUAL, row.rhs)
        if not rows:
            self.loop.observer.found(values, self.native.cbGet(GRB.Callback.MIPSOL_OBJ))

    def _expression(self, row: Row) -> Any:
        return gp.LinExpr(row.coefficients, [self._variables[place] for place in row.places])


ADAPTER = GurobiAdapter
