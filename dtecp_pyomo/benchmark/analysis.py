"""Comparisons between the methods of a benchmark. A method is a solver with a formulation."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from statistics import geometric_mean

from .plan import strength
from .rows import Row

Methods = dict[str, dict[str, Row]]  # the rows by method and instance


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
