"""The benchmark's report, which compares methods. A method is a solver with a formulation."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import geometric_mean

from .runs import Row, strength

Table = list[list[str]]  # the header comes first

_DETAILS = {  # heading: column and format
    "Name": ("instance", ""),
    "V": ("nodes", "d"),
    "D": ("conflicts", "d"),
    "Cuts": ("cuts", "d"),
    "FP": ("f_partitions", "d"),
    "Cliques": ("cliques", "d"),
    "O-cycles": ("odd_cycles", "d"),
    "Root gap": ("root_gap", ".2%"),
    "Tree nodes": ("tree_nodes", "d"),
    "Seconds": ("seconds", ".2f"),
    "Status": ("status", ""),
    "Cost": ("cost", ".10g"),
    "Bound": ("bound", ".10g"),
    "Gap": ("gap", ".2%"),
    "First network (s)": ("first_network_seconds", ".2f"),
    "Python": ("python_share", ".0%"),
    "Core edges": ("core_edges", "d"),
    "Peak MB": ("peak_memory_mb", ".0f"),
}
_SUMMED = {"cuts", "f_partitions", "cliques", "odd_cycles", "tree_nodes", "seconds"}

Methods = dict[str, dict[str, Row]]  # the rows by method and instance


def markdown(rows: Sequence[Row], figures: Mapping[str, str]) -> str:
    methods = by_method(rows)
    blocks = ["# Benchmark", _conditions(rows)]
    if faults := [row for row in rows if row.faulty]:
        blocks += ["## FAULTS", _remarks(faults)]
    blocks += ["## Totals", _render(totals(methods))]
    if len(comparisons := speed_up_table(methods)) > 1:
        blocks += [
            "## Speed-ups",
            "Geometric means over the instances that at least one of the two proved. "
            "A run without a proof counts as its time limit.",
            _render(comparisons),
        ]
    blocks += ["## Seconds side by side", _timing_note(rows), _render(_times(rows, methods))]
    if remarks := [row for row in rows if row.remark and not row.faulty]:
        blocks += ["## Improvements and refusals", _remarks(remarks)]
    for method, its_rows in methods.items():
        blocks += [f"## {_text(method)}", _render(_details(list(its_rows.values())))]
    if figures:
        blocks += ["## Figures", *(f"![{title}]({name})" for name, title in figures.items())]
    return "\n\n".join(blocks) + "\n"


def totals(methods: Methods) -> Table:
    table = [["Method", "Runs", "Proven", "Stopped", "No answer", "Seconds", "Tree nodes", "Cuts"]]
    for method, by_instance in methods.items():
        rows = list(by_instance.values())
        proven, answered = sum(row.proven for row in rows), sum(row.answered for row in rows)
        counts = len(rows), proven, answered - proven, len(rows) - answered
        sums = f"{_sum(rows, 'seconds'):.1f}", _sum(rows, "tree_nodes"), _sum(rows, "cuts")
        table.append([method, *map(str, counts + sums)])
    return table


def speed_up_table(methods: Methods) -> Table:
    table = [["Method", "Baseline", "Speed-up", "Instances", "Unproven", "Unproven by baseline"]]
    for up in speed_ups(methods):
        counts = up.instances, up.unproven, up.baseline_unproven
        table.append([up.method, up.baseline, f"{up.factor:.2f}", *map(str, counts)])
    return table


def _conditions(rows: Sequence[Row]) -> str:
    first = rows[0]
    where = "a Dask cluster" if first.workers is None else f"{first.workers} at a time"
    sources = Counter(f"dtecp {row.version} on {row.machine}" for row in rows if row.version)
    return "\n".join(
        [
            f"- Time limit {first.time_limit:g} s, threads {first.threads}, seed {first.seed}, runs: {where}",
            *(f"- {count} of {len(rows)} rows: {_text(source)}" for source, count in sources.items()),
        ]
    )


def _timing_note(rows: Sequence[Row]) -> str:
    note = "A time in brackets ended without a proof."
    if any(row.published_basic_seconds is not None for row in rows):
        note += (
            " † Published by Almudahka et al. (2023), with a limit of 7200 s. Those times come from"
            " other hardware, and our instances are regenerated, so they compare only roughly."
        )
    return note


def _times(rows: Sequence[Row], methods: Methods) -> Table:
    instances = {row.instance: row for row in rows}
    columns = {"Name": [*instances, "Total"]}
    for method, its_rows in methods.items():
        total = _sum(its_rows.values(), "seconds")
        columns[method] = [*(_time(its_rows.get(name)) for name in instances), f"{total:.2f}"]
    for heading, column in (
        ("Published, cuts alone †", "published_basic_seconds"),
        ("Published, all families †", "published_full_seconds"),
    ):
        if total := _sum(instances.values(), column):
            columns[heading] = [*(_cell(row, column, ".0f") for row in instances.values()), f"{total:.0f}"]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _time(row: Row | None) -> str:
    if row is None or not row.answered:
        return "" if row is None else row.status
    return f"{row.seconds:.2f}" if row.proven else f"({row.seconds:.2f})"


def _details(rows: Sequence[Row]) -> Table:
    body = [[_cell(row, column, spec) for column, spec in _DETAILS.values()] for row in rows]
    sums = [format(_sum(rows, name), spec) if name in _SUMMED else "" for name, spec in _DETAILS.values()]
    return [list(_DETAILS), *body, ["Total", *sums[1:]]]


def _remarks(rows: Iterable[Row]) -> str:
    return "\n".join(f"- {_text(f'{row.title}: {row.remark}')}" for row in rows)


def _sum(rows: Iterable[Row], column: str) -> float:
    return sum(getattr(row, column) or 0 for row in rows)


def _cell(row: Row, column: str, spec: str) -> str:
    value = getattr(row, column)
    return "" if value is None else format(value, spec)


def _render(table: Table) -> str:
    header, *body = ([_text(cell) for cell in line] for line in table)
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(line)} |" for line in (header, rule, *body))


def _text(text: str) -> str:
    """Names and messages stay text. An underscore inside a word is no markup."""
    return re.sub(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


@dataclass(frozen=True)
class SpeedUp:
    method: str
    baseline: str
    instances: int
    factor: float
    unproven: int
    baseline_unproven: int


def by_method(rows: Iterable[Row]) -> Methods:
    methods: Methods = {}
    for row in sorted(rows, key=lambda row: (row.solver, strength(row.formulation))):
        methods.setdefault(f"{row.formulation} on {row.solver}", {})[row.instance] = row
    return methods


def speed_ups(methods: Methods) -> Iterator[SpeedUp]:
    """Geometric means between the formulations of each solver, where at least one of the two has a proof."""
    for baseline, method in combinations(methods, 2):
        pairs = [
            (old, new)
            for name, old in methods[baseline].items()
            if (new := methods[method].get(name)) and new.solver == old.solver
            if old.answered and new.answered and (old.proven or new.proven)
        ]
        if pairs:
            yield SpeedUp(
                method,
                baseline,
                instances=len(pairs),
                factor=geometric_mean(_seconds(old) / _seconds(new) for old, new in pairs),
                unproven=sum(not new.proven for _, new in pairs),
                baseline_unproven=sum(not old.proven for old, _ in pairs),
            )


def shared_instances(methods: Methods) -> list[str]:
    """The instances that every method has a row for."""
    first: dict[str, Row] = next(iter(methods.values()), {})
    return [name for name in first if all(name in rows for rows in methods.values())]


def performance_ratios(methods: Methods) -> dict[str, list[float]]:
    """Each method's times as multiples of the fastest proof, ascending, and infinite without a proof."""
    ratios: dict[str, list[float]] = {method: [] for method in methods}
    for name in shared_instances(methods):
        proofs = {method: _seconds(rows[name]) for method, rows in methods.items() if rows[name].proven}
        for method in methods:
            ratios[method].append(proofs[method] / min(proofs.values()) if method in proofs else math.inf)
    return {method: sorted(values) for method, values in ratios.items()}


def _seconds(row: Row) -> float:
    """A run that overshoots its limit without a proof counts as the limit, not to flatter the other."""
    seconds = max(row.seconds or 0.0, 1e-3)
    return seconds if row.proven else min(seconds, row.time_limit)
