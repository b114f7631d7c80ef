"""Node-partition inequalities for site failures: without a site z, x(δ(V₁, …, V_p) in G − z) ≥ p − 1."""

from collections.abc import Iterator

import numpy as np

from ...graph.failures import Failure
from ...instance import Instance
from ..protocol import MIN_VIOLATION, Inequality, Point, Separator
from .partitions import cut_rows, network_of, partition_rows, rows_of_pieces
from .shrinking import support_graph


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return SiteFailureSeparator() if instance.requirement.site_failures else None


class SiteFailureSeparator:
    name = "site_failure"
    lazy = True
    frequency = 5  # few fractional points break these rows, and looking costs a flow for each link

    def separate(self, point: Point) -> Iterator[Inequality]:
        if point.is_integer:
            for failure, pieces in point.derived(network_of).site_splits():
                yield from rows_of_pieces(point.instance, failure, pieces)
            return
        # Where the cut rows hold, a site matters only if it has more than `paths` − 1 links to each side.
        least = 2 * (point.instance.requirement.paths - 1) + MIN_VIOLATION
        sites = np.flatnonzero(point.derived(support_graph).degrees > least).tolist()
        cuts = [row for site in sites for row in cut_rows(point, Failure(site), _neighbours(point, site))]
        yield from cuts or (row for site in sites for row in partition_rows(point, Failure(site)))


def _neighbours(point: Point, site: int) -> Iterator[tuple[int, int]]:
    """A light cut parts the site's neighbours, so it parts the first of them from some other."""
    tails, heads = point.support.tails, point.support.heads
    around = sorted({*heads[tails == site].tolist(), *tails[heads == site].tolist()} - {site})
    return ((around[0], other) for other in around[1:])
