"""Rows that hold at a point with little to spare. They cut nothing off, but {0, ½} cuts are made of them.

Cut separation shrinks the point's graph level by level, and each shrunk set A gives the row x(δ(A)) ≥ 2. Two
sets A and B side by side give x(δ(A) ∪ δ(B)) ≥ 3, which is half the sum of the cuts of A, B and A ∪ B. If all
three are tight, that row lets the links between A and B act as one tooth, as in the travelling salesman's
combs. Being half a sum already, it takes the search where the cuts alone cannot.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse

from ...arrays import NO_INTS, Ints, Mask
from ..connectivity.reductions import Minor, shrinking_levels
from ..pool import RowPool, Rows
from ..protocol import Point


def tight_rows(point: Point, pool: RowPool, most_slack: float) -> Rows:
    """The rows of the shrunk sets with less than this slack, and of the pairs with less than half of it."""
    requirement, levels = pool.instance.requirement, point.derived(shrinking_levels)
    alone, together = requirement.paths, (3 * requirement.paths + 1) // 2
    count = levels[0].size
    numbers: Ints = np.arange(count)  # of a level's nodes, among the sets of all levels
    sets, columns = [pool.tails, pool.heads], [np.arange(len(pool))] * 2  # which columns leave which sets
    singles, pairs = [NO_INTS], [NO_INTS.reshape(0, 2)]
    for lower, minor in pairwise(levels if requirement.holds_everywhere else ()):
        if minor.size < 3:  # A ∪ B must leave some site out
            break
        numbers, new = _numbered(lower, minor, numbers, count)
        count += int(new.sum())
        ends = minor.node_of[pool.tails], minor.node_of[pool.heads]
        for end in ends:
            leaving = np.flatnonzero(new[end] & (ends[0] != ends[1]))
            sets.append(numbers[end[leaving]])
            columns.append(leaving)
        singles.append(numbers[new & (minor.degrees < alone + most_slack)])
        slacks = minor.degrees[minor.tails] + minor.degrees[minor.heads] - minor.weights - together
        teeth = (new[minor.tails] | new[minor.heads]) & (slacks < most_slack / 2)
        pairs.append(numbers[np.column_stack([minor.tails[teeth], minor.heads[teeth]])])

    entries = np.concatenate(sets), np.concatenate(columns)
    cuts = sparse.csr_array((np.ones(len(entries[0])), entries), (count, len(pool)))
    single, (first, second) = np.concatenate(singles), np.concatenate(pairs).T
    matrix = sparse.vstack([cuts[single], cuts[first].maximum(cuts[second])], format="csr")
    return Rows.of_whole_numbers(matrix, np.repeat([float(alone), together], [len(single), len(first)]))


def _numbered(lower: Minor, minor: Minor, numbers: Ints, count: int) -> tuple[Ints, Mask]:
    """Numbers for a level's nodes, and which are new sets. The others keep theirs from the level below."""
    above = np.empty(lower.size, dtype=np.intp)
    above[lower.node_of] = minor.node_of
    new, inherited = np.bincount(above) > 1, np.empty(minor.size, dtype=np.intp)
    inherited[above] = numbers
    return np.where(new, count + np.cumsum(new) - 1, inherited), new
