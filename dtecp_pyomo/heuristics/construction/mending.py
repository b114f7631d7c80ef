"""Makes any set of links into a network, for any requirement, by shortest paths.

While some failure parts a terminal set, take the cheapest path from one side to the other that avoids the
failed links. Links that the network has are free. Then drop the dearest links that nothing needs.

On a street grid this is the classical way of ears: each served site is tied to the nearest other one, and
each piece that hangs on a bridge gets a second way out.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...graph.demands import demands_of, parted_sets
from ...graph.failures import Failure
from ...graph.subgraph import Subgraph
from ...instance import Instance
from ...separation.connectivity.shrinking import network_sides


@dataclass(frozen=True)
class MendingEffort:
    rounds: int = 60  # of new paths; more are needed only where conflicts keep evicting links
    pruning: int = 1_000_000  # sites times tests of whether a link can go, in one pruning


EFFORT = MendingEffort()


@dataclass(frozen=True)
class _Gap:
    """A side that the network does not join well enough to the rest."""

    side: Mask
    terminal_sets: Ints
    failure: Failure | None = None  # with none, the links that leave the side fail


class Mender:
    """Holds one network, `chosen`, of some candidate links. Those must include a skeleton."""

    def __init__(self, instance: Instance, candidates: Ints, costs: Floats, stop: Callable[[], bool]) -> None:
        self._instance, self._demands, self._stop = instance, demands_of(instance), stop
        self.candidates, links = candidates, candidates.tolist()
        self.costs = dict(zip(links, costs[candidates].tolist(), strict=True))
        ends = zip(instance.tails[candidates].tolist(), instance.heads[candidates].tolist(), strict=True)
        self.ends = dict(zip(links, ends, strict=True))
        self.around: list[list[tuple[int, int]]] = [[] for _ in instance.nodes]  # (neighbour, link)
        for link, (tail, head) in self.ends.items():
            self.around[tail].append((head, link))
            self.around[head].append((tail, link))
        self._rivals: dict[int, list[int]] = {link: [] for link in links}
        for first, second in candidates[instance.conflicts.among(candidates)].tolist():
            self._rivals[first].append(second)
            self._rivals[second].append(first)
        self._locked = {*instance.built.tolist(), *self._demands.forced.tolist()}
        self._least_degree, self._served = self._demands.at_sites.tolist(), self._demands.served.tolist()
        self._eviction_price = float(np.abs(costs[candidates]).mean()) or 1.0
        self.chosen: set[int] = set()

    @property
    def network(self) -> Ints:
        return np.array(sorted(self.chosen), dtype=np.int64)

    @property
    def cost(self) -> float:
        return sum(map(self.costs.__getitem__, self.chosen))

    def start_from(self, links: Iterable[int]) -> None:
        """The links that must be built, these, and those that pay, as far as conflicts allow."""
        self.chosen = set(self._locked)
        for link in (*links, *(link for link, cost in self.costs.items() if cost < 0)):
            if self.chosen.isdisjoint(self._rivals[link]):
                self.chosen.add(link)

    def mend(self, factors: Floats | float) -> bool:
        """Close all gaps, with each candidate's cost times its factor. Answer whether that worked."""
        scaled = np.fromiter(self.costs.values(), float).clip(0) * factors
        prices = dict(zip(self.costs, scaled.tolist(), strict=True))
        evictions = dict.fromkeys(self.costs, 1)
        for _ in range(EFFORT.rounds):
            whole = True
            for gap in self._gaps():
                whole = False
                if self._stop() or not self._close(gap, prices, evictions):
                    return False
            if whole:
                return True
        return False

    def prune(self, suspects: Iterable[int]) -> None:
        """Drop those of these links that nothing needs, the dearest first."""
        tests_left = EFFORT.pruning // self._instance.node_count
        for link in sorted(suspects, key=lambda link: (-self.costs[link], link)):
            if link in self.chosen and self._may_go(link):
                if not tests_left or self._stop():
                    return
                tests_left -= 1
                removed = self.remove(link)
                if not self._survives_without(link):
                    self.chosen.update(removed)

    def remove(self, link: int) -> list[int]:
        """Take out a link, and the dead ends that this leaves at optional sites. Return all that went."""
        removed, waiting = [], [link]
        while waiting:
            link = waiting.pop()
            if link in self.chosen and link not in self._locked and self.costs[link] >= 0:
                self.chosen.remove(link)
                removed.append(link)
                for site in self.ends[link]:
                    if not self._served[site] and len(left := self.links_at(site)) == 1:
                        waiting += left
        return removed

    def links_at(self, site: int) -> list[int]:
        return [link for _, link in self.around[site] if link in self.chosen]

    def _may_go(self, link: int) -> bool:
        spare = all(len(self.links_at(site)) > self._least_degree[site] for site in self.ends[link])
        return spare and link not in self._locked and self.costs[link] >= 0

    def _survives_without(self, link: int) -> bool:
        demands, graph = self._demands, Subgraph(self._instance, self.network)
        if demands.paths > 2 and demands.served.all():  # one flow, in place of one for each site
            holds = graph.paths_between(*self.ends[link]) >= demands.paths
        elif demands.paths > 2:  # shrinking leaves few sites for the flows
            holds = next(network_sides(graph, demands), None) is None
        else:
            holds = not parted_sets(demands.terminal_sets, graph.classes(demands.paths))
        return holds and not any(self._failure_gaps(graph))

    def _gaps(self) -> Iterator[_Gap]:
        """Those of link failures or, once there are none, those of sites and risks."""
        graph, found = Subgraph(self._instance, self.network), False
        for side in network_sides(graph, self._demands):
            found = True
            yield _Gap(side, self._demands.terminal_sets)
        if not found:
            yield from self._failure_gaps(graph)

    def _failure_gaps(self, graph: Subgraph) -> Iterator[_Gap]:
        demands = self._demands
        site_splits = graph.site_splits() if self._instance.requirement.site_failures else ()
        for splits in (site_splits, graph.risk_splits(demands.failures, demands.paths)):
            for failure, pieces in splits:
                terminal_sets = demands.terminal_sets_after(failure)
                for label in parted_sets(terminal_sets, pieces):
                    labels, sizes = np.unique(pieces[terminal_sets == label], return_counts=True)
                    yield _Gap(pieces == labels[sizes.argmin()], terminal_sets, failure)

    def _close(self, gap: _Gap, prices: dict[int, float], evictions: dict[int, int]) -> bool:
        """Add a path across a gap, unless an earlier one has closed it. It evicts the rivals of its links."""
        inside = set(np.flatnonzero(gap.side).tolist())
        steps = (step for site in inside for step in self.around[site])
        leaving = {link for end, link in steps if link in self.chosen and end not in inside}
        if gap.failure is None:
            failed, closed = leaving, len(leaving) >= self._demands.paths
        else:
            failed = set(self._demands.failures.links(gap.failure).tolist())
            closed = not leaving <= failed
        if closed:
            return True
        members = gap.terminal_sets == parted_sets(gap.terminal_sets, gap.side)[0]

        def price(link: int) -> float:
            if link in failed:
                return np.inf
            if link in self.chosen:
                return 0.0
            rivals = self.chosen.intersection(self._rivals[link])
            if rivals & self._locked:
                return np.inf
            # A link between two sites that both lack one does two jobs.
            shared = all(len(self.links_at(site)) < self._least_degree[site] for site in self.ends[link])
            evicted = sum(evictions[rival] for rival in rivals)
            return prices[link] / (1 + shared) + self._eviction_price * evicted

        path = self._shortest_path(np.flatnonzero(members & gap.side).tolist(), members & ~gap.side, price)
        for link in path:
            for rival in self.chosen.intersection(self._rivals[link]):
                evictions[rival] *= 2  # so that two links do not evict each other for ever
                self.chosen.remove(rival)
            self.chosen.add(link)
        return bool(path)

    def _shortest_path(self, sources: list[int], targets: Mask, price: Callable[[int], float]) -> list[int]:
        """Dijkstra's search, which ends at the first target and so stays near its sources."""
        distances, heap = dict.fromkeys(sources, 0.0), [(0.0, site) for site in sources]
        steps: dict[int, tuple[int, int]] = {}
        while heap:
            distance, site = heappop(heap)
            if targets[site]:
                path = []
                while site in steps:
                    site, link = steps[site]
                    path.append(link)
                return path
            for end, link in self.around[site] if distance == distances[site] else ():
                known = distances.get(end, np.inf)
                if distance < known and (further := distance + price(link)) < known:
                    distances[end], steps[end] = further, (site, link)
                    heappush(heap, (further, end))
        return []
