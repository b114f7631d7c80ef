"""The input flags that `solve` and `check` share."""

from argparse import Namespace
from typing import Any

from ..errors import InputError
from ..europe import example
from ..instance import Instance
from ..io import read
from .input_flags import FILE_FLAGS


def read_instance(args: Namespace) -> Instance:
    if getattr(args, "example", False):
        return _example(args)
    return read(
        args.network, args.conflicts, built=args.built, forbidden=args.forbidden, **table_options(args)
    )


def table_options(args: Namespace) -> dict[str, Any]:
    columns = dict(args.column) if args.column else None
    return {"columns": columns, "decimal": args.decimal, "encoding": args.encoding, "sheet": args.sheet}


def input_files(args: Namespace) -> list[str | None]:
    """The files that no output may overwrite."""
    return [args.network, *(args.conflicts or ()), args.built, args.forbidden]


def _example(args: Namespace) -> Instance:
    for flag in FILE_FLAGS:
        if getattr(args, flag) is not None:
            raise InputError(f"--{flag} goes with a NETWORK file, not with --example")
    return example()
