"""A first network where conflicts defeat the greedy one, by repairing it at the few sites that are stuck.

Take the preferred edges that fit, first for the degrees and then to close cycles. A site or a piece that
stays short of edges *forces* one in, whose rivals must go, and the sites that lose those look for others.
Each time that an edge is forced, it grows harder both to displace and to force again, so that two sites
cannot trade the same edges for ever. This is plain Python, so it works before the searches are compiled.

Say site v needs its edge a, but the chosen edge b = u-w is a's rival. Then v forces a, and b goes. Now u
and w each take a free edge, or force one in turn.

See "First network" in docs/algorithm.md.
"""

import random
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import Ints, bucket, locate
from ...graph.algorithms import bridgeless_components, components, make_graph
from ...instance import Instance
from .greedy import Paths


@dataclass(frozen=True)
class RepairTuning:
    forcings_per_site: float = 2.0  # local trouble takes far fewer; dense conflicts are for the tabu search
    rounds: int = 200  # of joining the pieces; the last few pieces may take many tries
    orphan_loss: float = 2.0  # for each site that a displaced edge leaves short, beside 1 for the edge
    reach: float = 0.5  # an edge's rank is divided by this power of the number of bridges that it covers
    noise: float = 1.5  # enough to try the second-best edge now and then


TUNING = RepairTuning()


def repaired_network(
    instance: Instance, preferred: Ints, seed: int = 0, give_up: Callable[[], bool] = lambda: False
) -> Ints | None:
    """A valid network of the built edges and early `preferred` ones, or None if the repair fails."""
    repair = _Repair(instance, np.append(instance.built, preferred), seed)
    repair.take_paths()
    for _ in range(TUNING.rounds):
        if give_up() or not repair.mend_degrees():
            return None
        if repair.mend_cuts():
            return repair.network()
    return None


class _Repair:
    """Its edges are numbered by preference, the built ones first."""

    def __init__(self, instance: Instance, preferred: Ints, seed: int) -> None:
        ascending, firsts = np.unique(preferred, return_index=True)
        self._edges = preferred[np.sort(firsts)]
        self._size, self._random = instance.node_count, random.Random(seed)
        self._tails, self._heads = instance.tails[self._edges], instance.heads[self._edges]
        self._ends = list(zip(self._tails.tolist(), self._heads.tolist(), strict=True))
        starts, order = bucket(np.column_stack([self._tails, self._heads]).ravel(), self._size)
        self._around = [edges.tolist() for edges in np.split(order // 2, starts[1:-1])]
        self._conflicts = instance.conflicts.restricted_to(ascending)
        self._places, self._numbers = locate(ascending, self._edges)[0], np.argsort(self._edges)

        self._chosen = np.zeros(len(self._edges), dtype=bool)
        self._degree = [0] * self._size
        self._blockers: dict[int, set[int]] = defaultdict(set)  # each edge's chosen rivals
        self._grip: dict[int, float] = defaultdict(float)  # what it takes to displace an edge
        self._short = deque(range(self._size))  # the sites that may lack an edge
        self._forcings_left = TUNING.forcings_per_site * self._size
        for edge in range(len(instance.built)):
            self._take(edge)
            self._grip[edge] = np.inf

    def network(self) -> Ints:
        return np.sort(self._edges[self._chosen])

    def take_paths(self) -> None:
        """Join sites that both lack an edge, without closing a cycle: cheap networks are mostly paths."""
        paths = Paths(self._size)
        for edge, (tail, head) in enumerate(self._ends):
            both_lack_one = max(self._degree[tail], self._degree[head]) < 2
            if both_lack_one and self._fits(edge) and paths.join(tail, head):
                self._take(edge)

    def mend_degrees(self) -> bool:
        """Give each site two edges, and say whether that has worked."""
        while self._short:
            site = self._short.popleft()
            while self._degree[site] < 2:
                if not self._add_one_of(self._around[site]):
                    return False
        return True

    def mend_cuts(self) -> bool:
        """Say whether the network is two-edge-connected. If not, add an edge to each of its loose pieces."""
        tails, heads = self._tails, self._heads
        pieces = components(self._size, tails[self._chosen], heads[self._chosen])
        if not pieces.any():
            pieces = bridgeless_components(self._size, tails[self._chosen], heads[self._chosen])
        if not pieces.any():
            return True
        crossing = np.flatnonzero(pieces[tails] != pieces[heads])
        ends = np.column_stack([pieces[tails[crossing]], pieces[heads[crossing]]])
        bridges, count = ends[self._chosen[crossing]], int(pieces.max()) + 1
        exits, tree = np.bincount(bridges.ravel(), minlength=count), make_graph(count, *bridges.T)
        starts, order = bucket(ends.ravel(), count)
        loose = np.flatnonzero(exits < 2)
        if not len(bridges):  # the largest component need not look for the others
            loose = loose[loose != np.bincount(pieces).argmax()]
        for piece in loose.tolist():
            places = order[starts[piece] : starts[piece + 1]]
            leaving = crossing[places // 2]
            if self._chosen[leaving].sum() > exits[piece]:  # a neighbour has just reached it
                continue
            if len(bridges):  # prefer an edge that closes a cycle over many bridges
                others, which = np.unique(ends.ravel()[places ^ 1], return_inverse=True)
                spans = np.array(tree.distances([piece], others.tolist())[0])[which]
                leaving = leaving[np.argsort(leaving / spans**TUNING.reach, kind="stable")]
            self._add_one_of(leaving.tolist())
        return False

    def _add_one_of(self, edges: Iterable[int]) -> bool:
        """Take the first edge that fits, or else force the one that does least harm."""
        unchosen = [edge for edge in edges if not self._chosen[edge]]
        best = next(filter(self._fits, unchosen), None)
        if best is None:
            loss, best = min(((self._loss(edge), edge) for edge in unchosen), default=(np.inf, 0))
            self._forcings_left -= 1
            if loss == np.inf or self._forcings_left < 0:
                return False
            for rival in sorted(self._blockers[best]):
                self._drop(rival)
            self._grip[best] += 1
        self._take(best)
        return True

    def _loss(self, edge: int) -> float:
        loss = self._grip[edge] + TUNING.noise * self._random.random()
        for rival in self._blockers[edge]:
            orphans = sum(self._degree[site] <= 2 for site in self._ends[rival])
            loss += 1 + self._grip[rival] + TUNING.orphan_loss * orphans
        return loss

    def _fits(self, edge: int) -> bool:
        return not self._blockers.get(edge) and not self._chosen[edge]

    def _take(self, edge: int) -> None:
        self._chosen[edge] = True
        for site in self._ends[edge]:
            self._degree[site] += 1
        for rival in self._rivals(edge):
            self._blockers[rival].add(edge)

    def _drop(self, edge: int) -> None:
        self._chosen[edge] = False
        for site in self._ends[edge]:
            self._degree[site] -= 1
            self._short.append(site)
        for rival in self._rivals(edge):
            self._blockers[rival].discard(edge)

    def _rivals(self, edge: int) -> list[int]:
        return self._numbers[self._conflicts.rivals(int(self._places[edge]))].tolist()
