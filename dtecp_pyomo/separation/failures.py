"""The failures of a requirement, and what they do to a graph of some of the links."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, Mask, locate
from ..instance import Instance
from .graphs import make_graph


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


class Subgraph:
    """All sites, with some ascending links."""

    def __init__(self, instance: Instance, edges: Ints) -> None:
        self.size, self.edges = instance.node_count, edges
        self.tails, self.heads = instance.tails[edges], instance.heads[edges]
        self._graph = make_graph(self.size, self.tails, self.heads)

    def pieces(self, failed: list[int] | None = None) -> Ints:
        """The component of each site, without the links at these places."""
        graph = self._graph.copy()
        graph.delete_edges(failed or [])
        return np.array(graph.connected_components())

    def bridges(self) -> list[int]:
        return self._graph.bridges()

    def paths_between(self, first: int, second: int) -> int:
        return round(self._graph.maxflow_value(first, second))

    def classes(self, paths: int) -> Ints:
        """A label for each site, which two sites share if so many link-disjoint paths join them."""
        if paths <= 2:
            return self.pieces(self.bridges() if paths == 2 else None)
        tree, flows = self._graph.gomory_hu_tree()
        tree.delete_edges([branch for branch, flow in enumerate(flows) if flow < paths - 0.5])
        return np.array(tree.connected_components())

    def site_splits(self) -> Iterator[tuple[Failure, Ints]]:
        """Each site whose failure splits a component, and the pieces that it leaves."""
        for site in self._graph.articulation_points():
            yield Failure(site=site), self.pieces(self._graph.incident(site))

    def risk_splits(self, failures: Failures, least: int = 1) -> Iterator[tuple[Failure, Ints]]:
        """Each risk with at least `least` of these links that may split a component, and the pieces."""
        for failure, places in failures.heavy_risks(self.edges, np.ones(len(self.edges)), least - 0.5):
            if self.may_split(places):
                yield failure, self.pieces(places)

    def may_split(self, places: list[int]) -> bool:
        """False only if these links hold no cut: the fingerprints of a cut's links always cancel."""
        independent: list[int] = []
        for place in places:
            rest = self._fingerprints[place]
            for other in independent:
                rest = min(rest, rest ^ other)
            if not rest:
                return True
            independent.append(rest)
        return False

    @cached_property
    def _fingerprints(self) -> list[int]:
        """Numbers whose exclusive or is 0 around each site: random off a forest, and forced on it."""
        order, parents, uplinks = self._forest()
        prints = np.random.default_rng(0).integers(1, 2**62, len(self.edges))
        prints[uplinks[uplinks >= 0]] = 0
        at_sites = np.zeros(self.size + 1, dtype=np.int64)
        np.bitwise_xor.at(at_sites, np.append(self.tails, self.heads), np.tile(prints, 2))
        below = at_sites.tolist()
        for site in order[:0:-1]:
            below[parents[site]] ^= below[site]
        prints[uplinks[uplinks >= 0]] = np.array(below[:-1])[uplinks >= 0]
        return prints.tolist()

    def _forest(self) -> tuple[list[int], list[int], Ints]:
        """A search from one extra node above all components, and the link from each site to its parent."""
        graph = self._graph.copy()
        graph.add_vertices(1)
        graph.add_edges(
            [(self.size, root) for root in np.unique(self.pieces(), return_index=True)[1].tolist()]
        )
        order, _, parents = graph.bfs(self.size)
        above, uplinks = np.array(parents), np.full(self.size, -1)
        for lower, upper in ((self.tails, self.heads), (self.heads, self.tails)):
            upward = np.flatnonzero(above[lower] == upper)
            uplinks[lower[upward]] = upward
        return order, parents, uplinks


def leads_to_served(size: int, tails: Ints, heads: Ints, served: Mask) -> Mask:
    """Which edges of a forest have a served node on both sides. The others fall as leaves are plucked."""
    kept = np.ones(len(tails), dtype=bool)
    while True:
        bare = (np.bincount(np.append(tails[kept], heads[kept]), minlength=size) == 1) & ~served
        if not bare.any():
            return kept
        kept &= ~(bare[tails] | bare[heads])
