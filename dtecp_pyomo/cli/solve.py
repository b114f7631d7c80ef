"""`dtecp solve`."""

import json
import os
from argparse import Namespace
from pathlib import Path

from ..errors import DtecpError, InputError
from ..instance import Instance
from ..io import check_writable, result_to_dict
from ..result import Result, Status
from .console import Console
from .exits import Exit, raise_on_signals
from .inputs import input_files, read_instance
from .summary import progress_line, summary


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

    try:
        result = _solve(instance, args, console if live else None)
    except DtecpError as error:
        if error.result is not None:  # only the output file failed
            _show(error.result, args, console)
        raise

    _show(result, args, console)
    if args.plot is not None:
        save_network(result, args.plot)
    return {Status.INFEASIBLE: Exit.INFEASIBLE, Status.UNKNOWN: Exit.STOPPED}.get(result.status, Exit.OK)


def _show(result: Result, args: Namespace, console: Console) -> None:
    if args.json:
        console.answer(json.dumps(result_to_dict(result)))
    elif not args.quiet:
        console.answer(*summary(result))


def _solve(instance: Instance, args: Namespace, live: Console | None) -> Result:
    if live:
        live.status("loading the solver")
    from ..pipeline.solving import solve

    with raise_on_signals():
        return solve(
            instance,
            args.solver,
            formulation=args.formulation,
            time_limit=args.time_limit,
            gap=args.gap,
            threads=args.threads,
            seed=args.seed,
            families=args.families,
            lazy=args.lazy,
            solver_options=dict(args.option or ()),
            warm_start=args.warm_start,
            output=args.output,
            progress=(lambda state: live.status(progress_line(state))) if live else None,
            tee=args.solver_log,
        )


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
