"""Node-partition inequalities: without a site z, x(δ(V₁, …, V_p) in G − z) ≥ p − 1."""

from collections.abc import Iterator

import numpy as np

from ..instance import Instance
from .failures import Failure
from .protocol import MIN_VIOLATION, Inequality, Point, Separator
from .reductions import support_graph
from .survival import fractional_rows, network_of, rows_of_pieces


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return SiteFailureSeparator() if instance.requirement.site_failures else None


class SiteFailureSeparator:
    name = "site_failure"
    lazy = True

    def separate(self, point: Point) -> Iterator[Inequality]:
        if point.is_integer:
            for failure, pieces in point.derived(network_of).site_splits():
                yield from rows_of_pieces(point.instance, failure, pieces)
            return
        # Where the cut rows hold, a site matters only if it has more than `paths` − 1 links to each side.
        least = 2 * (point.instance.requirement.paths - 1) + MIN_VIOLATION
        for site in np.flatnonzero(point.derived(support_graph).degrees > least).tolist():
            yield from fractional_rows(point, Failure(site=site), partitions=True)
