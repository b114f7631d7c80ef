"""Which heuristics suit a requirement."""

from typing import Any, Protocol, cast

from ..arrays import Ints
from ..bounding.root import Root
from ..search.state import State
from ..separation import Point
from ..separation.demands import demands_of
from .rerouting import Rerouting
from .schedule import Heuristics


class NetworkFinder(Protocol):
    """Offers networks to the state, at three moments of a solve."""

    def first_network(self) -> None:
        """Before the root LP."""

    def starting_network(self, root: Root) -> None:
        """After the root LP, and before the first tree."""

    def assist(self, point: Point, nodes: int) -> None:
        """At each node of a tree."""


def heuristics_for(state: State, nearby: Ints, seed: int) -> NetworkFinder:
    instance = state.problem.instance
    if instance.requirement.is_default:
        return Heuristics(state, nearby, seed)
    rerouting = Rerouting(state, nearby, seed)
    if not demands_of(instance).is_two_everywhere:
        return rerouting
    # The chain search knows only link failures, but its networks are good, and seldom lack much.
    chains = Heuristics(cast(State, _MendingState(state, rerouting)), nearby, seed)
    return _InTurn(chains, rerouting)


class _InTurn:
    def __init__(self, *finders: NetworkFinder) -> None:
        self._finders = finders

    def first_network(self) -> None:
        for finder in self._finders:
            finder.first_network()

    def starting_network(self, root: Root) -> None:
        for finder in self._finders:
            finder.starting_network(root)

    def assist(self, point: Point, nodes: int) -> None:
        for finder in self._finders:
            finder.assist(point, nodes)


class _MendingState:
    """The state, except that a promising network is mended if it is refused."""

    def __init__(self, state: State, rerouting: Rerouting) -> None:
        vars(self).update(_state=state, _rerouting=rerouting)

    def offer(self, edges: Ints) -> None:
        self._state.offer(edges)
        if self._state.problem.costs[edges].sum() < self._state.upper:
            self._rerouting.offer_mended(edges)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._state, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._state, name, value)
