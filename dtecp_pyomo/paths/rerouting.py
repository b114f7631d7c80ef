"""Networks from the relaxation: keep its whole paths, mend the rest, and reroute by disjoint shortest paths.

A *key path* of a network runs between terminals or branchings. To reroute one is to take it out, and to join
its ends again by the cheapest disjoint paths, for which the rest of the network is free.
"""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints, bucket
from ..graph.demands import NO_TERMINAL
from ..heuristics.construction.mending import Mender
from ..search.state import HeuristicContext
from .steiner import steiner_forest
from .streets import chains
from .town import Town

_WHOLE = 0.99
_DISCOUNT = 0.97  # of its length, which a street with a whole load is let off in the mending
_WORTH_REROUTING = 0.02  # a network that is dearer than the best by more than this share is left as it is


class Rerouter:
    def __init__(self, context: HeuristicContext, town: Town) -> None:
        self._context, self._town, self._instance = context, town, town.as_instance
        self._mender = Mender(self._instance, np.flatnonzero(~town.closed), town.lengths, context.is_over)

    def first_network(self) -> None:
        """A Steiner tree for each path, each on the streets that the others leave, and then mended."""
        weights, chosen = np.where(self._town.closed, np.inf, self._town.lengths), []
        for _ in range(self._instance.requirement.paths):
            chosen += steiner_forest(self._town, weights, self._town.streets.terminals).tolist()
            weights[chosen] = np.inf
        self._mender.start_from(chosen)
        if self._mender.mend(1.0):
            self._offer()

    def round(self, loads: Floats) -> None:
        """Make a network that follows these loads."""
        mender = self._mender
        mender.start_from(np.flatnonzero(loads > _WHOLE).tolist())
        if mender.mend(1 - _DISCOUNT * loads[mender.candidates].clip(max=1)):
            self._prune()
            self._offer()
            upper = self._context.upper() - self._town.constant
            if mender.cost <= upper + _WORTH_REROUTING * abs(upper):
                self._reroute()

    def _reroute(self) -> None:
        """Try each key path once, and those that this makes."""
        tried: set[bytes] = set()
        while fresh := [path for path in self._key_paths() if path[0].tobytes() not in tried]:
            for streets, ends in fresh:
                if self._context.is_over():
                    return
                tried.add(streets.tobytes())
                if ends[0] != ends[1] and self._exchange(streets, *ends):
                    self._offer()
                    break

    def _exchange(self, streets: Ints, source: int, target: int) -> bool:
        mender, town = self._mender, self._town
        before, kept = mender.chosen, np.array(list(mender.chosen.difference(streets.tolist())), dtype=int)
        weights = np.where(town.closed, np.inf, town.lengths)
        for street in np.intersect1d(kept, self._instance.conflicts.edges).tolist():
            weights[self._instance.conflicts.rivals(street)] = np.inf
        weights[kept] = 0
        length, paths = town.lengths[streets].sum(), self._instance.requirement.paths
        found = town.router.disjoint_paths(weights, source, target, paths, length * (1 - 1e-9))
        if found is None:
            return False
        cost = mender.cost
        mender.start_from([*kept.tolist(), *found.tolist()])
        if mender.mend(1.0):
            self._prune()
            if mender.cost < cost:
                return True
        mender.chosen = before
        return False

    def _prune(self) -> None:
        """Only a key path whose ends have links to spare can go, and one street stands for it."""
        streets, size = self._town.streets, -1
        needs = self._instance.requirement.paths * (streets.terminal_sets != NO_TERMINAL)
        while size != len(self._mender.chosen):
            size, has_spare = len(self._mender.chosen), streets.counts(self._mender.network) > needs
            suspects = [
                (self._town.lengths[path].sum(), int(path[0]))
                for path, ends in self._key_paths()
                if has_spare[ends].all()
            ]
            for _, street in sorted(suspects, reverse=True):
                self._mender.prune([street])

    def _key_paths(self) -> Iterator[tuple[Ints, list[int]]]:
        """The streets and the two ends of each one that is not built."""
        streets, network = self._town.streets, np.setdiff1d(self._mender.network, self._instance.built)
        stops = (streets.terminal_sets != NO_TERMINAL) | (streets.counts(self._instance.built) > 0)
        chain_of, ends = chains(streets.tails[network], streets.heads[network], stops)
        starts, order = bucket(chain_of, len(ends))
        for chain, (source, target) in enumerate(ends.tolist()):
            yield network[order[starts[chain] : starts[chain + 1]]], [source, target]

    def _offer(self) -> None:
        self._context.offer(self._town.network_of(self._mender.network))
