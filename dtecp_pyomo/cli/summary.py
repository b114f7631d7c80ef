"""A solve in words, and how the next best designs differ from the best."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from ..instance import Edge, Instance
from ..io import result_to_dict
from ..io.outputs.wording import (
    counted,
    demand,
    explanation_lines,
    exposure,
    first_sites,
    rounded,
    what_fails,
)
from ..result import Progress, Result, Status
from .console import aligned, number, percent, printable

MOST_LINKS = 12  # and as many rows in each other table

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

MOST_CHANGES = 20  # links that are listed for one design

_WITHOUT_A_DESIGN = {
    Status.INFEASIBLE: "none exists. Every other network contains one of the designs above.",
    Status.UNKNOWN: "the search was stopped before it found one.",
}
_JSON_KEYS = ("status", "cost", "new_cost", "bound", "edges")


def progress_line(state: Progress) -> str:
    bound = None if state.bound is None else float(f"{state.bound:.8g}")
    figures = f"best {number(state.cost)}  bound {number(bound)}  gap {percent(state.new_gap)}"
    return f"{state.phase:<14} {state.seconds:6.1f} s  {figures}"


def summary(result: Result) -> list[str]:
    weak_points, islands = result.weak_points, result.islands
    failures = ([what_fails(point), f"{point.cut_off:,}"] for point in weak_points)
    apart = ([first_sites(island), f"{len(island):,}"] for island in islands)
    return [
        *aligned([*_question(result.instance), *_answer(result)], text_columns=2),
        *_links(result),
        *_table(["Weak point, worst first", "Sites cut off"], failures, len(weak_points)),
        *_table(["Island", "Sites"], apart, len(islands)),
    ]


def _question(instance: Instance) -> Iterator[tuple[str, str]]:
    links = counted(instance.edge_count, "link")
    if len(instance.built):
        links += f" ({len(instance.built):,} built)"
    sizes = counted(instance.node_count, "site"), links, counted(len(instance.conflicts), "conflict")
    yield "Input", f"{instance.name}: {', '.join(sizes)}"
    yield from _labelled("Notes", instance.notes)
    if not instance.requirement.is_default:
        yield "Must", demand(instance.requirement)


def _answer(result: Result) -> Iterator[tuple[str, str]]:
    stats = result.stats
    yield "Status", _HEADLINES[result.status]
    if stats.stopped_by:
        yield "Stopped", _STOPS.get(stats.stopped_by, stats.stopped_by)
    yield from _labelled("Why", explanation_lines(result, whole="--json"))
    if result.cost is not None:
        yield from _costs(result)
    if result.bound is not None and result.status is not Status.OPTIMAL:
        yield "Bound", _bound(result, result.bound)
    if result.instance.requirement.where_possible and result.cost is not None:
        yield "Leaves", exposure(result)
    effort = f"{counted(stats.tree_nodes, 'tree node')}, {counted(sum(stats.cuts.values()), 'cut')}"
    yield "Solve", f"{result.seconds:.2f} s on {result.solver}, {effort}"


def _costs(result: Result) -> Iterator[tuple[str, str]]:
    total, links = number(result.cost), counted(len(result.edges), "link")
    if len(result.instance.built):
        new_cost, added = number(result.new_cost), len(result.new_edges)
        yield "Add", f"{counted(added, 'new link')}, at a cost of {new_cost}" if added else "nothing"
        yield "Cost", f"{total}, of which {new_cost} is new, with {links} in all"
    else:
        yield "Cost", f"{total}, with {links}"


def _bound(result: Result, bound: float) -> str:
    instance, text = result.instance, number(bound)
    if result.new_gap is not None:
        text += f" (gap {percent(result.new_gap)}{' of the new cost' if len(instance.built) else ''})"
    least_new = bound - instance.costs[instance.built].sum()
    if len(instance.built) and least_new > 0:
        text += f", so the new links cost at least {least_new:.9g}"
    return text


def _links(result: Result) -> list[str]:
    edges, heading = result.new_edges, "New link" if len(result.instance.built) else "Link"
    rows = ([edge.id, edge.source, edge.target, number(rounded(edge.cost))] for edge in edges)
    return _table([heading, "From", "To", "Cost"], rows, len(edges), whole="--json or --output")


def _labelled(label: str, lines: Iterable[str]) -> list[tuple[str, str]]:
    return [("" if place else label, line) for place, line in enumerate(lines)]


def _table(
    header: list[str], rows: Iterable[Sequence[object]], count: int, whole: str = "--json"
) -> list[str]:
    """The first of `count` rows, after an empty line. The last column holds numbers."""
    if not count:
        return []
    cells = [[printable(str(cell)) for cell in row] for row in islice(rows, MOST_LINKS)]
    rest = [f"and {count - MOST_LINKS:,} more: {whole} gives them all"] if count > MOST_LINKS else []
    return ["", *aligned([header, *cells], text_columns=len(header) - 1), *rest]


def comparison(best: Result, others: list[Result]) -> list[str]:
    lines = []
    for rank, other in enumerate(others, 2):
        if best.cost is None or other.cost is None:
            lines += ["", f"Design {rank}: {_WITHOUT_A_DESIGN[other.status]}"]
        else:
            doubt = "" if other.status == Status.OPTIMAL else ", not proven the next best"
            margin = _margin(best.cost, other.cost)
            lines += ["", f"Design {rank}: cost {number(other.cost)}, {margin}{doubt}"]
            lines += _changes(best, other)
    return lines


def alternatives_to_dicts(best: Result, others: list[Result]) -> list[dict[str, Any]]:
    return [
        {
            **{key: value for key, value in result_to_dict(other).items() if key in _JSON_KEYS},
            "added": [edge.id for edge in _only_in(other, best)],
            "dropped": [edge.id for edge in _only_in(best, other)] if other.cost is not None else [],
        }
        for other in others
        if other.status != Status.INFEASIBLE
    ]


def _margin(best: float, other: float) -> str:
    if number(best) == number(other):
        return "the same as the first"
    difference = abs(other - best)
    share = f" ({percent(difference / best)})" if best > 0 else ""
    return f"{difference:.9g}{share} {'more' if other > best else 'less'} than the first"


def _changes(best: Result, other: Result) -> list[str]:
    table = [
        [f"  {verb}", *_cells(edge)]
        for verb, edges in (("adds", _only_in(other, best)), ("drops", _only_in(best, other)))
        for edge in edges
    ]
    rest = len(table) - MOST_CHANGES
    more = [f"  and {rest:,} more: --json gives them all"] if rest > 0 else []
    return aligned(table[:MOST_CHANGES], text_columns=3) + more


def _cells(edge: Edge) -> list[str]:
    return [printable(str(edge.id)), printable(f"{edge.source} – {edge.target}"), number(rounded(edge.cost))]


def _only_in(first: Result, second: Result) -> list[Edge]:
    shared = set(second.edges)
    return [edge for edge in first.edges if edge not in shared]
