"""The adapter for `scip_persistent`, through a constraint handler in the native model."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

from pyscipopt import SCIP_HEURTIMING

from ...arrays import Floats
from ..base import Adapter, Outcome, Settings
from ..loop import CutLoop, Row
from .plugins import Handler, Proposer, Watcher
from .translation import LinearScipPersistent, set_objective
from .tuning import tune

_DEFAULTS = {
    "misc/catchctrlc": False,
    "misc/scaleobj": False,
    "presolving/maxrestarts": 0,  # a restart would lose our cuts
    "estimation/restarts/restartpolicy": "n",
}


class ScipAdapter(Adapter):
    name, title = "scip", "SCIP"
    follows_model = True
    # These reason about the whole model, and cannot see the lazy rows.
    required: ClassVar[Mapping[str, Any]] = {
        "misc/usesymmetry": 0,
        "constraints/components/maxprerounds": 0,
        "constraints/components/propfreq": -1,
    }
    _installed_in: Any = None

    def __init__(self, opt: Any) -> None:
        super().__init__(opt)
        opt._set_objective = partial(set_objective, opt)

    @classmethod
    def has_full_licence(cls) -> bool:
        return True

    @classmethod
    def open(cls, model: Any, settings: Settings) -> "ScipAdapter":
        adapter = cls(LinearScipPersistent())
        adapter.opt.set_instance(model)
        native = adapter.native
        native.hideOutput(not settings.tee)  # not redirectOutput(), which crashes without the GIL
        tune(native, model, settings)
        for variable in model.own.values() if settings.hides_own_rows else ():  # each decides many links
            native.chgVarBranchPriority(adapter.opt._pyomo_var_to_solver_var_map[variable], 1)
        ours = _DEFAULTS | {
            "lp/threads": min(settings.threads, 64),
            "randomization/randomseedshift": settings.seed,
        }
        adapter.configure(ours | dict(settings.options))
        return adapter

    def install(self, loop: CutLoop, variables: Sequence[Any]) -> None:
        self.loop, native = loop, self.native
        natives = self.opt._pyomo_var_to_solver_var_map
        # Pyomo leaves out a variable that no row uses, but a cut may need it.
        self.variables = [natives[v] if v in natives else self.opt._add_var(v) for v in variables]
        self.secure()
        if self._installed_in is not native:
            self._installed_in, self.handler = native, Handler()
            native.setParam("constraints/linear/rangedrowpropagation", False)  # it hangs on large equations
            native.includeConshdlr(
                self.handler, "dtecp", "two-edge connectivity", sepapriority=100, sepafreq=1,
                enfopriority=-4_000_000, chckpriority=-4_000_000, eagerfreq=-1, needscons=False,
            )  # fmt: skip
        self.handler.serve(loop, self.variables)

    def seed(self, rows: Sequence[Row], start: Floats | None) -> None:
        native = self.native
        self.handler.seeds = rows
        if rows and native.getParam("separating/maxroundsroot") < 0:
            native.setParam("separating/maxroundsroot", 1)  # the root LP has done those rounds
        if start is not None:
            solution = native.createSol() if len(start) == len(self.variables) else native.createPartialSol()
            for variable, value in zip(self.variables, start.tolist(), strict=False):
                solution[variable] = value
            native.addSol(solution)
        native.includeEventhdlr(Watcher(self.handler), "dtecp", "reports solutions and bounds")
        native.includeHeur(
            Proposer(self.handler), "dtecp", "local search", "D", timingmask=SCIP_HEURTIMING.AFTERLPNODE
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
            return Outcome(math.inf, native.getNTotalNodes(), finished=True)
        if native.getNSols():
            self.handler.report_best()
        bound = native.getDualbound()
        bound = bound if abs(bound) < native.infinity() else -math.inf
        return Outcome(bound, native.getNTotalNodes(), finished=native.getStatus() == "optimal")

    def refresh(self) -> None:
        self.native.freeTransform()
        self.opt.update()
        set_objective(self.opt, self.opt._objective)  # its coefficients are numbers now, and may be stale

    def option(self, name: str) -> Any:
        return self.native.getParam(name)

    def set_option(self, name: str, value: Any) -> None:
        self.native.setParam(name, value)

    def integral(self, variables: Sequence[Any]) -> list[bool]:
        natives = self.opt._pyomo_var_to_solver_var_map
        return [natives[variable].vtype() != "CONTINUOUS" for variable in variables]

    def interrupt(self) -> None:
        self.handler.interrupt()

    def close(self) -> None:
        self.native.free()
