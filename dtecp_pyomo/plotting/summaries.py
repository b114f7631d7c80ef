"""Compact HTML views for Jupyter. All text is escaped, and no more than a few links become Python objects."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from html import escape
from itertools import islice

import numpy as np

from ..instance import Edge, Instance
from ..io.outputs.wording import (
    counted,
    demand,
    explanation_lines,
    first_sites,
    number,
    outcome,
    rounded,
    shorten,
    what_fails,
)
from ..result import Result

_MOST_ROWS = 10
_LEFT = ' style="text-align:left"'
_AS_LINES = ' style="white-space:pre-wrap;max-height:24em;overflow:auto"'


def instance_html(instance: Instance) -> str:
    facts = {"Sites": f"{instance.node_count:,}", "Links": f"{instance.edge_count:,}"}
    if instance.edge_count:
        least, most = (number(rounded(float(cost))) for cost in (instance.costs.min(), instance.costs.max()))
        facts["Link costs"] = f"{least} to {most}"
    facts["Conflicting pairs"] = f"{len(instance.conflicts.pairs):,}"
    rules: dict[str, Sized] = {
        "Conflict groups": instance.conflicts.groups,
        "Built": instance.built,
        "Forbidden": instance.forbidden,
    }
    facts |= {name: f"{len(members):,}" for name, members in rules.items() if len(members)}
    if instance.coordinates is not None:
        facts["Coordinates"] = "longitude, latitude" if instance.geographic else "x, y"
    facts |= _requirement(instance)
    first = instance.records(np.arange(min(instance.edge_count, _MOST_ROWS)))
    title, notes = shorten(instance.name, 80), _paragraph(instance.notes)
    return _box(title, notes, _facts(facts), _links(first, instance.edge_count))


def result_html(result: Result) -> str:
    stats = result.stats
    cuts = ", ".join(f"{count:,} {family}" for family, count in stats.cuts.items() if count)
    facts = {
        **_requirement(result.instance),
        "Status": str(result.status),
        "Stopped by": (stats.stopped_by or "").replace("_", " "),
        "Cost": "" if result.cost is None or rounded(result.cost) == result.cost else number(result.cost),
        "Bound": "" if result.bound is None else number(result.bound),
        "Root bound": "" if stats.root_bound is None else number(float(f"{stats.root_bound:.9g}")),
        "Solver": f"{result.solver}, {result.seconds:.2f} s, {counted(stats.tree_nodes, 'tree node')}",
        "Cuts": cuts,
    }
    why = _paragraph(explanation_lines(result, whole="result.explanation"))
    title = f"{shorten(result.instance.name, 80)}: {outcome(result)}"
    return _box(title, _paragraph(result.instance.notes), why, _facts(facts), *_findings(result))


def _findings(result: Result) -> Iterable[str]:
    if len(result.instance.built):
        yield _links(result.new_edges, len(result.new_edges), "new link", unfolded=True)
    failures = ((shorten(what_fails(point), 200), f"{point.cut_off:,}") for point in result.weak_points)
    yield _listing("weak point", len(result.weak_points), ("what fails", "sites cut off"), failures)
    islands = ((shorten(first_sites(island), 200), f"{len(island):,}") for island in result.islands)
    yield _listing("island", len(result.islands), ("island", "sites"), islands)
    yield _links(result.edges, len(result.edges))


def _requirement(instance: Instance) -> dict[str, str]:
    return {} if instance.requirement.is_default else {"Must": demand(instance.requirement)}


def _paragraph(lines: Sequence[str]) -> str:
    text = escape("\n".join(lines))
    return f"<p{_AS_LINES}>{text}</p>" if lines else ""


def _box(title: str, *parts: str) -> str:
    # These classes keep MathJax from reading a label with $ signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b>{"".join(parts)}</div>'


def _facts(facts: Mapping[str, str]) -> str:
    known = ((name, fact) for name, fact in facts.items() if fact)
    rows = (f"<tr><th{_LEFT}>{name}</th><td{_LEFT}>{escape(fact)}</td></tr>" for name, fact in known)
    return f"<table>{''.join(rows)}</table>"


def _links(edges: Iterable[Edge], count: int, noun: str = "link", unfolded: bool = False) -> str:
    rows = (
        (shorten(edge.id, 60), shorten(edge.source, 60), shorten(edge.target, 60), number(rounded(edge.cost)))
        for edge in edges
    )
    return _listing(noun, count, ("id", "source", "target", "cost"), rows, unfolded)


def _listing(
    noun: str, count: int, header: Sequence[str], rows: Iterable[Sequence[str]], unfolded: bool = True
) -> str:
    if not count:
        return ""
    lines = [_row("th", header), *(_row("td", row) for row in islice(rows, _MOST_ROWS))]
    if count > _MOST_ROWS:
        lines.append(f'<tr><td colspan="{len(header)}">and {count - _MOST_ROWS:,} more</td></tr>')
    start = '<details open="">' if unfolded else "<details>"
    return f"{start}<summary>{counted(count, noun)}</summary><table>{''.join(lines)}</table></details>"


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
