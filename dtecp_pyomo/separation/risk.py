"""Shared-risk inequalities: without the links R of one risk, x(δ(W) ∖ R) ≥ 1."""

from collections.abc import Iterator

from ..instance import Instance
from .demands import demands_of
from .protocol import MIN_VIOLATION, Inequality, Point, Separator
from .survival import fractional_rows, network_of, rows_of_pieces


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return RiskSeparator() if instance.requirement.risks else None


class RiskSeparator:
    """A risk that takes no more than `paths` − 1 links is left to the cut rows."""

    name = "risk"
    lazy = True

    def separate(self, point: Point) -> Iterator[Inequality]:
        demands = demands_of(point.instance)
        if point.is_integer:
            for failure, pieces in point.derived(network_of).risk_splits(demands.failures, demands.paths):
                yield from rows_of_pieces(point.instance, failure, pieces)
            return
        harmless = demands.paths - 1 + MIN_VIOLATION
        for failure, _ in demands.failures.heavy_risks(point.support.edges, point.weights, harmless):
            yield from fractional_rows(point, failure, partitions=False)
