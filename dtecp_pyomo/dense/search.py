"""Best-first among subtrees, and depth-first within each.

A long dive is fast, since each node starts from its parent's tableau, and it finds networks. But it leaves
the bound where it was. A dive of one node raises the bound, and pays for a new tableau. So the two take
turns.
"""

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
class DiveLengths:
    shortest: int = 50  # nodes of a long dive, which are otherwise as many as there have been
    longest: int = 1000
    # Short dives go on until there have been so many subtrees for each node: more for the early nodes.
    subtrees_per_node: float = 0.04
    early_nodes: int = 100
    early_extra: float = 0.5

    def next_length(self, nodes: int, subtrees: int) -> int:
        is_short = subtrees < self.subtrees_per_node * nodes + self.early_extra * min(nodes, self.early_nodes)
        return 1 if is_short else min(max(nodes, self.shortest), self.longest)


DIVES = DiveLengths()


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
        frontier = self.frontier
        diver.start(subtree, DIVES.next_length(self.nodes, frontier.received))
        while (outcome := diver.advance(self.cutoff)) not in (HANDING_BACK, EXHAUSTED):
            if outcome == FOUND:
                self.offer(diver.network())
            frontier.raise_bound(diver, diver.bound())
            yield diver
            if frontier.is_wanted or self.is_winding_up:
                diver.wind_up()
        frontier.give_back(diver, diver.open_subtrees() if outcome == HANDING_BACK else ())
