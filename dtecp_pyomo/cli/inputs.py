"""The input flags that `solve` and `check` share."""

from argparse import Namespace
from typing import Any

from ..errors import InputError
from ..europe import example
from ..instance import Instance
from ..io import read

# These speak of files, so the built-in example takes none of them.
_READ_FLAGS = (
    "conflicts",
    "built",
    "forbidden",
    "risks",
    "optional",
    "sites",
    "upgrade",
    "nearest",
    "mirrored",
    "served",
    "hubs",
    "snap",
    "join_crossings",
    "roads",
    "reach",
    "corridor",
    "corridor_as",
)
_TABLE_FLAGS = ("column", "decimal", "encoding", "sheet")


def read_instance(args: Namespace) -> Instance:
    instance = _example(args) if getattr(args, "example", False) else _file(args)
    return instance.with_requirement(
        paths=args.paths, site_failures=args.site_failures, where_possible=args.where_possible
    )


def table_options(args: Namespace) -> dict[str, Any]:
    columns = dict(args.column) if args.column else None
    sheet = args.sheet[-1] if args.sheet else None
    return {"columns": columns, "decimal": args.decimal, "encoding": args.encoding, "sheet": sheet}


def input_files(args: Namespace) -> list[str | None]:
    """The files that no output may overwrite."""
    single = (
        args.network,
        args.built,
        args.forbidden,
        args.optional,
        args.sites,
        args.served,
        args.hubs,
        args.roads,
    )
    files = [file for file in (*single, *(args.conflicts or ()), *(args.risks or ())) if file]
    return [*files, *(file.rpartition("#")[0] for file in files)]  # a sheet's workbook too


def _file(args: Namespace) -> Instance:
    flags = {flag: getattr(args, flag) for flag in _READ_FLAGS} | table_options(args)
    flags.update(sheet=args.sheet, split=not args.no_split)
    return read(args.network, **flags)


def _example(args: Namespace) -> Instance:
    for flag in (*_READ_FLAGS, *_TABLE_FLAGS, "no_split"):
        if getattr(args, flag) is not None and getattr(args, flag) is not False:
            raise InputError(f"--{flag.replace('_', '-')} goes with a NETWORK file, not with --example")
    return example()
