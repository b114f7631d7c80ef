"""Which heuristics suit a requirement."""

from copy import copy
from dataclasses import replace
from typing import Any, Protocol, cast

import numpy as np

from ..arrays import Ints
from ..bounding.root import Root
from ..conflicts import Conflicts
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
    if instance.requirement.paths != 2 or not demands_of(instance).is_everywhere:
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
    """The state as the chain search sees it: risks are conflicts, and a refused network gets mended.

    A network with at most one link of each risk survives them all, and the search is good at conflicts.
    """

    def __init__(self, state: State, rerouting: Rerouting) -> None:
        problem, instance = copy(state.problem), state.problem.instance
        if risks := list(instance.requirement.risks.values()):
            pairs = np.vstack([instance.conflicts.pairs, *(links for links in risks if len(links) == 2)])
            groups = [*instance.conflicts.groups.values(), *(links for links in risks if len(links) > 2)]
            problem.instance = replace(instance, conflicts=Conflicts(pairs, dict(enumerate(groups))))
        vars(self).update(problem=problem, _state=state, _rerouting=rerouting)

    def offer(self, edges: Ints) -> None:
        self._state.offer(edges)
        if self._state.problem.costs[edges].sum() < self._state.upper:
            self._rerouting.offer_mended(edges)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._state, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._state, name, value)
