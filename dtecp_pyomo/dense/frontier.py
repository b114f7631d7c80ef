"""The open subtrees of a search, which its threads share.

Every network that is better than the best one lies in a subtree that waits here, or that a *holder* has
taken. A holder that never gives back keeps its bound, so a lost subtree counts as open.
"""

import math
import threading
from bisect import insort
from collections.abc import Hashable, Iterable, Sequence
from operator import attrgetter

from .diver import Subtree

MOST_BYTES = 2**28  # beyond this, the deepest subtrees go first, which makes them fewer
_PATIENCE = 0.02  # seconds that `take` waits for another holder to give back


class Frontier:
    def __init__(self, subtrees: Iterable[Subtree]) -> None:
        self.is_wanted = False  # whether a thread has found nothing to take
        self._waiting: list[Subtree] = []  # by bound
        self._held: dict[Hashable, float] = {}
        self._bytes, self._changed = 0, threading.Condition()
        self.give_back(None, subtrees)

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def bound(self) -> float:
        with self._changed:
            return min([*self._held.values(), self._waiting[0].bound if self._waiting else math.inf])

    @property
    def is_exhausted(self) -> bool:
        with self._changed:
            return not (self._waiting or self._held)

    def take(self, holder: Hashable, cutoff: float) -> Subtree | None:
        """The subtree of least bound, if there is one soon. Those above the cutoff are dropped."""
        with self._changed:
            if not self._waiting and self._held:
                self.is_wanted = True
                self._changed.wait(_PATIENCE)
            while self._waiting and self._waiting[-1].bound > cutoff:
                self._remove(-1)
            if not self._waiting:
                return None
            subtree = self._remove(-1 if self._bytes > MOST_BYTES else 0)
            self._held[holder] = subtree.bound
            return subtree

    def deal(self, holders: Sequence[Hashable], kept_shares: int) -> list[list[Subtree]]:
        """Deal the subtrees out in turn, so that each holder gets as much work. Some shares stay."""
        with self._changed:
            shares = len(holders) + kept_shares
            hands = [self._waiting[turn::shares] for turn in range(len(holders))]
            self._waiting = [tree for rank, tree in enumerate(self._waiting) if rank % shares >= len(holders)]
            self._bytes = sum(subtree.bytes for subtree in self._waiting)
            self._held |= {holder: hand[0].bound for holder, hand in zip(holders, hands, strict=True) if hand}
            return hands

    def raise_bound(self, holder: Hashable, bound: float) -> None:
        with self._changed:
            self._held[holder] = max(self._held[holder], bound)

    def give_back(self, holder: Hashable, subtrees: Iterable[Subtree]) -> None:
        """These are all that is left of what the holder took."""
        with self._changed:
            for subtree in subtrees:
                insort(self._waiting, subtree, key=attrgetter("bound"))
                self._bytes += subtree.bytes
                self.is_wanted = False
            self._held.pop(holder, None)
            self._changed.notify_all()

    def _remove(self, place: int) -> Subtree:
        subtree = self._waiting.pop(place)
        self._bytes -= subtree.bytes
        return subtree
