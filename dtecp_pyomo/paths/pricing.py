"""What the duals of the master say: a bound, the columns that it lacks, and the streets that are of no use.

For any duals y ≥ 0, let w be the links' costs less what the rows on links pay for them. Let a pair of portals
win the duals of the rows whose sides part it, as its *prize*. A path's reduced cost r is its weight by
max(w, 0), less the prize of its ends. Then every network costs at least

    y·b + Σ_e min(0, w_e) + ½ Σ_a degree(a) · min(0, least r of a path that ends at a).

That holds in every round, since no more flow can end at a portal than it has streets.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, Mask
from .master import Column, Master
from .town import Town

_PATHS_PER_PORTAL = 4  # in one round
_WORTH_ADDING = 1e-6  # a path's reduced cost must be this far below 0
_ROUNDING = 1e-15  # the error of a reduced cost, as a share of the sum of the duals
_REMEMBERED_DISTANCES = 4_000_000  # from portals to junctions


@dataclass(frozen=True)
class Prices:
    portals: Ints
    constant: float  # the bound, if no path has a negative reduced cost
    of_links: Floats
    of_streets: Floats  # never negative, and infinite if closed
    prizes: Floats


class Pricer:
    def __init__(self, town: Town) -> None:
        streets = self._streets = town.streets
        self._router, self._lengths = town.router, town.lengths
        self._item_costs = np.append(streets.totals(town.costs), town.costs)
        self._among = NO_INTS, np.empty((0, 0))
        self._among_terminals = np.array(
            [
                town.router.distances(town.lengths, terminal)[streets.terminals]
                for terminal in streets.terminals.tolist()
            ]
        )
        self._degrees = np.bincount(np.append(streets.tails, streets.heads))
        self.distances_from = lru_cache(max(_REMEMBERED_DISTANCES // streets.junction_count, 100))(
            lambda junction: self._router.distances(self._lengths, junction)
        )

    def distances_among(self, portals: Ints) -> Floats:
        """By the plain lengths, with all streets open. The terminals are the first portals."""
        if self._among[0] is not portals:
            count, distances = len(self._among_terminals), np.empty((len(portals),) * 2)
            distances[:count, :count] = self._among_terminals
            for place, portal in enumerate(portals[count:].tolist(), count):
                distances[place] = distances[:, place] = self.distances_from(portal)[portals]
            self._among = portals, distances
        return self._among[1]

    def _path(self, junctions: Sequence[int]) -> Column:
        junctions = junctions if junctions[0] < junctions[-1] else junctions[::-1]
        streets = self._router.streets_along(junctions)
        return Column(tuple(junctions), streets, float(self._item_costs[streets].sum()))

    def pieces(self, junctions: Sequence[int], portals: set[int]) -> list[Column]:
        """A path, cut at each portal on its way."""
        stops = [place for place, junction in enumerate(junctions) if junction in portals]
        return [self._path(junctions[start : stop + 1]) for start, stop in pairwise(stops)]

    def prices(self, master: Master, duals: Floats, closed: Mask) -> Prices:
        reduced = self._item_costs - master.payments(duals)
        of_streets, of_links = reduced[: len(self._streets)], reduced[len(self._streets) :]
        gains = of_links.clip(max=0)
        if gains.any():
            of_streets -= self._streets.totals(gains)
        sides = master.sides[duals > 0].astype(float)
        shared = sides.T * duals[duals > 0] @ sides
        prizes = shared.diagonal() + shared.diagonal()[:, None] - 2 * shared
        rounding = _ROUNDING * duals.sum() * self._degrees[master.portals].sum()
        constant = float(duals @ master.rhs + gains.sum() - rounding)
        return Prices(
            master.portals, constant, of_links, np.where(closed, np.inf, of_streets.clip(0)), prizes
        )

    def price(self, prices: Prices) -> tuple[float, list[Column]]:
        """The bound, and columns of negative reduced cost."""
        portals, count = prices.portals, len(self._streets)
        columns = [
            Column((), np.array([count + link]), self._item_costs[count + link])
            for link in np.flatnonzero(prices.of_links < -_WORTH_ADDING).tolist()
        ]
        # The plain distances rule out most pairs, so that few searches are needed, and short ones.
        discount = (self._lengths - prices.of_streets).clip(0).sum()
        reduced = (self.distances_among(portals) - discount).clip(0) - prices.prizes
        doubtful = reduced < -1e-9
        counts = doubtful.sum(axis=1) + np.arange(len(portals)) / len(portals)
        doubtful &= counts[:, None] > counts
        sources = np.flatnonzero(doubtful.any(axis=1))
        if len(sources):
            reaches = (prices.prizes * doubtful).max(axis=1)[sources]
            found, before = self._router.search(prices.of_streets, portals[sources], reaches, portals)
            exact = found - prices.prizes[sources]
            rows, targets = doubtful[sources].nonzero()
            reduced[sources[rows], targets] = reduced[targets, sources[rows]] = exact[rows, targets]
            wanted = np.zeros(reduced.shape, dtype=bool)
            np.put_along_axis(wanted, reduced.argsort(axis=1)[:, :_PATHS_PER_PORTAL], True, axis=1)
            wanted = (wanted | wanted.T) & doubtful & (reduced < -_WORTH_ADDING)
            ends = set(portals.tolist())
            for row, target in np.argwhere(wanted[sources]).tolist():
                columns += self.pieces(self._router.trace(before[row], int(portals[target])), ends)
        return prices.constant + float(self._degrees[portals] @ reduced.min(axis=1).clip(max=0)) / 2, columns

    def detours(self, prices: Prices, most: float) -> Floats:
        """For each street, what a network pays beyond the bound if the street lies on one of its rings.

        It is the least reduced cost of a walk through the street, or of half a walk to each end and the
        street itself. A value above `most` says only that much.
        """
        tails, heads = self._streets.tails, self._streets.heads
        distances = self._router.distances(prices.of_streets, prices.portals)
        through, at = np.full(len(tails), np.inf), np.full(distances.shape[1], np.inf)
        for near, prizes in zip(distances, prices.prizes, strict=True):
            partners = np.flatnonzero(
                (near[prices.portals] - prizes <= 2 * most) & (near[prices.portals] < np.inf)
            )
            onward = (distances[partners] - prizes[partners, None]).min(axis=0)
            through, at = np.minimum(through, near[tails] + onward[heads]), np.minimum(at, near + onward)
        return np.minimum(through, (at[tails] + at[heads]) / 2) + prices.of_streets
