"""The compiled search for {0, ½} cuts: light odd sums of rows, modulo 2.

Write each row as the set of its *residues*, each with a weight: the row's own slack, and each fractional
column in which it is odd, at the distance of that column from 0 or 1. Adding rows takes the symmetric
difference of their sets. A sum with an odd right-hand side whose residues weigh w < 1 halves to a cut that is
violated by (1 − w) / 2.

Take three links at ½, pairwise in conflict. The rows −a − b ≥ −1, −b − c ≥ −1 and −a − c ≥ −1 have no slack,
and the residues {a, b}, {b, c} and {a, c}. Their sum has none, and the odd side −3, so a + b + c ≤ 1.

The lightest odd sum is NP-hard to find. Gaussian elimination (Koster, Zymolka and Kutschka, 2009) clears the
heaviest residues from as many sums as it can, and then a descent adds even sums while that helps. Sets are
bit masks. Both steps work on one small region at a time, so the time is linear in the size of the network,
and the cuts come out sparse.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...arrays import Floats, Ints
from ...compiling.jit import compiled, entry_point, inlined
from ...compiling.references import by_reference

MOST_ROWS, MOST_RESIDUES = 1200, 2048  # in one region
_ONE = np.uint64(1)
_HEAVIEST_SUM = 0.96  # a cut that is violated by less is not worth its row
_MOST_ABROAD = 0.5  # a row joins a region only if its residues outside it weigh less
_LONGEST_DESCENT = 30

# Places in Cuts.counts.
CUTS, ENTRIES = range(2)


class Lists(NamedTuple):
    """List k is items[starts[k]:starts[k + 1]]."""

    starts: Ints
    items: Ints


class System(NamedTuple):
    """Whole-number ≥ rows at a point."""

    columns: Lists
    coefficients: Ints
    rhs: Ints
    values: Floats  # of the point, in each column
    slacks: Floats
    odd: Ints  # the parity of each right-hand side, with the columns above ½ complemented
    keys: Ints  # a random number for each row, by which a sum is recognised
    residues: Lists  # each row's odd fractional columns, numbered among the fractional ones
    rows: Lists  # the reverse: each fractional column's rows
    weights: Floats  # of each fractional column
    loads: Floats  # the weight of each row's odd fractional columns


class Landscape(NamedTuple):
    """Where the fractional columns lie, once the sites that links at 1 join are shrunk into places."""

    ends: Ints  # two places for each column
    around: Lists  # each place's columns
    covered: Ints  # how many regions have held each column


class Region(NamedTuple):
    """Scratch space. Residues are numbered with the region's rows first, and its columns after."""

    queue: Ints
    reached: Ints  # for each place, column and row, the last region that saw it
    taken: Ints
    met: Ints
    at_home: Floats  # the weight of each row's residues within the region
    rows: Ints
    residue_of: Ints  # for each fractional column; -1 between regions
    column_of: Ints
    weights: Floats
    costs: Floats  # the weights, and a little for each term, so that sparse cuts win
    ranks: Floats
    sums: np.ndarray  # a bit mask of residues for each sum; the last is the sum in hand
    odd: Ints
    sizes: Ints
    totals: Floats  # each sum's cost
    changes: Floats  # what adding each even sum would do to the cost of the sum in hand
    holders: Lists  # each residue's even sums
    listed: Ints


class Cuts(NamedTuple):
    columns: Lists
    coefficients: Floats
    rhs: Floats
    depths: Floats  # the distance of the point from each cut
    counts: Ints
    seen: Ints  # a hash table of the sums so far
    dense: Ints  # all 0 between cuts
    touched: Ints


class Search(NamedTuple):
    system: System
    landscape: Landscape
    region: Region
    cuts: Cuts
    noise: Floats  # factors a little above 1, so that each region eliminates in another order


@entry_point(allocates=False)
def search_regions(search: Search, seeds: Ints, size: int, stamp: int, tries: int, term_cost: float) -> None:
    """Cover the columns with regions of about `size`, grown from the seeds, and collect their cuts."""
    parts = by_reference(search)
    level = parts.landscape.covered[0]
    for seed in seeds:
        level = min(level, parts.landscape.covered[seed])
    for seed in seeds:
        if parts.landscape.covered[seed] == level:
            stamp += 1
            rows = _choose_rows(parts, _grow(parts, seed, size, stamp), stamp)
            residues = _write_sums(parts, rows, term_cost, stamp)
            words = (residues + 63) >> 6
            _eliminate(parts.region, rows, residues, words)
            _index_sums(parts.region, rows, residues, words)
            _try_lightest(parts, rows, words, tries)


@compiled
def _grow(search: Search, seed: int, size: int, stamp: int) -> int:
    """Take the columns nearest to the seed, breadth first. They are left in `column_of`."""
    land, region = search.landscape, search.region
    region.queue[0] = land.ends[2 * seed]
    region.reached[region.queue[0]] = stamp
    done, queued, count = 0, 1, 0
    while done < queued and count < size:
        place = region.queue[done]
        done += 1
        for entry in range(land.around.starts[place], land.around.starts[place + 1]):
            column = land.around.items[entry]
            if region.taken[column] != stamp and count < 2 * size:
                region.taken[column], region.column_of[count] = stamp, column
                land.covered[column] += 1
                count += 1
                other = land.ends[2 * column] + land.ends[2 * column + 1] - place
                if region.reached[other] != stamp:
                    region.reached[other], region.queue[queued] = stamp, other
                    queued += 1
    return count


@compiled
def _choose_rows(search: Search, columns: int, stamp: int) -> int:
    """Take the rows whose residues lie mostly within the region."""
    system, region, met = search.system, search.region, 0
    for index in range(columns):
        column = region.column_of[index]
        for entry in range(system.rows.starts[column], system.rows.starts[column + 1]):
            row = system.rows.items[entry]
            if region.met[row] != stamp:
                region.met[row], region.at_home[row], region.rows[met] = stamp, 0.0, row
                met += 1
            region.at_home[row] += system.weights[column]
    count = 0
    for index in range(met):
        row = region.rows[index]
        if system.loads[row] - region.at_home[row] < _MOST_ABROAD and count < len(region.odd):
            region.rows[count] = row
            count += 1
    return count


@compiled
def _write_sums(search: Search, rows: int, term_cost: float, stamp: int) -> int:
    """Start with one sum for each row. Return the number of residues."""
    system, region, residues = search.system, search.region, rows
    for index in range(rows):
        row = region.rows[index]
        for word in range(MOST_RESIDUES >> 6):
            region.sums[index, word] = 0
        _flip(region, index, index)
        region.odd[index] = system.odd[row]
        region.sizes[index] = system.columns.starts[row + 1] - system.columns.starts[row]
        region.weights[index] = system.slacks[row]
        region.costs[index] = system.slacks[row] + term_cost * region.sizes[index]
        for entry in range(system.residues.starts[row], system.residues.starts[row + 1]):
            column = system.residues.items[entry]
            if region.residue_of[column] < 0 and residues < MOST_RESIDUES:
                region.residue_of[column], region.column_of[residues] = residues, column
                region.weights[residues] = system.weights[column]
                region.costs[residues] = system.weights[column] + term_cost
                residues += 1
            if region.residue_of[column] >= 0:  # one with no room only misleads: each cut is judged exactly
                _flip(region, index, region.residue_of[column])
    for residue in range(residues):
        noise = search.noise[(residue + 37 * stamp) % len(search.noise)]
        region.ranks[residue] = region.weights[residue] * noise
        if residue >= rows:
            region.residue_of[region.column_of[residue]] = -1
    return residues


@compiled
def _eliminate(region: Region, rows: int, residues: int, words: int) -> None:
    """Clear each residue, heaviest first, from all sums but one: the smallest that is not yet a pivot."""
    for row in range(rows):
        region.changes[row] = 0  # until it is a pivot
    for _ in range(residues):
        residue = _least(region.ranks, residues, -1.0)
        if region.ranks[residue] < 1e-6:
            return
        region.ranks[residue] = 0
        pivot, count = -1, 0
        for row in range(rows):
            if _holds(region, row, residue):
                region.listed[count] = row
                count += 1
                if region.changes[row] == 0 and (pivot < 0 or region.sizes[row] < region.sizes[pivot]):
                    pivot = row
        if pivot >= 0:
            region.changes[pivot] = 1
            for index in range(count):
                row = region.listed[index]
                if row != pivot:
                    for word in range(words):
                        region.sums[row, word] ^= region.sums[pivot, word]
                    region.odd[row] ^= region.odd[pivot]
                    region.sizes[row] += region.sizes[pivot]


@compiled
def _index_sums(region: Region, rows: int, residues: int, words: int) -> None:
    """Find each sum's cost, and list for each residue the even sums that hold it."""
    starts = region.holders.starts
    for residue in range(residues + 2):
        starts[residue] = 0
    for row in range(rows):
        region.totals[row] = 0
        for index in range(_list_residues(region, row, words)):
            region.totals[row] += region.costs[region.listed[index]]
            starts[region.listed[index] + 2] += 1 - region.odd[row]
    for residue in range(residues):
        starts[residue + 2] += starts[residue + 1]
    for row in range(rows):
        for index in range(0 if region.odd[row] else _list_residues(region, row, words)):
            region.holders.items[starts[region.listed[index] + 1]] = row
            starts[region.listed[index] + 1] += 1


@compiled
def _try_lightest(search: Search, rows: int, words: int, tries: int) -> None:
    """Descend from the cheapest odd sums, and keep the cuts that come of it."""
    region = search.region
    for row in range(rows):
        region.ranks[row] = region.totals[row] if region.odd[row] else np.inf
    for _ in range(min(tries, rows)):
        start = _least(region.ranks, rows, 1.0)
        if region.ranks[start] == np.inf:
            return
        region.ranks[start] = np.inf
        _descend(region, start, rows, words)
        weight, key, used = 0.0, 0, 0
        for index in range(_list_residues(region, len(region.odd), words)):
            residue = region.listed[index]
            weight += region.weights[residue]
            if residue < rows:
                key ^= search.system.keys[region.rows[residue]]
                used += 1
        slot = key % len(search.cuts.seen)
        if weight < _HEAVIEST_SUM and search.cuts.seen[slot] != key:
            search.cuts.seen[slot] = key
            _halve(search, used)


@compiled
def _descend(region: Region, start: int, rows: int, words: int) -> None:
    """Take a sum in hand, and add to it the even sum that saves most, while any does."""
    hand, added = len(region.odd), start
    for word in range(words):
        region.sums[hand, word] = 0
    for row in range(rows):
        region.changes[row] = region.totals[row]
    for _ in range(_LONGEST_DESCENT):
        for index in range(_list_residues(region, added, words)):
            residue = region.listed[index]
            change = region.costs[residue] * (2 if _holds(region, hand, residue) else -2)
            for entry in range(region.holders.starts[residue], region.holders.starts[residue + 1]):
                region.changes[region.holders.items[entry]] += change
            _flip(region, hand, residue)
        added = _least(region.changes, rows, 1.0)
        if region.changes[added] > -1e-9:
            return


@compiled
def _halve(search: Search, used: int) -> None:
    """Add up the first listed rows, make each column even with its nearer bound, halve, and round up.

    This alone makes a cut valid, whatever rows the search has chosen. All its numbers are whole.
    """
    system, cuts = search.system, search.cuts
    rhs = touched = 0
    for index in range(used):
        row = search.region.rows[search.region.listed[index]]
        if touched + system.columns.starts[row + 1] - system.columns.starts[row] > len(cuts.touched):
            break
        rhs += system.rhs[row]
        for entry in range(system.columns.starts[row], system.columns.starts[row + 1]):
            cuts.touched[touched] = system.columns.items[entry]
            touched += cuts.dense[system.columns.items[entry]] == 0
            cuts.dense[system.columns.items[entry]] += system.coefficients[entry]

    number, entry = cuts.counts[CUTS], cuts.counts[ENTRIES]
    has_room = number < len(cuts.rhs) and entry + touched <= len(cuts.coefficients)
    activity, square = 0.0, 1e-9
    for index in range(touched):
        column = cuts.touched[index]
        total, cuts.dense[column] = cuts.dense[column], 0
        if total & 1:
            at_top = system.values[column] > 0.5
            total, rhs = total + (-1 if at_top else 1), rhs - at_top
        if total and has_room:
            cuts.columns.items[entry], cuts.coefficients[entry] = column, total >> 1
            entry += 1
            activity += (total >> 1) * system.values[column]
            square += (total >> 1) * (total >> 1)
    rhs = (rhs + 1) >> 1
    if has_room and rhs - activity > (1 - _HEAVIEST_SUM) / 2:
        cuts.rhs[number], cuts.depths[number] = rhs, (rhs - activity) / np.sqrt(square)
        cuts.columns.starts[number + 1] = entry
        cuts.counts[CUTS], cuts.counts[ENTRIES] = number + 1, entry


@compiled
def _list_residues(region: Region, row: int, words: int) -> int:
    """Write a sum's residues into `listed`, ascending, and return their number."""
    count = 0
    for word in range(words):
        bits = region.sums[row, word]
        while bits:
            region.listed[count] = 64 * word + np.int64(trailing_zeros(bits))
            count += 1
            bits &= bits - _ONE
    return count


@compiled
def _least(values: Floats, count: int, sign: float) -> int:
    """The place of the least of the first values, or with a negative sign, the greatest."""
    best, least = 0, sign * values[0]
    for place in range(1, count):
        if sign * values[place] < least:
            best, least = place, sign * values[place]
    return best


@inlined
def _holds(region: Region, row: int, residue: int) -> bool:
    return region.sums[row, residue >> 6] >> np.uint64(residue & 63) & _ONE != 0


@inlined
def _flip(region: Region, row: int, residue: int) -> None:
    region.sums[row, residue >> 6] ^= _ONE << np.uint64(residue & 63)
