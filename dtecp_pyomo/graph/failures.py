"""The failure scenarios of a requirement, and the links that each takes away."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, locate
from ..instance import Instance


class Failure(NamedTuple):
    """A site or a risk, by its position. With neither, nothing fails."""

    site: int = -1
    risk: int = -1


class Failures:
    """The links that each failure of an instance takes away."""

    def __init__(self, instance: Instance) -> None:
        self._tails, self._heads = instance.tails, instance.heads
        self._stars: dict[int, Ints] = {}
        self.risks = list(instance.requirement.risks.values())
        self._links = np.concatenate([NO_INTS, *self.risks])
        self._owners = np.repeat(np.arange(len(self.risks)), [len(links) for links in self.risks])

    def links(self, failure: Failure) -> Ints:
        site, risk = failure
        if site < 0:
            return NO_INTS if risk < 0 else self.risks[risk]
        if site not in self._stars:
            self._stars[site] = np.flatnonzero((self._tails == site) | (self._heads == site))
        return self._stars[site]

    def heavy_risks(self, edges: Ints, weights: Floats, above: float) -> Iterator[tuple[Failure, list[int]]]:
        """The risks that weigh more than `above` on some ascending edges, each with its places in those."""
        places, present = locate(edges, self._links)
        places, owners = places[present], self._owners[present]
        heavy = np.flatnonzero(np.bincount(owners, weights[places], len(self.risks)) > above)
        starts, stops = owners.searchsorted(heavy).tolist(), owners.searchsorted(heavy, "right").tolist()
        listed = places.tolist()
        for risk, start, stop in zip(heavy.tolist(), starts, stops, strict=True):
            yield Failure(risk=risk), listed[start:stop]
