"""{0, ½} cuts: add up some known rows, halve the sum, and round it.

The rows come from the pool, and the cuts return to it, so later cuts build on earlier ones. That closes most
of the gap that local conflicts leave. Odd cycles and F-partitions are cuts of this kind from the first rows.
parity.py has the search, with an example.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, bucket
from ...compiling import Kernel
from ...graph.algorithms import components
from ...instance import Instance
from ..pool import LARGEST_COEFFICIENT, RowPool, Rows
from ..protocol import ZERO, Inequality, Point, Separator
from .tight_rows import tight_rows

if TYPE_CHECKING:
    from . import parity

MOST_ROWS, MOST_FAULTS = 1200, 2048  # in one region


@dataclass(frozen=True)
class Tuning:
    fewest_links: int = 200  # a solver is done with fewer before the compiled search has loaded
    most_slack: float = 0.7  # a looser row leaves too little violation
    most_slack_of_sets: float = 0.5
    most_idle: int = 4  # rounds for which a found row may be slack and still be used
    # Each round draws from these ranges anew, so that it finds what the last one could not.
    region_sizes: tuple[tuple[int, int], ...] = ((20, 50), (50, 200))  # in fractional columns
    term_costs: tuple[float, float] = (1e-4, 3e-3)  # the violation that one term less is worth
    tries_per_column: float = 0.4  # descents in a region
    shuffle: float = 0.3  # how far the order of elimination strays from that of the weights
    cuts_per_site: float = 0.5  # in one round
    shallowest: float = 0.02  # the depth of a kept cut, as a share of the deepest one's
    most_parallel: float = 0.85  # the cosine between two kept cuts


TUNING = Tuning()


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return ZeroHalfSeparator() if instance.edge_count >= TUNING.fewest_links else None


class ZeroHalfSeparator:
    """It finds nothing while links are still priced in, or while its search is being compiled."""

    name = "zero_half"
    lazy = False
    frequency = 1000  # deep in a tree these cuts cost more than they save, so in effect only at its root

    def __init__(self) -> None:
        self._random = np.random.default_rng(0)

    def separate(self, point: Point) -> Sequence[Inequality]:
        pool = point.columns
        if not isinstance(pool, RowPool) or point.is_integer or not KERNEL.ready():
            return ()
        values, known = pool.values(point), pool.rows
        usable = known.whole & (known.lasting | (known.idle <= TUNING.most_idle))
        usable &= known.matrix @ values - known.rhs < TUNING.most_slack
        rows = known[np.flatnonzero(usable)] + tight_rows(point, pool, TUNING.most_slack_of_sets)
        cuts, depths = find_cuts(pool, rows, values, self._random)
        most = 5 + int(TUNING.cuts_per_site * pool.instance.node_count)
        return pool.inequalities(cuts[_deep_and_unlike(cuts.matrix, depths, most)], self.name)


def find_cuts(pool: RowPool, rows: Rows, values: Floats, random: np.random.Generator) -> tuple[Rows, Floats]:
    """Violated cuts from whole-number rows, and how deep each cuts."""
    from . import parity

    fractional = np.flatnonzero((values > ZERO) & (values < 1 - ZERO))
    count, cuts = len(fractional), _room_for_cuts(len(values), len(fractional))
    search = parity.Search(
        _system(rows, values, fractional, random),
        _landscape(pool, values, fractional),
        _scratch(pool.instance.node_count, count, len(rows)),
        cuts,
        1 + TUNING.shuffle * random.random(1021),
    )
    for number, sizes in enumerate(TUNING.region_sizes if count else ()):
        size, term_cost = int(_between(*sizes, random)), _between(*TUNING.term_costs, random)
        search.landscape.covered[:] = 0
        tries = int(TUNING.tries_per_column * size)
        parity.search_regions(search, random.permutation(count), size, number * count, tries, term_cost)
    found, entries = cuts.counts
    parts = cuts.coefficients[:entries], cuts.columns.items[:entries], cuts.columns.starts[: found + 1]
    return Rows.of_whole_numbers(
        sparse.csr_array(parts, (found, len(values))), cuts.rhs[:found]
    ), cuts.depths[:found]


def _deep_and_unlike(matrix: sparse.csr_array, depths: Floats, most: int) -> Ints:
    """The deepest cuts, passing over each that is nearly parallel to one already taken."""
    tame = np.ones(len(depths), dtype=bool)
    tame[
        matrix.indptr.searchsorted(np.flatnonzero(np.abs(matrix.data) > LARGEST_COEFFICIENT), "right") - 1
    ] = 0
    order = np.argsort(-depths * tame, kind="stable")[: min(6 * most, tame.sum())]
    order = order[depths[order] >= TUNING.shallowest * depths[order[:1]].sum()]
    best = matrix[order]
    products = best @ best.T
    lengths = np.sqrt(products.diagonal())
    own = np.repeat(lengths, np.diff(products.indptr))
    alike = np.where(
        products.data > TUNING.most_parallel * own * lengths[products.indices], products.indices, -1
    )
    blocked, starts = np.zeros(len(order) + 1, dtype=bool), products.indptr.tolist()
    taken: list[int] = []
    for place in range(len(order)):
        if not blocked[place] and len(taken) < most:
            taken.append(place)
            blocked[alike[starts[place] : starts[place + 1]]] = True
    return order[taken]


def _system(rows: Rows, values: Floats, fractional: Ints, random: np.random.Generator) -> parity.System:
    from .parity import Lists, System

    starts, columns = _whole(rows.matrix.indptr), _whole(rows.matrix.indices)
    coefficients, rhs = _whole(rows.matrix.data), _whole(rows.rhs)
    odd_entries = np.flatnonzero(coefficients & 1)
    odd_rows, odd_columns = np.repeat(np.arange(len(rhs)), np.diff(starts))[odd_entries], columns[odd_entries]
    number = np.full(len(values), -1)
    number[fractional] = np.arange(len(fractional))
    at_fault = number[odd_columns] >= 0
    fault_rows, faults = odd_rows[at_fault], number[odd_columns[at_fault]]
    weights = np.minimum(values, 1 - values)[fractional]
    by_row = sparse.csr_array(
        (weights[faults], faults, fault_rows.searchsorted(np.arange(len(rhs) + 1))),
        (len(rhs), len(fractional)),
    )
    by_column = by_row.tocsc()
    return System(
        columns=Lists(starts, columns),
        coefficients=coefficients,
        rhs=rhs,
        values=values,
        slacks=np.maximum(rows.matrix @ values - rows.rhs, 0),
        odd=(rhs + np.bincount(odd_rows[values[odd_columns] > 0.5], minlength=len(rhs))) & 1,
        keys=random.integers(1, 2**62, len(rhs)),
        faults=Lists(_whole(by_row.indptr), faults),
        rows=Lists(_whole(by_column.indptr), _whole(by_column.indices)),
        weights=weights,
        loads=by_row @ np.ones(len(fractional)),
    )


def _landscape(pool: RowPool, values: Floats, fractional: Ints) -> parity.Landscape:
    from .parity import Landscape, Lists

    size, at_one = pool.instance.node_count, values >= 1 - ZERO
    place = components(size, pool.tails[at_one], pool.heads[at_one])
    ends = _whole(place[np.column_stack([pool.tails[fractional], pool.heads[fractional]]).ravel()])
    starts, order = bucket(ends, size)
    return Landscape(ends, Lists(starts, _whole(order // 2)), _zeros(len(fractional)))


def _scratch(sites: int, columns: int, rows: int) -> parity.Region:
    from .parity import Lists, Region

    return Region(
        queue=_zeros(sites),
        reached=_zeros(sites),
        taken=_zeros(columns),
        met=_zeros(rows),
        at_home=np.empty(rows),
        rows=_zeros(rows),
        fault_of=_zeros(columns) - 1,
        column_of=_zeros(max(columns, MOST_FAULTS)),
        weights=np.empty(MOST_FAULTS),
        costs=np.empty(MOST_FAULTS),
        ranks=np.empty(MOST_FAULTS),
        sums=np.empty((MOST_ROWS + 1, MOST_FAULTS // 64), dtype=np.uint64),
        odd=_zeros(MOST_ROWS),
        sizes=_zeros(MOST_ROWS),
        totals=np.empty(MOST_ROWS),
        changes=np.empty(MOST_ROWS),
        holders=Lists(_zeros(MOST_FAULTS + 2), np.empty(MOST_ROWS * MOST_FAULTS, dtype=np.int64)),
        listed=_zeros(MOST_FAULTS),
    )


def _room_for_cuts(columns: int, fractional: int) -> parity.Cuts:
    from .parity import Cuts, Lists

    most = 100 + 4 * fractional
    entries = 200 * most + columns
    return Cuts(
        columns=Lists(_zeros(most + 1), np.empty(entries, dtype=np.int64)),
        coefficients=np.empty(entries),
        rhs=np.empty(most),
        depths=np.empty(most),
        counts=_zeros(2),
        seen=_zeros(4 * most + 1),
        dense=_zeros(columns),
        touched=np.empty(4 * columns, dtype=np.int64),
    )


def _between(low: float, high: float, random: np.random.Generator) -> float:
    """A random number whose logarithm is uniform."""
    return low * (high / low) ** random.random()


def _whole(numbers: np.ndarray) -> Ints:
    return numbers.astype(np.int64)


def _zeros(size: int) -> Ints:
    return np.zeros(size, dtype=np.int64)


def _warm_up() -> None:
    triangle = Instance.from_edges([(0, 1, 1), (1, 2, 1), (2, 0, 1)])
    pool = RowPool(triangle, np.arange(3))
    find_cuts(pool, pool.rows, np.full(3, 0.5), np.random.default_rng(0))


KERNEL = Kernel(_warm_up, [f"{__package__}.parity"])
