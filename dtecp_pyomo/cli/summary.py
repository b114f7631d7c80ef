"""A solve in words."""

from ..plotting.wording import counted
from ..result import Progress, Result, Status
from .console import printable
from .formats import aligned, number, percent

MOST_LINKS = 12

_HEADLINES = {
    Status.OPTIMAL: "optimal",
    Status.FEASIBLE: "feasible, not proven optimal",
    Status.INFEASIBLE: "infeasible: no network exists",
    Status.UNKNOWN: "unknown: no network was found, and none is ruled out",
}
_STOPS = {
    "time_limit": "at the time limit",
    "gap": "at the requested gap",
    "interrupt": "by an interrupt",
    "callback": "by a callback",
    "solver": "by one of the solver's own limits",
}


def progress_line(state: Progress) -> str:
    bound = None if state.bound is None else float(f"{state.bound:.8g}")
    figures = f"best {number(state.cost)}  bound {number(bound)}  gap {percent(state.gap)}"
    return f"{state.phase:<14} {state.seconds:6.1f} s  {figures}"


def summary(result: Result) -> list[str]:
    instance, stats = result.instance, result.stats
    sizes = {"site": instance.node_count, "link": instance.edge_count, "conflict": len(instance.conflicts)}
    facts = [
        ("Input", f"{instance.name}: {', '.join(counted(size, noun) for noun, size in sizes.items())}"),
        ("Status", _HEADLINES[result.status]),
    ]
    if stats.stopped_by:
        facts.append(("Stopped", _STOPS.get(stats.stopped_by, stats.stopped_by)))
    if result.explanation:
        facts += [
            ("" if place else "Why", line) for place, line in enumerate(str(result.explanation).split("\n"))
        ]
    if result.cost is not None:
        facts.append(("Cost", f"{number(result.cost)}, with {counted(len(result.edges), 'link')}"))
    if result.bound is not None and result.status is not Status.OPTIMAL:
        gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
        facts.append(("Bound", number(result.bound) + gap))
    effort = f"{counted(stats.tree_nodes, 'tree node')}, {counted(sum(stats.cuts.values()), 'cut')}"
    facts.append(("Solve", f"{result.seconds:.2f} s on {result.solver}, {effort}"))
    return aligned(facts, text_columns=2) + _links(result)


def _links(result: Result) -> list[str]:
    if not result.edges:
        return []
    table = [["Link", "From", "To", "Cost"]]
    for edge in result.edges[:MOST_LINKS]:
        labels = (printable(str(label)) for label in (edge.id, edge.source, edge.target))
        table.append([*labels, number(edge.cost)])
    lines = ["", *aligned(table, text_columns=3)]
    if len(result.edges) > MOST_LINKS:
        lines.append(f"and {len(result.edges) - MOST_LINKS:,} more: --json or --output gives them all")
    return lines
