"""The adapter for `scip_persistent`, through a constraint handler in the native model."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pyscipopt as scip
from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect
from pyomo.contrib.solver.solvers.scip.scip_persistent import ScipPersistent
from pyomo.core import Constraint, SOSConstraint, Var
from pyomo.repn import generate_standard_repn
from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_PARAMSETTING, SCIP_RESULT
from pyscipopt.scip import Expr, ExprCons, Term, Variable

from ..arrays import Floats
from ..errors import InputError
from .base import Adapter, Outcome, Settings
from .loop import CutLoop, Row

# These reason about the whole model, and cannot see the lazy rows.
_REQUIRED = {
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
}

_DEFAULTS = {
    "misc/catchctrlc": False,
    "misc/scaleobj": False,
    "presolving/maxrestarts": 0,  # a restart would lose our cuts
    "estimation/restarts/restartpolicy": "n",
}

# For a model of edge variables alone, on which SCIP's own heuristics and most of its cuts only cost time.
_LEAN = {
    "separating/zerohalf/freq": 0,
    "constraints/linear/sepafreq": 1,
    "constraints/setppc/sepafreq": 1,
    "constraints/logicor/sepafreq": 1,
    "conflict/enable": False,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/maxlookahead": 2,
    "branching/relpscost/inferenceweight": 0.3,
    "lp/rowagelimit": 4,
}


class _LinearScipPersistent(ScipPersistent):
    """Pyomo's own translation sums terms in quadratic time, and makes variables of parameters."""

    def _add_constraint(self, con: Any) -> None:
        repn = generate_standard_repn(con.body, quadratic=False)
        if not repn.is_linear():
            super()._add_constraint(con)
            return
        sides = (None if side is None else side - repn.constant for side in (con.lb, con.ub))
        # A conflict row joins the LP once it is violated: there can be far more of them than edges.
        waits = con.parent_component().local_name in ("disjunction", "group_limit")
        row = ExprCons(_linear(self, repn), *sides)
        self._pyomo_con_to_solver_con_map[con] = self._solver_model.addCons(
            row, initial=not waits, removable=waits
        )

    def set_instance(self, pyomo_model: Any) -> None:
        """A core model never changes, so leave out the change detector, which costs more than the rest."""
        self._clear()
        self._pyomo_model, self._solver_model = pyomo_model, scip.Model()
        for variable in pyomo_model.component_data_objects(Var):
            self._add_var(variable)
        self._add_constraints(list(pyomo_model.component_data_objects(Constraint)))
        self._add_sos_constraints(list(pyomo_model.component_data_objects(SOSConstraint)))
        self._set_objective(pyomo_model.total_cost)


def _set_objective(opt: Any, objective: Any) -> None:
    """Pyomo's own method hides a linear objective in a constraint, with variables for the costs."""
    native = opt._solver_model
    if opt._obj_con is not None:
        native.delCons(opt._obj_con)
        opt._obj_con = None
    repn = None if objective is None else generate_standard_repn(objective.expr, quadratic=False)
    if repn is not None and repn.is_linear():
        sense = "minimize" if objective.is_minimizing() else "maximize"
        native.setObjective(_linear(opt, repn) + repn.constant, sense)
        opt._objective = objective
    else:
        ScipDirect._set_objective(opt, objective)


def _linear(opt: Any, repn: Any) -> Any:
    natives = opt._pyomo_var_to_solver_var_map
    return Expr({Term(natives[v]): a for v, a in zip(repn.linear_vars, repn.linear_coefs, strict=True)})


class ScipAdapter(Adapter):
    name, title = "scip", "SCIP"
    _installed_in: Any = None

    def __init__(self, opt: Any) -> None:
        super().__init__(opt)
        opt._set_objective = partial(_set_objective, opt)
        if not hasattr(opt, "add_constraint"):  # as on the other two solvers
            opt.add_constraint = lambda constraint: opt.add_constraints([constraint])
            opt.remove_constraint = lambda constraint: opt.remove_constraints([constraint])

    @classmethod
    def has_full_licence(cls) -> bool:
        return True

    @classmethod
    def open(cls, model: Any, settings: Settings) -> "ScipAdapter":
        adapter = cls(_LinearScipPersistent())
        adapter.opt.set_instance(model)
        native = adapter.native
        native.hideOutput(not settings.tee)  # not redirectOutput(), which crashes without the GIL
        if model.component("own") is None or not len(model.own):
            native.setHeuristics(SCIP_PARAMSETTING.OFF)
            native.setPresolve(SCIP_PARAMSETTING.FAST)
            native.setSeparating(SCIP_PARAMSETTING.OFF)
            native.setParams(_LEAN)
        ours = _DEFAULTS | {
            "lp/threads": min(settings.threads, 64),
            "randomization/randomseedshift": settings.seed,
        }
        for name, value in (ours | dict(settings.options)).items():
            try:
                native.setParam(name, value)
            except Exception as error:  # PySCIPOpt raises bare exceptions
                raise InputError(f"SCIP refuses the option {name}={value!r}: {error}") from None
        return adapter

    def install(self, loop: CutLoop, variables: Sequence[Any]) -> None:
        self.loop, native = loop, self.native
        natives = self.opt._pyomo_var_to_solver_var_map
        unseen = [variable for variable in variables if variable not in natives]
        if unseen:
            self.opt._change_detector.add_variables(unseen)
        self.variables = [natives[variable] for variable in variables]
        native.setParams(_REQUIRED)
        if self._installed_in is not native:
            self._installed_in, self._handler = native, _Handler(self)
            native.includeConshdlr(
                self._handler, "dtecp", "two-edge connectivity", sepapriority=100, sepafreq=1,
                enfopriority=-4_000_000, chckpriority=-4_000_000, eagerfreq=-1, needscons=False,
            )  # fmt: skip

    def seed(self, rows: Sequence[Row], start: Floats | None) -> None:
        native = self.native
        self._handler.seeds = rows
        if rows and native.getParam("separating/maxroundsroot") < 0:
            native.setParam("separating/maxroundsroot", 1)  # the root LP has done those rounds
        if start is not None:
            solution = native.createSol() if len(start) == len(self.variables) else native.createPartialSol()
            for variable, value in zip(self.variables, start.tolist(), strict=False):
                solution[variable] = value
            native.addSol(solution)
        native.includeEventhdlr(_Watcher(self), "dtecp", "reports solutions and bounds")
        native.includeHeur(
            _Proposer(self), "dtecp", "local search", "D", timingmask=SCIP_HEURTIMING.AFTERLPNODE
        )

    def optimize(self, seconds: float, nodes: int | None) -> Outcome:
        native = self.native
        native.setParam("limits/time", min(native.getParam("limits/time"), seconds))
        if nodes and not 0 <= native.getParam("limits/totalnodes") < nodes:
            native.setParam("limits/totalnodes", nodes)
        native.optimizeNogil()
        self.loop.raise_error()
        if native.getStatus() in ("unbounded", "inforunbd"):
            return Outcome(unbounded=True)
        if native.getStatus() == "infeasible":
            return Outcome(math.inf, native.getNTotalNodes())
        if native.getNSols():
            self.report_best()
        bound = native.getDualbound()
        return Outcome(bound if abs(bound) < native.infinity() else -math.inf, native.getNTotalNodes())

    def refresh(self) -> None:
        self.native.freeTransform()
        self.opt.update()
        _set_objective(self.opt, self.opt._objective)  # its coefficients are numbers now, and may be stale

    def interrupt(self) -> None:
        # SCIP prints an error if it is interrupted while it sets up, and our callbacks follow soon then.
        if self.native.getStage() in (scip.SCIP_STAGE.PRESOLVING, scip.SCIP_STAGE.SOLVING):
            with suppress(Exception):
                self.native.interruptSolve()

    def close(self) -> None:
        self.native.free()

    def values(self, solution: Any) -> Floats:
        return np.array([solution[variable] for variable in self.variables])

    def report_best(self) -> None:
        best = self.native.getBestSol()
        self.loop.observer.found(self.values(best), self.native.getSolObjVal(best))


class _Handler(scip.Conshdlr):
    """After an exception it accepts nothing, so that no invalid network can become the incumbent."""

    def __init__(self, adapter: ScipAdapter) -> None:
        self.adapter = adapter
        self.seeds: Sequence[Row] = ()
        self.edges: list[Any] = []

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        # Users' rows may have any sign, so no edge may be rounded either way.
        locks = nlockspos + nlocksneg
        for variable in self.adapter.variables[: len(self.adapter.loop.columns)]:
            self.model.addVarLocksType(self.model.getTransformedVar(variable), locktype, locks, locks)

    def consinitsol(self, constraints: Any) -> None:
        originals = self.adapter.variables[: len(self.adapter.loop.columns)]
        self.edges = [self.model.getTransformedVar(variable) for variable in originals]

    def consinitlp(self, constraints: Any) -> dict[str, Any]:
        seeds, self.seeds = self.seeds, ()
        return {"infeasible": self._add(seeds, force=True) == SCIP_RESULT.CUTOFF}

    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        def verdict() -> int:
            rejected = self.adapter.loop.rejections(self.adapter.values(solution), record=False)
            return SCIP_RESULT.INFEASIBLE if rejected else SCIP_RESULT.FEASIBLE

        return self._guarded(verdict, SCIP_RESULT.INFEASIBLE)

    def consenfolp(self, constraints: Any, useful: int, infeasible: bool) -> dict[str, Any]:
        def verdict() -> int:
            rows = self.adapter.loop.rejections(self.lp_values())
            return self._add(rows, force=True) if rows else SCIP_RESULT.FEASIBLE

        return self._guarded(verdict, SCIP_RESULT.INFEASIBLE)

    def consenfops(self, constraints: Any, *flags: Any) -> dict[str, Any]:
        def verdict() -> int:
            values = np.array([self.model.getSolVal(None, variable) for variable in self.edges])
            rejected = self.adapter.loop.rejections(values, record=False)
            return SCIP_RESULT.INFEASIBLE if rejected else SCIP_RESULT.FEASIBLE

        return self._guarded(verdict, SCIP_RESULT.INFEASIBLE)

    def conssepalp(self, constraints: Any, useful: int) -> dict[str, Any]:
        def verdict() -> int:
            rows = self.adapter.loop.cuts(self.lp_values(), self.model.getNNodes() - 1)
            return self._add(rows, force=False) if rows else SCIP_RESULT.DIDNOTFIND

        return self._guarded(verdict, SCIP_RESULT.DIDNOTRUN)

    def lp_values(self) -> Floats:
        return np.fromiter(map(Variable.getLPSol, self.edges), float, len(self.edges))

    def _guarded(self, verdict: Callable[[], int], on_error: int) -> dict[str, Any]:
        result = on_error
        with self.adapter.loop.guard(self.adapter.interrupt):
            if not self.adapter.loop.error:
                result = verdict()
        return {"result": result}

    def _add(self, rows: Sequence[Row], force: bool) -> int:
        model, edges, add_term, infeasible = self.model, self.edges, self.model.addVarToRow, False
        for row in rows:
            native = model.createEmptyRowUnspec(lhs=row.rhs, local=False)
            model.cacheRowExtensions(native)
            for place, coefficient in zip(row.places, row.coefficients, strict=True):
                add_term(native, edges[place], coefficient)
            model.flushRowExtensions(native)
            infeasible |= model.addCut(native, forcecut=force)
            model.addPoolCut(native)
            model.releaseRow(native)
        return SCIP_RESULT.CUTOFF if infeasible else SCIP_RESULT.SEPARATED


class _Watcher(scip.Eventhdlr):
    _EVENTS = SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED

    def __init__(self, adapter: ScipAdapter) -> None:
        self.adapter = adapter

    def eventinit(self) -> None:
        self.model.catchEvent(self._EVENTS, self)

    def eventexec(self, event: Any) -> None:
        loop = self.adapter.loop
        with loop.guard(self.adapter.interrupt):
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                self.adapter.report_best()
            elif not loop.error and abs(bound := self.model.getDualbound()) < self.model.infinity():
                loop.observer.bounded(bound, self.model.getNTotalNodes())


class _Proposer(scip.Heur):
    def __init__(self, adapter: ScipAdapter) -> None:
        self.adapter = adapter

    def heurexec(self, timing: int, node_infeasible: bool) -> dict[str, Any]:
        adapter, model, result = self.adapter, self.model, SCIP_RESULT.DIDNOTFIND
        with adapter.loop.guard(adapter.interrupt):
            solved = not node_infeasible and model.getLPSolstat() == scip.SCIP_LPSOLSTAT.OPTIMAL
            proposal = (
                adapter.loop.proposal(adapter._handler.lp_values(), model.getNNodes()) if solved else None
            )
            if proposal is not None:
                solution = model.createOrigSol(self)
                for place in proposal.nonzero()[0].tolist():
                    solution[adapter.variables[place]] = 1.0
                if model.trySol(solution, printreason=False):
                    result = SCIP_RESULT.FOUNDSOL
        return {"result": result}


ADAPTER = ScipAdapter
