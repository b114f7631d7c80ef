"""Simulated annealing with the compiled local search: on a whole network, or on a large one region by region.

Importing this imports Numba.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Ints, locate
from ...search.state import HeuristicContext
from .crossover import merged, offer_merged
from .guidance import Guide
from .regions import Neighbourhoods
from .runs import LocalSearch


@dataclass(frozen=True)
class AnnealingSchedule:
    cooling: float = 5.0  # a run ends this many times colder than it began
    steps_per_slice: int = 2_000_000  # between looks at the clock: some hundredths of a second
    region_temperature: float = 0.4
    region_sites: int = 150  # smaller ones are held tightly by their borders, and larger ones keep flaws
    largest_share: float = 0.4  # of the sites in one region, or it would be the whole search again
    smallest_share: float = 1 / 30  # since cutting a region out takes time in proportion to the network
    core_share: float = 0.7  # of a region's sites; those on its border need another region
    regions_per_offer: int = 20  # an offer checks the whole network


TUNING = AnnealingSchedule()


class Annealer:
    """Offers what it finds to the context. Effort is in steps per site."""

    def __init__(self, context: HeuristicContext, guide: Guide, random: np.random.Generator) -> None:
        self._context, self._guide, self._random = context, guide, random
        self._instance, self._costs = context.problem.instance, context.problem.costs
        self._search: LocalSearch | None = None

    def anneal(self, start: Ints, effort: float, temperature: float) -> None:
        """Search the whole network, from a start that may break rules."""
        search = self._search_holding(start)
        search.restart(start)
        for network in self._cool(search, effort * self._instance.node_count, temperature):
            offer_merged(self._context, network)

    def sweep(self, network: Ints, effort: float) -> None:
        """Search overlapping regions of a valid network, until each site has been well inside one."""
        search = self._search_holding(network)
        for count, sites in enumerate(self._regions(search.edges), 1):
            search.restart(network, sites)
            for found in self._cool(search, effort * len(sites), TUNING.region_temperature):
                network = self._better_of(network, found)
            if count % TUNING.regions_per_offer == 0:
                self._context.offer(network)
        offer_merged(self._context, network)

    def sweep_best(self, effort: float) -> None:
        if (best := self._context.best()) is not None:
            self.sweep(best, effort)

    def _cool(self, search: LocalSearch, steps: float, temperature: float) -> Iterator[Ints]:
        """The best valid network of the hot half of a run, and then that of the cold half.

        The second may be the dearer one, and still hold cheaper patches.
        """
        slices = math.ceil(steps / 2 / TUNING.steps_per_slice)
        for hottest, coldest in pairwise(np.geomspace(temperature, temperature / TUNING.cooling, 3)):
            best = None
            for temperatures in pairwise(np.geomspace(hottest, coldest, slices + 1).tolist()):
                if self._context.is_over():
                    break
                with self._context.clock.native():
                    found = search.run(steps / 2 / slices, *temperatures)
                best = best if found is None else found
            if best is not None:
                yield best
            search.forget_best()

    def _regions(self, edges: Ints) -> Iterator[Ints]:
        instance, size = self._instance, self._instance.node_count
        nearest = Neighbourhoods(size, instance.tails[edges], instance.heads[edges])
        count = int(np.clip(TUNING.region_sites, TUNING.smallest_share * size, TUNING.largest_share * size))
        covered = np.zeros(size, dtype=bool)
        for centre in self._random.permutation(size).tolist():
            if not covered[centre] and not self._context.is_over():
                sites = nearest.around(centre, max(count, 2))
                covered[sites[: int(TUNING.core_share * count)]] = True
                yield sites

    def _better_of(self, network: Ints, found: Ints) -> Ints:
        if self._costs[found].sum() < self._costs[network].sum():
            return found
        has_rows = self._context.problem.rows  # which a merger might break
        return network if has_rows else merged(self._instance, self._costs, network, found)

    def _search_holding(self, network: Ints) -> LocalSearch:
        if self._search is None or not locate(self._search.edges, network)[1].all():
            guide, seed = self._guide, int(self._random.integers(2**31))
            edges = np.union1d(guide.candidates, network)
            regrets = guide.prices.of(edges) if guide.prices else None
            self._search = LocalSearch(self._context.problem, edges, guide.potentials, seed, regrets)
        return self._search
