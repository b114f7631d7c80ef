"""Which links a window frees. Where the best network and the LP disagree is where it may be improved."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...arrays import Floats, Ints, Mask, locate, marked
from ...bounding.tightening import Optimum
from ...search.state import State
from ...separation.protocol import Columns


@dataclass(frozen=True)
class WindowSizes:
    least_dispute: float = 0.05  # between the LP and the network, for a link to be in dispute
    open_per_site: float = 2.0  # undisputed links that may be freed too: those of least reduced cost
    first_size: int = 300  # free links; such a window holds some 130 sites, and mostly needs no tree
    growth: float = 1.25  # after each pass
    largest_size: int = 700
    largest_share: float = 0.75  # of the sites: a larger window is nearly as hard as the core itself
    visited_share: float = 0.5  # of a window, from its centre outwards: the rim was not really free
    spare_share: float = 0.3  # more links of low reduced cost, in a window of all disputed links
    # A pass ends after this many windows in a row in vain, and one more for each that has paid.
    misses: int = 2
    misses_per_site: float = 0.004


WINDOWS = WindowSizes()


class WindowChoice:
    def __init__(self, random: np.random.Generator) -> None:
        self._random, self._size = random, float(WINDOWS.first_size)

    def windows(self, optimum: Optimum, state: State) -> Iterator[Mask]:
        """One pass, as masks of the optimum's columns. The caller offers what each gives before the next."""
        columns = optimum.point.columns
        size, self._size = int(self._size), min(self._size * WINDOWS.growth, WINDOWS.largest_size)
        allowed, misses = WINDOWS.misses + WINDOWS.misses_per_site * columns.instance.node_count, 0
        for free in self._neighbourhoods(optimum, _dispute(optimum, state), size):
            if misses >= allowed or not _is_local(columns, free):
                break
            before = state.ledger.upper
            yield free
            allowed, misses = (allowed + 1, 0) if state.ledger.upper < before else (allowed, misses + 1)
        # A better network can differ along a cycle through the whole map, which no neighbourhood holds.
        dispute = _dispute(optimum, state)
        count = int((1 + WINDOWS.spare_share) * np.count_nonzero(dispute))
        free = marked(len(columns), _most_doubtful(optimum, dispute, count))
        if 0 < count <= 2 * size and _is_local(columns, free):
            yield free

    def _neighbourhoods(self, optimum: Optimum, dispute: Floats, size: int) -> Iterator[Mask]:
        """The open links nearest to a disputed one, until each of those has been near a centre."""
        columns = optimum.point.columns
        sites = columns.instance.node_count
        count = int(WINDOWS.open_per_site * sites + np.count_nonzero(dispute))
        opened = _most_doubtful(optimum, dispute, count)
        lengths = self._random.uniform(1, 2, len(columns))  # so that each pass has other rims
        ends = columns.tails.astype(np.int32), columns.heads.astype(np.int32)  # as SciPy 1.14 needs them
        graph = sparse.csr_array((lengths, ends), (sites, sites))
        graph += graph.T
        urgency = dispute * self._random.uniform(1, 2, len(columns))
        while urgency.any():
            centre = urgency.argmax()
            distances = dijkstra(graph, indices=columns.tails[centre])
            away = np.maximum(distances[columns.tails[opened]], distances[columns.heads[opened]])
            nearest = opened[np.argsort(away, kind="stable")[:size]]
            urgency[centre] = urgency[nearest[: int(WINDOWS.visited_share * size)]] = 0
            yield marked(len(columns), nearest)


def _is_local(columns: Columns, free: Mask) -> bool:
    touched = np.union1d(columns.tails[free], columns.heads[free])
    return len(touched) <= WINDOWS.largest_share * columns.instance.node_count


def _dispute(optimum: Optimum, state: State) -> Floats:
    assert state.best.incumbent
    dispute = np.abs(optimum.values - locate(state.best.incumbent.edges, optimum.point.columns.edges)[1])
    return np.where(dispute > WINDOWS.least_dispute, dispute, 0)


def _most_doubtful(optimum: Optimum, dispute: Floats, count: int) -> Ints:
    """The disputed columns, and then those that the LP could move most cheaply. Built links stay."""
    columns = optimum.point.columns
    order = np.argsort(np.where(dispute > 0, -1, np.abs(optimum.reduced_costs)), kind="stable")
    return order[~locate(columns.instance.built, columns.edges[order])[1]][:count]
