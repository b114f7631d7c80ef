"""Cut inequalities for shared risk links (SRLG): without the links R of one risk, x(δ(W) ∖ R) ≥ 1."""

from collections.abc import Iterator

from ...graph.demands import demands_of
from ...instance import Instance
from ..protocol import MIN_VIOLATION, Inequality, Point, Separator
from .partitions import cut_rows, network_of, rows_of_pieces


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
        for failure, places in demands.failures.heavy_risks(point.support.edges, point.weights, harmless):
            yield from cut_rows(point, failure, _heaviest_ends(point, places, harmless))


def _heaviest_ends(point: Point, failed: list[int], harmless: float) -> Iterator[tuple[int, int]]:
    """A light cut holds more than a harmless weight of failed links, so one of the heaviest crosses it."""
    left, support = point.weights[failed].sum(), point.support
    for place in sorted(failed, key=point.weights.__getitem__, reverse=True):
        if left > harmless and support.tails[place] != support.heads[place]:
            yield int(support.tails[place]), int(support.heads[place])
        left -= point.weights[place]
