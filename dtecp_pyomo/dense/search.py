"""Best-first among subtrees, and depth-first within each.

A long dive is fast, since each node starts from its parent's tableau, and it finds networks. But it leaves
the bound where it was. A dive of one node raises the bound, and pays for a new tableau. So the two take
turns.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ..arrays import Ints
from . import workspace
from .diver import Diver, Subtree
from .frontier import Frontier
from .kernel.branching import Pseudocosts
from .kernel.dive import EXHAUSTED, FOUND, HANDING_BACK
from .layout import Layout


@dataclass(frozen=True)
class DivePlan:
    shortest: int = 50  # nodes of a long dive, which are otherwise as many as there have been
    longest: int = 1000
    # The share of all steps that short dives get. While little of the root's gap is closed, the search may
    # never end, and its bound is all that it will give.
    short_share: float = 0.1
    early_share: float = 0.7
    early_gap: float = 0.2


DIVES = DivePlan()


class Search:
    def __init__(
        self,
        layout: Layout,
        subtrees: Iterable[Subtree],
        offer: Callable[[Ints], None],
        upper: Callable[[], float],
        pseudocosts: Pseudocosts | None = None,
    ) -> None:
        """`offer` is shown each network that may be better than `upper`, and lowers that if it is."""
        self.layout, self.frontier, self.offer, self.upper = layout, Frontier(subtrees), offer, upper
        self.pseudocosts = pseudocosts or workspace.pseudocosts(layout)
        self.divers: list[Diver] = []
        self.nodes_elsewhere = 0
        self._credit, self._root_bound = 0.0, -math.inf  # the credit is in steps, for short dives
        self.is_winding_up = False  # set this to have all open subtrees back in the frontier

    @property
    def nodes(self) -> int:
        return self.nodes_elsewhere + self.counted("nodes")

    @property
    def cutoff(self) -> float:
        return self.layout.cutoff(self.upper())

    def counted(self, field: str) -> int:
        """A field of the kernel's meter, for all threads together."""
        return sum(int(diver.meter[field]) for diver in self.divers)

    def slices(self) -> Iterator[Diver]:
        """Search on the calling thread, and pause often. Any number of threads may do so at once."""
        diver, frontier = Diver(self.layout, self.pseudocosts), self.frontier
        self.divers.append(diver)
        while not (frontier.is_exhausted or self.is_winding_up):
            if subtree := frontier.take(diver, self.cutoff):
                yield from self._dive(diver, subtree)
            yield diver

    def _dive(self, diver: Diver, subtree: Subtree) -> Iterator[Diver]:
        frontier, is_short, steps = self.frontier, self._credit >= 0, int(diver.meter.steps)
        diver.start(subtree, 1 if is_short else min(max(self.nodes, DIVES.shortest), DIVES.longest))
        while (outcome := diver.advance(self.cutoff)) not in (HANDING_BACK, EXHAUSTED):
            if outcome == FOUND:
                self.offer(diver.network())
            frontier.raise_bound(diver, diver.bound())
            yield diver
            if frontier.is_wanted or self.is_winding_up:
                diver.wind_up()
        frontier.give_back(diver, diver.open_subtrees() if outcome == HANDING_BACK else ())
        self._credit += (self._short_share() - is_short) * (int(diver.meter.steps) - steps)

    def _short_share(self) -> float:
        bound = self.frontier.bound
        if self._root_bound == -math.inf:
            self._root_bound = bound
        is_early = bound - self._root_bound < DIVES.early_gap * (self.upper() - self._root_bound)
        return DIVES.early_share if is_early else DIVES.short_share
