"""One run of the compiled search in parity.py: the arrays that go in, and the cuts that come out."""

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, bucket
from ...graph.algorithms import components
from ..pool import RowPool, Rows
from ..protocol import ZERO
from .parity import MOST_RESIDUES, MOST_ROWS, Cuts, Landscape, Lists, Region, Search, System, search_regions

# Each round draws from these ranges anew, so that it finds what the last one could not.
_REGION_SIZES = ((20, 50), (50, 200))  # in fractional columns
_TERM_COSTS = (1e-4, 3e-3)  # the violation that one term less is worth
_TRIES_PER_COLUMN = 0.4  # descents in a region
_SHUFFLE = 0.3  # how far the order of elimination strays from that of the weights


def find_cuts(pool: RowPool, rows: Rows, values: Floats, random: np.random.Generator) -> tuple[Rows, Floats]:
    """Violated cuts from whole-number rows, and how deep each cuts."""
    fractional = np.flatnonzero((values > ZERO) & (values < 1 - ZERO))
    count, cuts = len(fractional), _room_for_cuts(len(values), len(fractional))
    search = Search(
        _system(rows, values, fractional, random),
        _landscape(pool, values, fractional),
        _scratch(pool.instance.node_count, count, len(rows)),
        cuts,
        1 + _SHUFFLE * random.random(1021),
    )
    for number, sizes in enumerate(_REGION_SIZES if count else ()):
        size, term_cost = int(_between(*sizes, random)), _between(*_TERM_COSTS, random)
        search.landscape.covered[:] = 0
        tries = int(_TRIES_PER_COLUMN * size)
        search_regions(search, random.permutation(count), size, number * count, tries, term_cost)
    found, entries = cuts.counts
    parts = cuts.coefficients[:entries], cuts.columns.items[:entries], cuts.columns.starts[: found + 1]
    matrix = sparse.csr_array(parts, (found, len(values)))
    return Rows.of_whole_numbers(matrix, cuts.rhs[:found]), cuts.depths[:found]


def _system(rows: Rows, values: Floats, fractional: Ints, random: np.random.Generator) -> System:
    starts, columns = _whole(rows.matrix.indptr), _whole(rows.matrix.indices)
    coefficients, rhs = _whole(rows.matrix.data), _whole(rows.rhs)
    odd_entries = np.flatnonzero(coefficients & 1)
    odd_rows, odd_columns = np.repeat(np.arange(len(rhs)), np.diff(starts))[odd_entries], columns[odd_entries]
    number = np.full(len(values), -1)
    number[fractional] = np.arange(len(fractional))
    is_fractional = number[odd_columns] >= 0
    residue_rows, residues = odd_rows[is_fractional], number[odd_columns[is_fractional]]
    weights = np.minimum(values, 1 - values)[fractional]
    row_starts = residue_rows.searchsorted(np.arange(len(rhs) + 1))
    by_row = sparse.csr_array((weights[residues], residues, row_starts), (len(rhs), len(fractional)))
    by_column = by_row.tocsc()
    return System(
        columns=Lists(starts, columns),
        coefficients=coefficients,
        rhs=rhs,
        values=values,
        slacks=np.maximum(rows.matrix @ values - rows.rhs, 0),
        odd=(rhs + np.bincount(odd_rows[values[odd_columns] > 0.5], minlength=len(rhs))) & 1,
        keys=random.integers(1, 2**62, len(rhs)),
        residues=Lists(_whole(by_row.indptr), residues),
        rows=Lists(_whole(by_column.indptr), _whole(by_column.indices)),
        weights=weights,
        loads=by_row @ np.ones(len(fractional)),
    )


def _landscape(pool: RowPool, values: Floats, fractional: Ints) -> Landscape:
    size, at_one = pool.instance.node_count, values >= 1 - ZERO
    place = components(size, pool.tails[at_one], pool.heads[at_one])
    ends = _whole(place[np.column_stack([pool.tails[fractional], pool.heads[fractional]]).ravel()])
    starts, order = bucket(ends, size)
    return Landscape(ends, Lists(starts, _whole(order // 2)), _zeros(len(fractional)))


def _scratch(sites: int, columns: int, rows: int) -> Region:
    return Region(
        queue=_zeros(sites),
        reached=_zeros(sites),
        taken=_zeros(columns),
        met=_zeros(rows),
        at_home=np.empty(rows),
        rows=_zeros(rows),
        residue_of=_zeros(columns) - 1,
        column_of=_zeros(max(columns, MOST_RESIDUES)),
        weights=np.empty(MOST_RESIDUES),
        costs=np.empty(MOST_RESIDUES),
        ranks=np.empty(MOST_RESIDUES),
        sums=np.empty((MOST_ROWS + 1, MOST_RESIDUES // 64), dtype=np.uint64),
        odd=_zeros(MOST_ROWS),
        sizes=_zeros(MOST_ROWS),
        totals=np.empty(MOST_ROWS),
        changes=np.empty(MOST_ROWS),
        holders=Lists(_zeros(MOST_RESIDUES + 2), np.empty(MOST_ROWS * MOST_RESIDUES, dtype=np.int64)),
        listed=_zeros(MOST_RESIDUES),
    )


def _room_for_cuts(columns: int, fractional: int) -> Cuts:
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
