"""{0, ½}-Chvátal–Gomory cuts (Caprara and Fischetti, 1996): add up some known rows, halve, and round.

The rows come from the pool, and the cuts return to it, so later cuts build on earlier ones. That closes most
of the gap that local conflicts leave. Odd cycles and F-partitions are cuts of this kind from the first rows.
parity.py has the search, with an example. See "{0, ½} cuts" in docs/inequalities.md.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from ...arrays import NO_INTS, Floats, Ints, Mask
from ...compiling import Kernel
from ...instance import Instance
from ..connectivity.shrinking import Minor, shrunk_support
from ..pool import RowPool, Rows
from ..protocol import Inequality, Point, Separator
from ..tolerance import LARGEST_COEFFICIENT

_FEWEST_LINKS = 200  # a solver is done with fewer before the compiled search has loaded
_MOST_SLACK, _MOST_SLACK_OF_SETS = 0.7, 0.5  # a looser row leaves too little violation
_MOST_IDLE = 4  # rounds for which a found row may be slack and still be used
_CUTS_PER_SITE = 0.5  # in one round
_SHALLOWEST = 0.02  # the depth of a kept cut, as a share of the deepest one's
_MOST_PARALLEL = 0.85  # the cosine between two kept cuts


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return ZeroHalfSeparator() if instance.edge_count >= _FEWEST_LINKS else None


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
        from .search import find_cuts  # it imports Numba

        values, known = pool.values(point), pool.rows
        usable = known.whole & (known.lasting | (known.idle <= _MOST_IDLE))
        usable &= known.matrix @ values - known.rhs < _MOST_SLACK
        rows = known[np.flatnonzero(usable)] + tight_rows(point, pool, _MOST_SLACK_OF_SETS)
        cuts, depths = find_cuts(pool, rows, values, self._random)
        most = 5 + int(_CUTS_PER_SITE * pool.instance.node_count)
        return pool.inequalities(cuts[_deep_and_unlike(cuts.matrix, depths, most)], self.name)


def tight_rows(point: Point, pool: RowPool, most_slack: float) -> Rows:
    """Rows that cut nothing off, but join the sums: of shrunk sets with less than this slack, and of pairs.

    Two sets A and B side by side give x(δ(A) ∪ δ(B)) ≥ 3 for two paths, which is half the sum of the cuts of
    A, B and A ∪ B. That lets the links between A and B act as one tooth, as in the travelling salesman's comb
    inequalities. Being half a sum already, it takes the search where the cuts alone cannot.
    """
    requirement, levels = pool.instance.requirement, point.derived(shrunk_support).levels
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
    above = lower.nodes_in(minor)
    new, inherited = np.bincount(above) > 1, np.empty(minor.size, dtype=np.intp)
    inherited[above] = numbers
    return np.where(new, count + np.cumsum(new) - 1, inherited), new


def _deep_and_unlike(matrix: sparse.csr_array, depths: Floats, most: int) -> Ints:
    """Cut selection by efficacy and parallelism: the deepest, but none nearly parallel to a deeper one."""
    tame, too_large = np.ones(len(depths), dtype=bool), np.abs(matrix.data) > LARGEST_COEFFICIENT
    tame[matrix.indptr.searchsorted(np.flatnonzero(too_large), "right") - 1] = False
    order = np.argsort(-depths * tame, kind="stable")[: min(6 * most, tame.sum())]
    order = order[depths[order] >= _SHALLOWEST * depths[order[:1]].sum()]
    best = matrix[order]
    products = best @ best.T
    lengths = np.sqrt(products.diagonal())
    own = np.repeat(lengths, np.diff(products.indptr))
    alike = np.where(products.data > _MOST_PARALLEL * own * lengths[products.indices], products.indices, -1)
    blocked, starts = np.zeros(len(order) + 1, dtype=bool), products.indptr.tolist()
    taken: list[int] = []
    for place in range(len(order)):
        if not blocked[place] and len(taken) < most:
            taken.append(place)
            blocked[alike[starts[place] : starts[place + 1]]] = True
    return order[taken]


def _warm_up() -> None:
    from .search import find_cuts

    triangle = Instance.from_edges([(0, 1, 1), (1, 2, 1), (2, 0, 1)])
    pool = RowPool(triangle, np.arange(3))
    find_cuts(pool, pool.rows, np.full(3, 0.5), np.random.default_rng(0))


KERNEL = Kernel(_warm_up, [f"{__package__}.parity"])
