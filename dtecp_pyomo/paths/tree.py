"""Best-first branch-and-bound, with strong branching and plunges, on any relaxation over the streets."""

import heapq
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Generic, Protocol, TypeVar

from ..arrays import Floats
from ..search.state import State

_TRIED_BRANCHINGS = 3  # at one node: so many that have been tried before, and so many new ones
_FIRST_PLUNGE = 60  # children that are solved before it; a small tree needs none
_PLUNGE_SHARE = 0.25  # of all solved children
_LEAST_GAIN = 1e-6  # as a share of the bound, so that a branching with one idle child is ranked by the other
_ROUNDING = 1e-9  # the share by which the bound of a network's own node may miss it, if costs have no step


@dataclass(frozen=True)
class Decision:
    """What a branch asks for, beyond its parent."""

    joined: tuple[int, ...] = ()  # junctions that become terminals
    avoided: tuple[int, ...] = ()  # junctions that no path passes
    links: tuple[tuple[int, int], ...] = ()  # each with its value


@dataclass(frozen=True)
class Floors:
    """The least that a network can cost, if it needs a street, or has a link that it does not need."""

    of_streets: Floats
    of_spares: Floats


class Bounded(Protocol):
    @property
    def bound(self) -> float: ...


Node = TypeVar("Node", bound=Bounded)
Branching = tuple[Decision, Decision]


class Relaxation(Protocol[Node]):
    """It offers each network that it comes across."""

    def root(self) -> Node:
        """It proves its bounds on the way."""

    def child(self, parent: Node, decision: Decision) -> Node: ...

    def branchings(self, node: Node) -> Sequence[Branching]:
        """The likeliest first. With none, the node cannot be taken further."""

    def floors(self) -> Floors:
        """By the root's duals."""

    def sketch(self, node: Node) -> Floats:
        """A load from 0 to 1 for each street, which a good network near the node would follow."""


class Tree(Generic[Node]):
    def __init__(self, state: State, relaxation: Relaxation[Node], tighten: Callable[[], object]) -> None:
        """`tighten` is called before each node is split."""
        self._state, self._relaxation, self._tighten = state, relaxation, tighten
        self._scores: dict[Hashable, float] = {}  # of each branching, when it was last tried
        self._solved, self._next_plunge = 0, _FIRST_PLUNGE

    def search(self, root: Node) -> None:
        """Go on until the answer is proven, or the weakest node cannot be split."""
        state, ledger, order = self._state, self._state.ledger, count()
        waiting = [(root.bound, next(order), root)]
        while not ledger.proven:
            state.clock.checkpoint()
            _, _, node = heapq.heappop(waiting)
            self._tighten()
            branchings = () if self._is_settled(node) else self._relaxation.branchings(node)
            if not (branchings or self._is_settled(node)):
                return
            if self._solved >= self._next_plunge:
                self.plunge(node)
            for child in self._children(node, branchings):
                state.stats.tree_nodes += 1
                if not self._is_settled(child):
                    heapq.heappush(waiting, (child.bound, -next(order), child))
            # What is cut off holds no better network, but may hold the best one.
            ledger.prove(min(waiting[0][0] if waiting else math.inf, ledger.upper))

    def _is_settled(self, node: Node) -> bool:
        ledger, has_step = self._state.ledger, self._state.problem.precision.step > 0
        return ledger.closes(node.bound + (0 if has_step else _ROUNDING * abs(node.bound)))

    def _split(self, node: Node, branching: Branching) -> list[Node]:
        self._solved += len(branching)
        return [self._relaxation.child(node, decision) for decision in branching]

    def plunge(self, node: Node) -> None:
        """Follow the cheaper child to a network. Its hasty branchings stay out of the tree."""
        before = self._solved
        while not self._is_settled(node) and (branchings := self._relaxation.branchings(node)):
            node = min(self._split(node, branchings[0]), key=lambda child: child.bound)
        self._next_plunge = before + int((self._solved - before) / _PLUNGE_SHARE)

    def _children(self, node: Node, branchings: Sequence[Branching]) -> list[Node]:
        """Those of the branching that lifts both bounds most, or of the first that cuts one child off."""
        scores, best, children = self._scores, -math.inf, []
        known = sorted((b for b in branchings if b in scores), key=scores.__getitem__, reverse=True)
        untried = [branching for branching in branchings if branching not in scores]
        least = _LEAST_GAIN * (abs(node.bound) + 1)
        for branching in [*known[:_TRIED_BRANCHINGS], *untried[:_TRIED_BRANCHINGS]]:
            if scores.get(branching, math.inf) < best:
                continue
            tried = self._split(node, branching)
            gains = [max(min(child.bound, self._state.ledger.upper) - node.bound, least) for child in tried]
            scores[branching] = math.prod(gains)
            if any(map(self._is_settled, tried)):
                return tried
            if scores[branching] > best:
                best, children = scores[branching], tried
        return children
