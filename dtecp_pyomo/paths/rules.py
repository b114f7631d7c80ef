"""The rows on links alone: capacities, conflicts, users' rows, and whatever a separator has found."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..separation import Inequality, Point
from ..separation.conflicts.clique import clique_cover
from ..separation.protocol import ZERO, Columns
from .master import Row
from .town import Town


class Rules:
    """A pool of rows. A link that every network has is a constant in them."""

    def __init__(self, town: Town, own_rows: Iterable[Inequality]) -> None:
        instance, self._streets, self._certain = town.instance, town.streets, town.certain
        self._usable = Columns(instance, np.flatnonzero(instance.usable))
        self._pool: list[Row] = []
        self._matrix = sparse.csr_array((0, town.streets.item_count))
        self._rhs = np.empty(0)
        cliques = [
            *map(np.array, clique_cover(instance.conflicts.pairs)),
            *instance.conflicts.groups.values(),
        ]
        self._keep([self._row(clique, -np.ones(len(clique)), -1) for clique in cliques])
        self.add(own_rows)

    def add(self, inequalities: Iterable[Inequality]) -> None:
        terms = ((row, *row.on(self._usable)) for row in inequalities)
        self._keep(
            [
                self._row(self._usable.edges[places], row.sign * weights, row.sign * row.rhs)
                for row, places, weights in terms
            ]
        )

    def broken_by(self, x: Floats) -> list[Row]:
        if not self._pool:
            return []
        activities = self._matrix @ np.append(np.zeros(len(self._streets)), x)
        return [self._pool[row] for row in np.flatnonzero(activities < self._rhs - ZERO)]

    def capacity(self, link: int) -> Row:
        """The row x ≤ 1. On a link that every network has, it still bounds the paths."""
        items = self._items_of(link)
        return Row(-1, items, -np.ones(len(items)))

    def fixing(self, link: int, value: int) -> Row:
        items = self._items_of(link)
        return Row(value, items, np.full(len(items), 1.0 if value else -1.0), is_decision=True)

    def point(self, x: Floats) -> Point:
        return Point.of_columns(self._usable, x[self._usable.edges])

    def _items_of(self, link: int) -> Ints:
        items = np.array([self._streets.street_of[link], len(self._streets) + link])
        return items[items >= 0]

    def _row(self, links: Ints, weights: Floats, rhs: float) -> Row:
        certain = np.isin(links, self._certain)
        links, weights, rhs = links[~certain], weights[~certain], rhs - weights[certain].sum()
        size = float(np.abs(weights).max(initial=0) or abs(rhs) or 1)
        of_links = self._streets.street_of[links]
        streets, places = np.unique(of_links[of_links >= 0], return_inverse=True)
        on_streets = np.bincount(places, weights[of_links >= 0], len(streets))
        return Row(
            rhs / size,
            np.append(streets, len(self._streets) + links),
            np.append(on_streets, weights).astype(float) / size,
        )

    def _keep(self, rows: list[Row]) -> None:
        if rows:
            starts = np.cumsum([0, *(len(row.items) for row in rows)])
            entries = (
                np.concatenate([row.weights for row in rows]),
                np.concatenate([row.items for row in rows]),
            )
            matrix = sparse.csr_array((*entries, starts), (len(rows), self._matrix.shape[1]))
            self._matrix = sparse.vstack([self._matrix, matrix], "csr")
            self._rhs = np.append(self._rhs, [row.rhs for row in rows])
            self._pool += rows
