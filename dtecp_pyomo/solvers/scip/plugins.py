"""The SCIP plug-ins that call the cut loop."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT
from pyscipopt.scip import Variable

from ...arrays import Floats
from ..loop import CutLoop, Row


class Handler(scip.Conshdlr):
    """After an exception it accepts nothing, so that no invalid network can become the incumbent."""

    def __init__(self) -> None:
        self.loop: CutLoop
        self.seeds: Sequence[Row] = ()
        self.variables: list[Any] = []  # the edge variables, and then the model's own
        self.originals: list[Any] = []  # those that rows may name
        self.edges: list[Any] = []  # the same, in the presolved problem

    def __del__(self) -> None:
        # Freeing SCIP calls `conslock`. That must happen before the garbage collector takes us apart.
        if self.model is not None:
            self.model.free()

    def serve(self, loop: CutLoop, variables: list[Any]) -> None:
        self.loop, self.variables, self.originals = loop, variables, variables[: loop.width]

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        # Users' rows may have any sign, so no variable may be rounded either way.
        locks = nlockspos + nlocksneg
        for variable in self.originals:
            self.model.addVarLocksType(self.model.getTransformedVar(variable), locktype, locks, locks)

    def consinitsol(self, constraints: Any) -> None:
        self.edges = [self.model.getTransformedVar(variable) for variable in self.originals]

    def consinitlp(self, constraints: Any) -> dict[str, Any]:
        seeds, self.seeds = self.seeds, ()
        return {"infeasible": self._add(seeds, force=True) == SCIP_RESULT.CUTOFF}

    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        def verdict() -> int:
            is_accepted = self.loop.accepts(self.values(solution))
            return SCIP_RESULT.FEASIBLE if is_accepted else SCIP_RESULT.INFEASIBLE

        return self._guarded(verdict, SCIP_RESULT.INFEASIBLE)

    def consenfolp(self, constraints: Any, useful: int, infeasible: bool) -> dict[str, Any]:
        def verdict() -> int:
            rows = self.loop.rejections(np.append(self.lp_values(), self._current(len(self.edges))))
            return self._add(rows, force=True) if rows else SCIP_RESULT.FEASIBLE

        return self._guarded(verdict, SCIP_RESULT.INFEASIBLE)

    def consenfops(self, constraints: Any, *flags: Any) -> dict[str, Any]:
        def verdict() -> int:
            return SCIP_RESULT.FEASIBLE if self.loop.accepts(self._current()) else SCIP_RESULT.INFEASIBLE

        return self._guarded(verdict, SCIP_RESULT.INFEASIBLE)

    def conssepalp(self, constraints: Any, useful: int) -> dict[str, Any]:
        def verdict() -> int:
            rows = self.loop.cuts(self.lp_values(), self.model.getNNodes() - 1)
            return self._add(rows, force=False) if rows else SCIP_RESULT.DIDNOTFIND

        return self._guarded(verdict, SCIP_RESULT.DIDNOTRUN)

    def lp_values(self) -> Floats:
        return np.fromiter(map(Variable.getLPSol, self.edges), float, len(self.edges))

    def values(self, solution: Any) -> Floats:
        return np.array([solution[variable] for variable in self.variables])

    def report_best(self) -> None:
        best = self.model.getBestSol()
        self.loop.observer.found(self.values(best), self.model.getSolObjVal(best))

    def interrupt(self) -> None:
        # SCIP prints an error if it is interrupted while it sets up, and our callbacks follow soon then.
        if self.model.getStage() in (scip.SCIP_STAGE.PRESOLVING, scip.SCIP_STAGE.SOLVING):
            with suppress(Exception):
                self.model.interruptSolve()

    def _current(self, first: int = 0) -> Floats:
        """The LP's values, or else the pseudo solution's, from one variable on."""
        return np.array([self.model.getSolVal(None, variable) for variable in self.variables[first:]])

    def _guarded(self, verdict: Callable[[], int], on_error: int) -> dict[str, Any]:
        result = on_error
        with self.loop.guard(self.interrupt):
            if not self.loop.error:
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


class Watcher(scip.Eventhdlr):
    _EVENTS = SCIP_EVENTTYPE.BESTSOLFOUND | SCIP_EVENTTYPE.DUALBOUNDIMPROVED

    def __init__(self, handler: Handler) -> None:
        self.handler = handler

    def eventinit(self) -> None:
        self.model.catchEvent(self._EVENTS, self)

    def eventexec(self, event: Any) -> None:
        loop = self.handler.loop
        with loop.guard(self.handler.interrupt):
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                self.handler.report_best()
            elif abs(bound := self.model.getDualbound()) < self.model.infinity():
                loop.report_bound(bound, self.model.getNTotalNodes())


class Proposer(scip.Heur):
    def __init__(self, handler: Handler) -> None:
        self.handler = handler

    def heurexec(self, timing: int, node_infeasible: bool) -> dict[str, Any]:
        handler, model, result = self.handler, self.model, SCIP_RESULT.DIDNOTFIND
        with handler.loop.guard(handler.interrupt):
            solved = not node_infeasible and model.getLPSolstat() == scip.SCIP_LPSOLSTAT.OPTIMAL
            proposal = handler.loop.proposal(handler.lp_values(), model.getNNodes()) if solved else None
            if proposal is not None:
                solution = model.createOrigSol(self)
                for place in proposal.nonzero()[0].tolist():
                    solution[handler.variables[place]] = proposal[place]
                if model.trySol(solution, printreason=False):
                    result = SCIP_RESULT.FOUNDSOL
        return {"result": result}
