"""How the next best designs differ from the best, in words and as JSON."""

from typing import Any

from ..instance import Edge
from ..io import result_to_dict
from ..plotting.wording import rounded
from ..result import Result, Status
from .console import printable
from .formats import aligned, number, percent

MOST_CHANGES = 20  # links that are listed for one design

_WITHOUT_A_DESIGN = {
    Status.INFEASIBLE: "none exists. Every other network contains one of the designs above.",
    Status.UNKNOWN: "the search was stopped before it found one.",
}
_JSON_KEYS = ("status", "cost", "new_cost", "bound", "edges")


def comparison(best: Result, others: list[Result]) -> list[str]:
    lines = []
    for rank, other in enumerate(others, 2):
        if best.cost is None or other.cost is None:
            lines += ["", f"Design {rank}: {_WITHOUT_A_DESIGN[other.status]}"]
        else:
            doubt = "" if other.status == Status.OPTIMAL else ", not proven the next best"
            lines += [
                "",
                f"Design {rank}: cost {number(other.cost)}, {_margin(best.cost, other.cost)}{doubt}",
            ]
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
