"""A solve in words, and how the next best designs differ from the best."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from ..instance import Edge, Instance
from ..io import result_to_dict
from ..io.outputs.answer import (
    conflict_words,
    corridor_words,
    demand_on,
    drop_words,
    exposure,
    length_words,
    other_savings,
    saving_words,
)
from ..io.outputs.plan import Plan, Route
from ..io.outputs.wording import (
    STOPS,
    amount,
    cost_heading,
    counted,
    explanation_lines,
    first_sites,
    percent,
    shorten,
    total_unit,
)
from ..result import Progress, Result, Status
from ..savings import ConflictCosts
from .console import aligned, number, printable

MOST_LINKS = 12  # and as many rows in each other table

_HEADLINES = {
    Status.OPTIMAL: "optimal",
    Status.FEASIBLE: "feasible, not proven optimal",
    Status.INFEASIBLE: "infeasible: no network exists",
    Status.UNKNOWN: "unknown: no network was found, and none is ruled out",
}

_LONGEST_CELL = 100
MOST_CHANGES = 20  # links that are listed for one design

_WITHOUT_A_DESIGN = {
    Status.INFEASIBLE: "none exists. Every other network contains one of the designs above.",
    Status.UNKNOWN: "the search was stopped before it found one.",
}
_JSON_KEYS = ("status", "cost", "new_cost", "bound", "edges")


def figure(value: float | None, unit: str = "", rounding: Callable[[float], int] = round) -> str:
    """An amount with no marks between its thousands, for those who paste it."""
    return "-" if value is None else amount(value, unit, rounding).replace(",", "")


def progress_line(state: Progress) -> str:
    figures = f"best {figure(state.cost)}  bound {_bound_figure(state)}  gap {percent(state.new_gap)}"
    return f"{state.phase:<14} {state.seconds:6.1f} s  {figures}"


def summary(plan: Plan) -> list[str]:
    result = plan.outcome
    assert isinstance(result, Result)
    lines = aligned([*_question(plan.instance), *_answer(plan, result)], text_columns=2)
    if plan.has_network:
        failures = ([w.name, plan.words_by_id(w), f"{w.point.cut_off:,}"] for w in plan.weaknesses)
        apart = ([first_sites(island), f"{len(island):,}"] for island in plan.islands)
        lines += _links(plan)
        lines += _table(["No.", "Weak point, worst first", "Sites cut off"], failures, len(plan.weaknesses))
        lines += _table(["Island", "Sites"], apart, len(plan.islands))
        lines += corridor_table(plan)
    return lines + (_savings(plan.conflict_costs) if plan.conflict_costs else [])


def corridor_table(plan: Plan) -> list[str]:
    rows = (
        [
            shorten(plan.links_in(corridor, by_id=True), _LONGEST_CELL),
            length_words(corridor.length, plan.instance),
        ]
        for corridor in plan.corridors
    )
    return _table(["Shared corridor", "Length"], rows, len(plan.corridors))


def _question(instance: Instance) -> Iterator[tuple[str, str]]:
    links = counted(instance.edge_count, "link")
    if len(instance.built):
        links += f" ({len(instance.built):,} built)"
    sizes = counted(instance.node_count, "site"), links, counted(len(instance.conflicts), "conflict")
    yield "Input", f"{instance.name}: {', '.join(sizes)}"
    yield from _labelled("Notes", instance.notes)
    if not instance.requirement.is_default:
        yield "Must", demand_on(instance)


def _answer(plan: Plan, result: Result) -> Iterator[tuple[str, str]]:
    stats = result.stats
    yield "Status", _HEADLINES[result.status]
    if stats.stopped_by:
        yield "Stopped", STOPS.get(stats.stopped_by, stats.stopped_by)
    yield from _labelled("Why", explanation_lines(result, whole="--json"))
    if result.cost is not None:
        yield from _costs(plan, result)
    if result.bound is not None and result.status is not Status.OPTIMAL:
        yield "Bound", _bound(result, result.bound)
    if result.instance.requirement.where_possible and result.cost is not None:
        yield "Leaves", exposure(plan)
    if plan.corridors:
        yield "Shares", corridor_words(plan)
    if plan.instance.drops:
        yield "Drops", drop_words(plan.instance)
    effort = f"{counted(stats.tree_nodes, 'tree node')}, {counted(sum(stats.cuts.values()), 'cut')}"
    yield "Solve", f"{result.seconds:.2f} s on {result.solver}, {effort}"


def _costs(plan: Plan, result: Result) -> Iterator[tuple[str, str]]:
    total, links = figure(result.cost, total_unit(result)), counted(len(plan.routes), "link")
    if len(result.instance.built):
        new_cost, added = figure(result.new_cost, plan.instance.cost_unit), len(plan.new_routes)
        yield "Add", f"{counted(added, 'new link')}, at a cost of {new_cost}" if added else "nothing"
        yield "Cost", f"{total}, of which {new_cost} is new, with {links} in all"
    else:
        yield "Cost", f"{total}, with {links}"


def _bound(result: Result, bound: float) -> str:
    instance, text = result.instance, _bound_figure(result, total_unit(result))
    if result.new_gap is not None:
        text += f" (gap {percent(result.new_gap)}{' of the new cost' if len(instance.built) else ''})"
    least_new = bound - instance.costs[instance.built].sum()
    if len(instance.built) and least_new > 0:
        text += f", so the new links cost at least {figure(least_new, instance.cost_unit, math.floor)}"
    return text


def _bound_figure(state: Progress | Result, unit: str = "") -> str:
    """Rounded away from the cost, so that it claims no more than is proven."""
    return figure(state.bound, unit, round if state.bound == state.cost else math.floor)


def _links(plan: Plan) -> list[str]:
    instance, routes = plan.instance, plan.new_routes
    heading = "New link" if len(instance.built) else "Link"

    def row(route: Route) -> list[object]:
        first = route.links[0]
        name = counted(len(route.links), "road") if first in instance.roads else instance.edge_ids[first]
        return [route.number, name, *plan.ends(route), figure(route.cost)]

    header = ["No.", heading, "From", "To", cost_heading(instance.cost_unit)]
    return _table(header, map(row, routes), len(routes), whole="--json or --output")


def _savings(costs: ConflictCosts) -> list[str]:
    unit = costs.result.instance.cost_unit
    rows = ([conflict_words(found), saving_words(found, unit).replace(",", "")] for found in costs.binding)
    table = _table(["Conflict, dearest first", "Saving if it alone is lifted"], rows, len(costs.binding))
    return [*(table or [""]), other_savings(costs)]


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
            lines += ["", f"Design {rank}: cost {figure(other.cost, total_unit(other))}, {margin}{doubt}"]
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
    return f"{figure(difference)}{share} {'more' if other > best else 'less'} than the first"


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
    return [printable(str(edge.id)), printable(f"{edge.source} – {edge.target}"), figure(edge.cost)]


def _only_in(first: Result, second: Result) -> list[Edge]:
    shared = set(second.edges)
    return [edge for edge in first.edges if edge not in shared]
