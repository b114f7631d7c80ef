"""The SCIP plug-ins that call the cut loop."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT
from pyscipopt.scip import Variable

from ...arrays import Floats
from ..loop import Row

if TYPE_CHECKING:
    from .adapter import ScipAdapter


class Handler(scip.Conshdlr):
    """After an exception it accepts nothing, so that no invalid network can become the incumbent."""

    def __init__(self, adapter: ScipAdapter) -> None:
        self.adapter = adapter
        self.seeds: Sequence[Row] = ()
        self.originals: list[Any] = []  # the edge variables
        self.edges: list[Any] = []  # the same, in the presolved problem

    def __del__(self) -> None:
        # Freeing SCIP calls `conslock`. That must happen before the garbage collector takes us apart.
        if self.model is not None:
            self.model.free()

    def conslock(self, constraint: Any, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        # Users' rows may have any sign, so no edge may be rounded either way.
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


class Watcher(scip.Eventhdlr):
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
            elif abs(bound := self.model.getDualbound()) < self.model.infinity():
                loop.report_bound(bound, self.model.getNTotalNodes())


class Proposer(scip.Heur):
    def __init__(self, adapter: ScipAdapter) -> None:
        self.adapter = adapter

    def heurexec(self, timing: int, node_infeasible: bool) -> dict[str, Any]:
        adapter, model, result = self.adapter, self.model, SCIP_RESULT.DIDNOTFIND
        with adapter.loop.guard(adapter.interrupt):
            solved = not node_infeasible and model.getLPSolstat() == scip.SCIP_LPSOLSTAT.OPTIMAL
            proposal = (
                adapter.loop.proposal(adapter.handler.lp_values(), model.getNNodes()) if solved else None
            )
            if proposal is not None:
                solution = model.createOrigSol(self)
                for place in proposal.nonzero()[0].tolist():
                    solution[adapter.variables[place]] = 1.0
                if model.trySol(solution, printreason=False):
                    result = SCIP_RESULT.FOUNDSOL
        return {"result": result}
