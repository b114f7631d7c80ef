"""`--output` and `--plot`, which `solve` and `check` share."""

import os
from argparse import Namespace
from collections.abc import Sequence

from ..errors import InputError
from ..instance import Instance
from ..io import check_writable
from ..io.outputs.plan import Plan
from ..io.outputs.result_files import write_plan
from .inputs import input_files


def protect_inputs(args: Namespace, design: str | None) -> None:
    inputs = [*input_files(args), design, design and design.rpartition("#")[0]]
    for flag, target in (*(("--output", path) for path in args.output), ("--plot", args.plot)):
        if target and any(_same_file(target, path) for path in inputs if path):
            raise InputError(f"{flag} would overwrite this input file: name another", target)


def check_targets(args: Namespace, instance: Instance) -> None:
    for path in args.output:
        check_writable(path, instance)
    if args.plot is not None:
        from ..plotting import check_plot_path

        check_plot_path(args.plot)


def write_targets(plan: Plan, outputs: Sequence[str], picture: str | None) -> None:
    try:
        write_plan(plan, outputs)
    finally:
        if picture is not None:
            from ..plotting.network import save_picture

            save_picture(plan, picture)


def _same_file(first: str, second: str) -> bool:
    return os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)
