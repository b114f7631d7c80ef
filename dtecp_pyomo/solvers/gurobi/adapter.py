"""The adapters for `gurobi_persistent` and `gurobi_persistent_v2`."""

import math
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, ClassVar

import gurobipy as gp
import numpy as np
from gurobipy import GRB
from pyomo.solvers.plugins.solvers.gurobi_direct import DegreeError
from pyomo.solvers.plugins.solvers.gurobi_persistent import GurobiPersistent

from ...arrays import Floats
from ...errors import SolverError
from ..base import Adapter, Outcome, Settings
from ..loop import CutLoop, Row
from ..options import Ceiling, apply_options
from .environment import is_licence_option, started_environment, unstarted_environment
from .probe import licence_covers

# Whatever `MIPGap` says, Gurobi takes objective values for equal if they differ by 1e-10 of their size.
# Twice that is safe.
_RESOLUTION = 2e-10
_SEVERAL_SEARCHES = "runs several searches at once, and those take no lazy rows"


class GurobiAdapter(Adapter):
    name, title, size_limit, quadratic_size_limit = "gurobi", "Gurobi", 2000, 200
    too_nonlinear = DegreeError
    required: ClassVar[Mapping[str, Any]] = {"LazyConstraints": 1, "PreCrush": 1}
    ceilings: ClassVar[Mapping[str, Ceiling]] = {
        "ConcurrentMIP": Ceiling(1, _SEVERAL_SEARCHES),
        "ConcurrentJobs": Ceiling(0, _SEVERAL_SEARCHES),
    }
    is_licence_option = staticmethod(is_licence_option)
    _step = math.inf
    _origin = 0.0  # what has been taken off the objective
    _own_callback: Any = None
    _waiting: Sequence[Row] = ()  # seeds go in as cuts, so that Gurobi may drop those that stop binding

    @classmethod
    def has_full_licence(cls) -> bool:
        return licence_covers(cls.size_limit + 1)

    @classmethod
    def open(cls, model: Any, settings: Settings) -> "GurobiAdapter":
        opt = GurobiPersistent(manage_env=True)
        opt._env = started_environment(settings)
        opt.set_instance(model)
        adapter = cls(opt)
        adapter._step = settings.step
        ours = {"OutputFlag": int(settings.tee), "Threads": settings.threads, "Seed": settings.seed}
        exact = {"MIPGap": 0, "MIPGapAbs": 0, "IntFeasTol": 1e-9}
        exact |= {"Presolve": 0} if settings.has_large_totals else {}  # it can lose the optimum there
        theirs = {name: value for name, value in settings.options.items() if not is_licence_option(name)}
        adapter.configure(ours | exact | theirs)
        return adapter

    @classmethod
    def check_options(cls, options: Mapping[str, Any]) -> None:
        for name, value in options.items():  # each alone, or OutputFlag would echo the rest
            with closing(unstarted_environment({})) as environment:
                apply_options(cls.title, environment.setParam, {name: value})
                for limited, ceiling in cls.ceilings.items():
                    if str(name).lower() == limited.lower() and float(value) > ceiling.most:
                        raise ceiling.refusal(cls.title, limited)

    def install(self, loop: CutLoop, variables: Sequence[Any]) -> None:
        self.loop = loop
        self._variables = [self.opt._pyomo_var_to_solver_var_map[variable] for variable in variables]
        self.keep_loaded(variables)
        self.native.update()
        self.secure()
        if self.opt._callback != self._callback:  # keep a callback that the user has set
            self._own_callback, self.opt._callback = self.opt._callback, self._callback

    def seed(self, rows: Sequence[Row], start: Floats | None) -> None:
        self._waiting = rows
        if start is not None:
            self.native.setAttr("Start", self._variables[: len(start)], start.tolist())

    def optimize(self, seconds: float, nodes: int | None) -> Outcome:
        native, first = self.native, self._search(seconds, nodes)
        blur = self._blur(native.ObjVal) if first.finished and native.SolCount else 0
        if not blur or native.ObjVal - native.ObjBound > blur:
            return first
        # Measured from the best network, the values are small, and a second search can tell them apart.
        self._origin, seconds = native.ObjVal, max(seconds - native.Runtime, 0)
        best = self._best_values().tolist()
        native.reset()
        native.ObjCon -= self._origin
        native.setAttr("Start", self._variables, best)
        second = self._search(seconds, nodes)
        return replace(second, bound=max(first.bound, second.bound), nodes=first.nodes + second.nodes)

    def refresh(self) -> None:
        self.native.reset()

    def option(self, name: str) -> Any:
        return self.native.getParamInfo(name)[2]

    def set_option(self, name: str, value: Any) -> None:
        self.native.setParam(name, value)

    def integral(self, variables: Sequence[Any]) -> list[bool]:
        natives = [self.opt._pyomo_var_to_solver_var_map[variable] for variable in variables]
        return [kind in "BI" for kind in self.native.getAttr("VType", natives)]

    def holds_a_refused_solution(self) -> bool:
        """Beside huge coefficients, Gurobi can overlook that a lazy row is broken."""
        return bool(self.native.SolCount) and not self.loop.accepts(self._best_values())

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

    def _search(self, seconds: float, nodes: int | None) -> Outcome:
        native = self.native
        native.Params.TimeLimit = min(native.Params.TimeLimit, seconds)
        native.Params.NodeLimit = min(native.Params.NodeLimit, nodes or math.inf)
        try:
            native.optimize(self._callback)
            self.loop.raise_error()
        except gp.GurobiError as error:
            raise self.explained(error) from None
        if native.Status == GRB.INF_OR_UNBD and native.Params.DualReductions:
            native.Params.DualReductions = 0
            return self._search(max(seconds - native.Runtime, 0), nodes)
        if native.Status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            return Outcome(unbounded=True)
        if native.Status == GRB.INFEASIBLE:
            return Outcome(math.inf, int(native.NodeCount), finished=True)
        if native.SolCount and not self.holds_a_refused_solution():
            self.loop.observer.found(self._best_values(), self._origin + native.ObjVal)
        bound = -math.inf if native.Status == GRB.NUMERIC else getattr(native, "ObjBound", -math.inf)
        bound = self._sure(bound) if abs(bound) < GRB.INFINITY else -math.inf
        return Outcome(bound, int(native.NodeCount), finished=native.Status == GRB.OPTIMAL)

    def _best_values(self) -> Floats:
        return np.array(self.native.getAttr("X", self._variables))

    def _blur(self, value: float) -> float:
        """By how much a better network could pass for one of this value. 0 while that is under a step."""
        blur = _RESOLUTION * abs(value)
        return blur if blur >= self._step else 0.0

    def _sure(self, bound: float) -> float:
        return self._origin + bound - self._blur(bound)

    def _callback(self, native: Any, where: int) -> None:
        loop, what = self.loop, GRB.Callback
        if where not in (what.MIPSOL, what.MIPNODE, what.MIP) and not self._own_callback:
            return
        with loop.guard(native.terminate):
            if where == what.MIPSOL:
                self._judge(np.array(native.cbGetSolution(self._variables)))
            elif where == what.MIPNODE and native.cbGet(what.MIPNODE_STATUS) == GRB.OPTIMAL:
                values = np.array(native.cbGetNodeRel(self._variables))
                node = int(native.cbGet(what.MIPNODE_NODCNT))
                rows, self._waiting = [*self._waiting, *loop.cuts(values, node)], ()
                for row in rows:
                    add = native.cbLazy if row.lazy else native.cbCut
                    add(self._expression(row), GRB.GREATER_EQUAL, row.rhs)
                if not rows and (proposal := loop.proposal(values, node)) is not None:
                    native.cbSetSolution(self._variables[: len(proposal)], proposal.tolist())
            elif where == what.MIP and abs(bound := native.cbGet(what.MIP_OBJBND)) < GRB.INFINITY:
                loop.report_bound(self._sure(bound), int(native.cbGet(what.MIP_NODCNT)))
            if self._own_callback:
                self._own_callback(native, where)

    def _judge(self, values: Floats) -> None:
        rows = self.loop.rejections(values)
        for row in rows:
            self.native.cbLazy(self._expression(row), GRB.GREATER_EQUAL, row.rhs)
        if not rows:
            self.loop.observer.found(values, self._origin + self.native.cbGet(GRB.Callback.MIPSOL_OBJ))

    def _expression(self, row: Row) -> Any:
        return gp.LinExpr(row.coefficients, [self._variables[place] for place in row.places])


class FollowingGurobiAdapter(GurobiAdapter):
    """For Pyomo's newer interface, which holds only the variables that its rows and objective use."""

    follows_model = True
    _added: Sequence[Any] = ()  # variables that only our cuts use

    def install(self, loop: CutLoop, variables: Sequence[Any]) -> None:
        self._added = [v for v in variables if v not in self.opt._pyomo_var_to_solver_var_map]
        self.opt._add_variables(self._added)
        self._added_to = self.native
        super().install(loop, variables)

    def keep_loaded(self, variables: Sequence[Any]) -> None:
        """This interface loads all that it holds."""

    def refresh(self) -> None:
        if self._added and self._added_to is self.native:  # Pyomo does not follow changes to these
            self.opt._remove_variables(self._added)
        self._added = ()
        self.opt.update()
        super().refresh()
