"""`dtecp check`."""

from argparse import Namespace
from collections.abc import Iterator

from ..instance import Instance
from ..io import read_design
from ..io.outputs.wording import counted, demand, first_sites, what_fails
from ..result import WeakPoint
from ..verify import Verdict, check
from .console import Console, number
from .exits import Exit
from .inputs import read_instance, table_options


def run(args: Namespace, console: Console) -> Exit:
    instance = read_instance(args)
    if args.design is None:
        verdict, links = check(instance), _own_links(instance)
    else:
        edges = read_design(args.design, instance, **table_options(args))
        verdict, links = check(instance, edges), counted(len(edges), "link")
    console.answer(
        f"{'Valid' if verdict else 'Invalid'}: {links}, cost {number(verdict.cost)}.",
        f"Requirement: {demand(instance.requirement)}.",
        *(f"Note: {note}" for note in instance.notes),
        *_findings(verdict, list_islands=instance.requirement.where_possible),
    )
    return Exit.OK if verdict else Exit.FAULTY


def _own_links(instance: Instance) -> str:
    if len(instance.built):
        return f"the input's {counted(len(instance.built), 'built link')}"
    return f"the input's {counted(int(instance.usable.sum()), 'usable link')}"


def _findings(verdict: Verdict, *, list_islands: bool) -> Iterator[str]:
    """Each fault, and then the weaknesses that `where_possible` allows."""
    allowed = {point.cause: point for point in verdict.weak_points}
    for fault in verdict.faults:
        point = allowed.pop(fault.rpartition(", ")[0], None)  # a weak point's fault starts with its cause
        yield _with_loss(fault, point) if point else f"  {fault}"
    if allowed:
        yield "Weak points that no design avoids, worst first:"
        yield from (_with_loss(what_fails(point), point) for point in allowed.values())
    if list_islands and verdict.islands:
        yield "Islands:"
        yield from (f"  {first_sites(island)}" for island in verdict.islands)


def _with_loss(text: str, point: WeakPoint) -> str:
    return f"  {text} ({counted(point.cut_off, 'site')} cut off)"
