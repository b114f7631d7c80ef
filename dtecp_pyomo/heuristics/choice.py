"""Which heuristics suit a requirement."""

from typing import Protocol

from ..arrays import Ints
from ..bounding.root import Root
from ..graph.demands import demands_of
from ..search.state import HeuristicContext
from ..separation import Point
from .rerouting import Rerouting
from .schedule import Heuristics
from .two_paths import TwoPaths


class NetworkFinder(Protocol):
    """Offers networks to the state, at three moments of a solve."""

    def first_network(self) -> None:
        """Before the root LP."""

    def starting_network(self, root: Root) -> None:
        """After the root LP, and before the first tree."""

    def assist(self, point: Point, nodes: int) -> None:
        """At each node of a tree."""


def heuristics_for(context: HeuristicContext, nearby: Ints, seed: int) -> NetworkFinder:
    instance = context.problem.instance
    if instance.requirement.is_default:
        return Heuristics(context, nearby, seed)
    if instance.requirement.paths == 2 and demands_of(instance).is_everywhere:
        return TwoPaths(context, nearby, seed)
    return Rerouting(context, nearby, seed)
