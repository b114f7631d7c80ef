"""`dtecp check`."""

import json
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from ..instance import Instance
from ..io import read_design
from ..io.outputs.answer import (
    checked_links,
    corridor_words,
    demand_on,
    exposure,
    other_faults,
    unit_of_total,
    validity,
)
from ..io.outputs.plan import Plan, Weakness
from ..io.outputs.result_json import plan_to_dict
from ..io.outputs.wording import counted, first_sites
from ..verify import Verdict, check
from .console import Console
from .exits import Exit
from .files import check_targets, protect_inputs, write_targets
from .inputs import read_instance, table_options
from .summary import corridor_table, figure


def run(args: Namespace, console: Console) -> Exit:
    protect_inputs(args, args.design)
    instance = read_instance(args)
    check_targets(args, instance)
    plan = _plan(args, instance)
    assert isinstance(plan.outcome, Verdict)
    console.answer(*[json.dumps(plan_to_dict(plan))] if args.json else _report(plan, plan.outcome))
    write_targets(plan, args.output, args.plot)
    return Exit.OK if plan.outcome else Exit.FAULTY


def _plan(args: Namespace, instance: Instance) -> Plan:
    if args.design is None:
        links = instance.built if len(instance.built) else np.flatnonzero(instance.usable)
        return Plan(instance, links, check(instance), is_audit=True)
    edges = read_design(args.design, instance, **table_options(args))
    return Plan(instance, np.unique(instance.positions(edges)), check(instance, edges))


def _report(plan: Plan, verdict: Verdict) -> Iterator[str]:
    """The verdict and the counts, and only then the lists."""
    instance, causes = plan.instance, {fault.rpartition(", ")[0] for fault in verdict.faults}
    faults = [f"  {fault}" for fault in other_faults(verdict)]
    faults += [_with_loss(_as_fault(weak), weak) for weak in plan.weaknesses if weak.point.cause in causes]
    allowed = [weak for weak in plan.weaknesses if weak.point.cause not in causes]

    yield f"{validity(plan)}: {checked_links(plan)}, cost {figure(verdict.cost, unit_of_total(plan))}."
    yield f"Requirement: {demand_on(instance)}."
    yield f"Found: {counted(len(faults), 'fault') if faults else 'no fault'}; {exposure(plan)}."
    if plan.corridors:
        yield corridor_words(plan)
    yield from (f"Note: {note}" for note in instance.notes)
    if faults:
        yield from ("Faults:", *faults)
    if allowed:
        yield "Weak points that no design avoids, worst first:"
        yield from (_with_loss(plan.words_by_id(weak), weak) for weak in allowed)
    if instance.requirement.where_possible and verdict.islands:
        yield "Islands:"
        yield from (f"  {first_sites(island)}" for island in verdict.islands)
    yield from corridor_table(plan)


def _as_fault(weakness: Weakness) -> str:
    if len(weakness.outage.links) > len(weakness.point.edges):  # whole runs of roads
        return f"without {weakness.outage.words}, the network falls apart"
    return f"{weakness.point.cause}, the network falls apart"


def _with_loss(text: str, weakness: Weakness) -> str:
    return f"  {weakness.name}: {text} ({counted(weakness.point.cut_off, 'site')} cut off)"
