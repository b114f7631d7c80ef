"""`dtecp solve`."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..errors import DtecpError
from ..instance import Instance
from ..io.outputs.plan import Plan
from ..io.outputs.result_files import is_quick
from ..io.outputs.result_json import plan_to_dict
from ..result import Result, Status
from ..savings import ConflictCosts
from .console import Console
from .exits import Exit, raise_on_signals
from .files import check_targets, protect_inputs, write_targets
from .inputs import read_instance
from .summary import alternatives_to_dicts, comparison, progress_line, summary

# These have the names of `solve`'s arguments.
_FLAGS_OF_SOLVE = (
    *("solver", "formulation", "time_limit", "gap", "threads", "seed"),
    *("families", "lazy", "warm_start"),
)


def run(args: Namespace, console: Console) -> Exit:
    # Going on from a saved result into the same file is the one overwrite that is meant.
    goes_on = Path(args.warm_start or "").suffix.lower() == ".json"
    protect_inputs(args, None if goes_on else args.warm_start)
    if args.solver_log:
        console.divert_logs()
    live = console if console.is_terminal and not (args.quiet or args.solver_log) else None
    if live:
        live.status("reading")
    instance = read_instance(args)
    check_targets(args, instance)

    solves = _Solves(args, live)
    try:
        solves.run(instance)
    except KeyboardInterrupt:  # between two solves
        if not solves.results:
            raise
    except DtecpError as error:
        if error.result is not None:  # only an output file failed
            solves.results.append(error.result)
        raise
    finally:
        if solves.results:
            plan = Plan.of(solves.results[0], solves.conflict_costs)
            try:
                _show(plan, solves.results, args, console)
            finally:
                write_targets(plan, [path for path in args.output if not is_quick(path)], args.plot)
    without_network = {Status.INFEASIBLE: Exit.INFEASIBLE, Status.UNKNOWN: Exit.STOPPED}
    return without_network.get(solves.results[0].status, Exit.OK)


def _show(plan: Plan, results: list[Result], args: Namespace, console: Console) -> None:
    best, *others = results
    if args.json:
        listed = {} if args.alternatives is None else {"alternatives": alternatives_to_dicts(best, others)}
        console.answer(json.dumps(plan_to_dict(plan) | listed))
    elif not args.quiet:
        console.answer(*summary(plan), *comparison(best, others))


class _Solves:
    """The solves of one command. What they have found stays here if a later one fails."""

    def __init__(self, args: Namespace, live: Console | None) -> None:
        self._args, self._live = args, live
        self.results: list[Result] = []
        self.conflict_costs: ConflictCosts | None = None

    def run(self, instance: Instance) -> None:
        args, live = self._args, self._live
        if live:
            live.status("loading the solver")
        from ..batch.cluster import DaskExecutor
        from ..pipeline.alternatives import successive_solves
        from ..pipeline.conflict_costs import costs_after, deadline_of, for_first_solve
        from ..pipeline.solving import solve

        options: dict[str, Any] = {
            **{name: getattr(args, name) for name in _FLAGS_OF_SOLVE},
            "output": list(filter(is_quick, args.output)),  # the others wait until the summary is out
            "solver_options": dict(args.option or ()),
            "progress": (lambda state: live.status(progress_line(state))) if live else None,
            "tee": args.solver_log,
            "executor": None if args.scheduler is None else DaskExecutor(args.scheduler),
        }
        deadline = deadline_of(args.time_limit)
        first = for_first_solve(instance, options) if args.conflict_costs else options
        with raise_on_signals():
            if args.alternatives is None:
                self.results.append(solve(instance, **first))
            else:
                for result in successive_solves(instance, args.alternatives, first):
                    self.results.append(result)
            if args.conflict_costs:
                is_interrupted = self.results[-1].stats.stopped_by == "interrupt"
                self.conflict_costs = costs_after(self.results[0], options, 0 if is_interrupted else deadline)
