"""`dtecp generate`."""

from argparse import Namespace

from ..benchmark.generation import generate
from ..errors import InputError
from ..io import write_instance
from .console import Console
from .exits import Exit


def run(args: Namespace, console: Console) -> Exit:
    if args.folder.is_dir() and any(args.folder.iterdir()):
        raise InputError("the folder is not empty: name a new one", args.folder)
    paths = write_instance(generate(args.sites, args.conflicts, args.seed), args.folder)
    console.answer(*map(str, paths))
    return Exit.OK
