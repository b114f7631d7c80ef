"""`dtecp check`."""

from argparse import Namespace

from ..io import read_design
from ..plotting.wording import counted
from ..verify import check
from .console import Console
from .exits import Exit
from .formats import number
from .inputs import read_instance, table_options


def run(args: Namespace, console: Console) -> Exit:
    instance = read_instance(args)
    edges = read_design(args.design, instance, **table_options(args))
    verdict = check(instance, edges)
    design = f"{counted(len(edges), 'link')}, cost {number(verdict.cost)}"
    if verdict:
        console.answer(f"Valid: {design}. It survives any one link failure and keeps every rule.")
        return Exit.OK
    console.answer(f"Invalid: {design}.", *(f"  {fault}" for fault in verdict.faults))
    return Exit.FAULTY
