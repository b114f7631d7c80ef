"""Compact HTML views for Jupyter. All text is escaped, and no more than a few links become Python objects."""

from collections.abc import Iterable, Mapping, Sized
from html import escape
from itertools import islice

import numpy as np

from ..instance import Edge, Instance
from ..result import Result
from .wording import counted, number, outcome, shorten

_MOST_LINKS = 10
_LEFT = ' style="text-align:left"'


def instance_html(instance: Instance) -> str:
    facts = {"Sites": f"{instance.node_count:,}", "Links": f"{instance.edge_count:,}"}
    if instance.edge_count:
        facts["Link costs"] = f"{number(instance.costs.min())} to {number(instance.costs.max())}"
    facts["Conflicting pairs"] = f"{len(instance.conflicts.pairs):,}"
    rules: dict[str, Sized] = {
        "Conflict groups": instance.conflicts.groups,
        "Built": instance.built,
        "Forbidden": instance.forbidden,
    }
    facts |= {name: f"{len(members):,}" for name, members in rules.items() if len(members)}
    if instance.coordinates is not None:
        facts["Coordinates"] = "longitude, latitude" if instance.geographic else "x, y"
    first = instance.records(np.arange(min(instance.edge_count, _MOST_LINKS)))
    return _box(shorten(instance.name, 80), _facts(facts), _links(first, instance.edge_count))


def result_html(result: Result) -> str:
    stats = result.stats
    cuts = ", ".join(f"{count:,} {family}" for family, count in stats.cuts.items() if count)
    facts = {
        "Status": str(result.status),
        "Stopped by": (stats.stopped_by or "").replace("_", " "),
        "Bound": "" if result.bound is None else number(result.bound),
        "Root bound": "" if stats.root_bound is None else number(float(f"{stats.root_bound:.9g}")),
        "Solver": f"{result.solver}, {result.seconds:.2f} s, {counted(stats.tree_nodes, 'tree node')}",
        "Cuts": cuts,
    }
    why = "" if result.explanation is None else f"<p>{escape(result.explanation.message)}</p>"
    title = f"{shorten(result.instance.name, 80)}: {outcome(result)}"
    return _box(title, why, _facts(facts), _links(result.edges, len(result.edges)))


def _box(title: str, *parts: str) -> str:
    # These classes keep MathJax from reading a label with $ signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b>{"".join(parts)}</div>'


def _facts(facts: Mapping[str, str]) -> str:
    rows = (
        f"<tr><th{_LEFT}>{name}</th><td{_LEFT}>{escape(fact)}</td></tr>"
        for name, fact in facts.items()
        if fact
    )
    return f"<table>{''.join(rows)}</table>"


def _links(edges: Iterable[Edge], count: int) -> str:
    if not count:
        return ""
    rows = ["<tr><th>id</th><th>source</th><th>target</th><th>cost</th></tr>"]
    for edge in islice(edges, _MOST_LINKS):
        cells = (edge.id, edge.source, edge.target, number(edge.cost))
        rows.append(f"<tr>{''.join(f'<td>{escape(shorten(cell, 60))}</td>' for cell in cells)}</tr>")
    if count > _MOST_LINKS:
        rows.append(f'<tr><td colspan="4">and {count - _MOST_LINKS:,} more</td></tr>')
    return f"<details><summary>{counted(count, 'link')}</summary><table>{''.join(rows)}</table></details>"
