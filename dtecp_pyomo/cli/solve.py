"""`dtecp solve`."""

import json
import os
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import DtecpError, InputError
from ..instance import Instance
from ..io import check_writable, result_to_dict
from ..result import Result, Status
from .console import Console
from .exits import Exit, raise_on_signals
from .inputs import input_files, read_instance
from .summary import alternatives_to_dicts, comparison, progress_line, summary

# These have the names of `solve`'s arguments.
_FLAGS_OF_SOLVE = (
    *("solver", "formulation", "time_limit", "gap", "threads", "seed"),
    *("families", "lazy", "warm_start", "output"),
)


def run(args: Namespace, console: Console) -> Exit:
    _protect_inputs(args)
    if args.solver_log:
        console.divert_logs()
    live = console.is_terminal and not (args.quiet or args.solver_log)
    if live:
        console.status("reading")
    instance = read_instance(args)
    if args.output is not None:
        check_writable(args.output, instance)
    if args.plot is not None:
        from ..plotting import check_plot_path, save_network

        check_plot_path(args.plot)

    results: list[Result] = []
    try:
        for result in _solves(instance, args, console if live else None):
            results.append(result)
    except KeyboardInterrupt:  # between two solves
        if not results:
            raise
    except DtecpError as error:
        if error.result is not None:  # only the output file failed
            results.append(error.result)
        raise
    finally:
        if results:
            _show(results[0], results[1:], args, console)

    best = results[0]
    if args.plot is not None:
        save_network(best, args.plot)
    return {Status.INFEASIBLE: Exit.INFEASIBLE, Status.UNKNOWN: Exit.STOPPED}.get(best.status, Exit.OK)


def _show(best: Result, others: list[Result], args: Namespace, console: Console) -> None:
    if args.json:
        listed = {} if args.alternatives is None else {"alternatives": alternatives_to_dicts(best, others)}
        console.answer(json.dumps(result_to_dict(best) | listed))
    elif not args.quiet:
        console.answer(*summary(best), *comparison(best, others))


def _solves(instance: Instance, args: Namespace, live: Console | None) -> Iterator[Result]:
    if live:
        live.status("loading the solver")
    from ..batch.cluster import DaskExecutor
    from ..pipeline.alternatives import successive_solves
    from ..pipeline.solving import solve

    options: dict[str, Any] = {
        **{name: getattr(args, name) for name in _FLAGS_OF_SOLVE},
        "solver_options": dict(args.option or ()),
        "progress": (lambda state: live.status(progress_line(state))) if live else None,
        "tee": args.solver_log,
        "executor": None if args.scheduler is None else DaskExecutor(args.scheduler),
    }
    with raise_on_signals():
        if args.alternatives is None:
            yield solve(instance, **options)
        else:
            yield from successive_solves(instance, args.alternatives, options)


def _protect_inputs(args: Namespace) -> None:
    inputs = input_files(args)
    # Going on from a saved result into the same file is the one overwrite that is meant.
    if args.warm_start and Path(args.warm_start).suffix.lower() != ".json":
        inputs.append(args.warm_start)
    for flag, target in (("--output", args.output), ("--plot", args.plot)):
        if target and any(_same_file(target, path) for path in inputs if path):
            raise InputError(f"{flag} would overwrite this input file: name another", target)


def _same_file(first: str, second: str) -> bool:
    return os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)
