"""Clique inequalities x(K) ≤ 1 of the conflict graph, as for the stable set (node packing) polytope.

The greedy search is that of Nemhauser and Sigismondi (1992).
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ...arrays import Ints, locate
from ...conflicts import Conflicts
from ...graph.algorithms import make_graph
from ...instance import Instance
from ..protocol import MIN_VIOLATION, Inequality, Point, Separator
from .support import extend_clique, packing_row, support_conflicts

_MOST_ROWS = 100
_SMALL_SUPPORT = 3000  # conflicts; and with low coreness, listing all maximal cliques takes milliseconds
_SMALL_CORENESS = 20


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    return PaperCliqueSeparator(instance.conflicts) if formulation == "paper" else CliqueSeparator()


class CliqueSeparator:
    """Exact where the support's conflict graph is small, and greedy elsewhere. Rows are lifted."""

    name = "clique"
    lazy = False
    frequency = 10  # the model already covers the conflicts by cliques
    finds_conflict_rows = True

    def separate(self, point: Point) -> Iterator[Inequality]:
        pairs = point.derived(support_conflicts)
        if not len(pairs):
            return
        values = point.weights.tolist()
        graph = make_graph(len(values), pairs[:, 0], pairs[:, 1])
        if len(pairs) <= _SMALL_SUPPORT and max(graph.coreness()) <= _SMALL_CORENESS:
            cliques = graph.maximal_cliques(2, 0)
        else:
            cliques = set(_greedy_cliques(_neighbours(pairs), values.__getitem__))
        weighed = [(sum(map(values.__getitem__, clique)), clique) for clique in cliques]
        violated = sorted((item for item in weighed if item[0] > 1 + MIN_VIOLATION), reverse=True)
        for _, clique in violated[:_MOST_ROWS]:
            edges = point.support.edges[list(clique)].tolist()
            lifted = extend_clique(point.instance.conflicts, edges, point.columns.contested)
            yield packing_row(point.instance, lifted, 1, self.name)


class PaperCliqueSeparator:
    """The paper's routine: its pool of greedy cliques, then its greedy search, for one row a round."""

    name = "clique"
    lazy = False

    def __init__(self, conflicts: Conflicts) -> None:
        neighbours = _neighbours(conflicts.pairs)
        pool = sorted({k for k in _greedy_cliques(neighbours, lambda e: len(neighbours[e])) if len(k) > 2})
        self._pool = pool
        self._members = np.array([edge for clique in pool for edge in clique], dtype=np.int64)
        self._owners = np.repeat(np.arange(len(pool)), [len(clique) for clique in pool])

    def separate(self, point: Point) -> Iterator[Inequality]:
        places, present = locate(point.support.edges, self._members)
        pool_weights = np.bincount(self._owners[present], point.weights[places[present]], minlength=1)
        if pool_weights.max() > 1 + MIN_VIOLATION:
            yield packing_row(point.instance, self._pool[pool_weights.argmax()], 1, self.name)
            return
        values = point.weights.tolist()
        for clique in _greedy_cliques(_neighbours(point.derived(support_conflicts)), values.__getitem__):
            if len(clique) > 2 and sum(values[place] for place in clique) > 1 + MIN_VIOLATION:
                edges = point.support.edges[list(clique)].tolist()
                lifted = extend_clique(point.instance.conflicts, edges, point.columns.contested)
                yield packing_row(point.instance, lifted, 1, self.name)
                return


def clique_cover(pairs: Ints) -> list[tuple[int, ...]]:
    """Maximal cliques that together hold every conflicting pair."""
    neighbours = _neighbours(pairs)
    uncovered = {edge: set(others) for edge, others in neighbours.items()}
    cover = []
    for first, missing in uncovered.items():
        while missing:
            clique, common, fresh = [first], neighbours[first], set(missing)
            while common:
                # Prefer an edge whose pairs with all the members are still uncovered.
                member = min(fresh or common & missing or common)
                clique.append(member)
                common = common & neighbours[member]
                fresh &= uncovered[member]
            for member in clique:
                uncovered[member].difference_update(clique)
            cover.append(tuple(sorted(clique)))
    return cover


def _neighbours(pairs: Ints) -> dict[int, set[int]]:
    neighbours = defaultdict(set)
    for first, second in pairs.tolist():
        neighbours[first].add(second)
        neighbours[second].add(first)
    return neighbours


def _greedy_cliques(
    neighbours: dict[int, set[int]], merit: Callable[[int], float]
) -> Iterable[tuple[int, ...]]:
    """From each vertex, best first, keep adding the best vertex that is adjacent to all so far."""
    for start in sorted(neighbours, key=merit, reverse=True):
        clique, common = [start], neighbours[start]
        while common:
            clique.append(max(common, key=merit))
            common = common & neighbours[clique[-1]]
        yield tuple(sorted(clique))
