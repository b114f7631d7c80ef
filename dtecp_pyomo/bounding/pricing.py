"""Reduced costs of all edges, and the bound that follows from any duals, optimal or not."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from ..arrays import NO_INTS, Floats, Ints, Mask, chunks, locate
from ..graph.demands import site_demands
from ..instance import Instance
from ..separation import Inequality

PROVEN_INFEASIBLE = 1e-5  # the bound that a Farkas ray must give, without costs, to be clear of rounding


def safe_bound(earned: float, reduced_costs: Floats, built: Mask) -> float:
    """The Lagrangian bound of duals y ≥ 0 that have earned y·b. It does not rest on the LP solver.

    Every built link pays its reduced cost, and any other may at best gain a negative one.
    """
    return earned + float(np.where(built, reduced_costs, np.minimum(reduced_costs, 0)).sum())


class Prices:
    """Nonnegative multipliers on the degree rows and on other rows, each taken as a ≥ row.

    A row's node sets add up to a weighted sum of cuts, so the multipliers come down to weights on node
    sets. An edge earns the weights of the sets at its two ends, less twice those of the sets that hold both.
    Leaving out that last term gives a quick estimate from below, and only the few edges that pass it are
    priced exactly.
    """

    def __init__(
        self,
        instance: Instance,
        costs: Floats | None,
        node_duals: Floats,
        rows: Sequence[Inequality],
        duals: Sequence[float],
        constant: float = 0.0,
    ) -> None:
        """Without costs, all are 0: then a positive bound proves that no network exists."""
        self._instance, self._costs = instance, costs
        self.node_duals, self._potential = node_duals, node_duals.copy()
        self._earned = constant + float((site_demands(instance) * node_duals).sum())
        members, edges, bonuses = [NO_INTS], [NO_INTS], [np.empty(0)]
        sizes: list[int] = []
        weights: list[float] = []
        for row, dual in zip(rows, duals, strict=True):
            self._earned += dual * row.sign * row.rhs
            edges.append(row.edges)
            bonuses.append(dual * row.sign * row.weights)
            for nodes, counts, share in _node_sets(row) if len(row.members) else ():
                self._potential[nodes] += share * dual
                members.append(nodes[np.repeat(counts > 1, counts)])  # no edge lies within a single node
                sizes += counts[counts > 1].tolist()
                weights += [2 * share * dual] * (len(sizes) - len(weights))
        nodes = np.concatenate(members)
        entries = np.ones(len(nodes)), (nodes, np.repeat(np.arange(len(sizes)), sizes))
        self._holds = sparse.csr_array(entries, (instance.node_count, len(sizes)))
        self._set_weights = np.array(weights)
        self._bonus_edges, places = np.unique(np.concatenate(edges), return_inverse=True)
        self._bonuses = np.bincount(places, np.concatenate(bonuses))

        self.negative, reduced = self.up_to(0.0)
        free = ~locate(instance.built, self.negative)[1]
        self.negative, self.negative_costs = self.negative[free], reduced[free]
        paying = np.append(self.of(instance.built), self.negative_costs)
        self.bound = safe_bound(self._earned, paying, np.arange(len(paying)) < len(instance.built))

    def up_to(self, limit: float) -> tuple[Ints, Floats]:
        """The usable edges with a reduced cost of at most `limit`, and those costs."""
        instance = self._instance
        found, values = [NO_INTS], [np.empty(0)]
        waiting: list[Ints] = []
        for chunk in chunks(instance.edge_count):
            estimate = -self._potential[instance.tails[chunk]] - self._potential[instance.heads[chunk]]
            if self._costs is not None:
                estimate += self._costs[chunk]
            listed = slice(*np.searchsorted(self._bonus_edges, [chunk.start, chunk.stop]))
            estimate[self._bonus_edges[listed] - chunk.start] -= self._bonuses[listed]
            waiting.append(((estimate <= limit) & instance.usable[chunk]).nonzero()[0] + chunk.start)
            if sum(map(len, waiting)) > 20_000 or chunk.stop >= instance.edge_count:
                edges, waiting = np.concatenate(waiting), []
                reduced = self.of(edges)
                found.append(edges[reduced <= limit])
                values.append(reduced[reduced <= limit])
        return np.concatenate(found), np.concatenate(values)

    def of(self, edges: Ints) -> Floats:
        """The exact reduced costs of some edges."""
        tails, heads = self._instance.tails[edges], self._instance.heads[edges]
        reduced = -self._potential[tails] - self._potential[heads]
        if self._costs is not None:
            reduced += self._costs[edges]
        if len(edges) and len(self._set_weights):
            reduced += self._holds[tails].multiply(self._holds[heads]) @ self._set_weights
        places, listed = locate(self._bonus_edges, edges)
        reduced[listed] -= self._bonuses[places[listed]]
        return reduced


def _node_sets(row: Inequality) -> Iterator[tuple[Ints, Ints, float]]:
    """The row's sets as a weighted sum of cuts: batches of (nodes set after set, sizes, weight)."""
    if row.parts is None:
        yield row.members, np.array([len(row.members)]), 1.0
        return
    handle = row.members[np.count_nonzero(row.parts, axis=0) % 2 == 1]  # rounding up adds half of its cut
    yield handle, np.array([len(handle)]), 0.5
    for layer in row.parts:
        counts = np.bincount(layer)
        yield row.members[np.argsort(layer)[counts[0] :]], counts[1:], 0.5
