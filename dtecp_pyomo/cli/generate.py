"""`dtecp generate`."""

from argparse import Namespace

from ..benchmark.generators import generate, generate_kind
from ..errors import InputError
from ..instance import Instance
from ..io import write_instance
from .console import Console
from .exits import Exit


def run(args: Namespace, console: Console) -> Exit:
    if args.folder.is_dir() and any(args.folder.iterdir()):
        raise InputError("the folder is not empty: name a new one", args.folder)
    paths = write_instance(_instance(args), args.folder)
    console.answer(*map(str, paths))
    return Exit.OK


def _instance(args: Namespace) -> Instance:
    if args.kind == "random":
        return generate(args.sites, args.conflicts, args.seed)
    if args.conflicts is not None:
        raise InputError(f"--conflicts goes with --kind random: the kind {args.kind} decides its own")
    return generate_kind(args.kind, args.sites, args.seed)
