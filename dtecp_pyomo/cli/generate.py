"""`dtecp generate`."""

from argparse import Namespace
from pathlib import Path

from ..benchmark.generators import generate, generate_kind
from ..benchmark.towns import MadeUpTown
from ..errors import InputError
from ..io import write_instance
from .console import Console
from .exits import Exit

_SITES, _JUNCTIONS = 30, 1000  # unless --sites says otherwise


def run(args: Namespace, console: Console) -> Exit:
    if args.folder.is_dir() and any(args.folder.iterdir()):
        raise InputError("the folder is not empty: name a new one", args.folder)
    if args.conflicts is not None and args.kind != "random":
        raise InputError(f"--conflicts goes with --kind random: the kind {args.kind} decides its own")
    console.answer(*map(str, _written(args)))
    return Exit.OK


def _written(args: Namespace) -> list[Path]:
    if args.kind == "town":
        town = MadeUpTown.generate(_JUNCTIONS if args.sites is None else args.sites, args.seed)
        return town.write(args.folder)
    sites = _SITES if args.sites is None else args.sites
    if args.kind == "random":
        return write_instance(generate(sites, args.conflicts, args.seed), args.folder)
    return write_instance(generate_kind(args.kind, sites, args.seed), args.folder)
