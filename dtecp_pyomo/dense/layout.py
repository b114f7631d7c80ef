"""A core in the kernel's terms. Its links are numbered by their places in the core."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Mask, locate
from ..conflicts import Conflicts
from ..graph.algorithms import components
from ..search.problem import Problem
from ..search.scaling import Precision
from ..separation.protocol import Columns, Inequality
from .kernel.graph import Graph
from .kernel.link_sets import LinkSet
from .kernel.rows import Rows


@dataclass(frozen=True)
class Layout:
    """All that a search of the core needs. It holds only arrays and numbers, so it can be sent elsewhere."""

    graph: Graph
    free: LinkSet
    chosen: LinkSet
    known: Rows  # the user's rows and the root's cuts
    precision: Precision

    @classmethod
    def of(cls, problem: Problem, edges: Ints, cuts: Sequence[Inequality] = ()) -> Layout:
        """`edges` ascend and hold the built links, which are no rivals. All networks keep the `cuts`."""
        instance, costs = problem.instance, problem.costs[edges].astype(float)
        is_acyclic = (
            instance.requirement.paths == 1 and not problem.has_own_rules and bool((costs >= 0).all())
        )
        # Built links may hold cycles. The tree is one on what is left when they are contracted.
        joining = instance.built if is_acyclic else instance.built[:0]
        site_of = components(instance.node_count, instance.tails[joining], instance.heads[joining])
        tails, heads = (site_of[ends[edges]].astype(np.int64) for ends in (instance.tails, instance.heads))
        sites, is_proper = int(site_of.max()) + 1, tails != heads

        stars = np.zeros((sites, len(edges)), dtype=bool)
        stars[tails, np.arange(len(edges))] = stars[heads, np.arange(len(edges))] = is_proper
        rivals = _rival_table(instance.conflicts.restricted_to(edges), len(edges))
        paths = instance.requirement.paths if sites > 1 else 0
        graph = Graph(int(paths), is_acyclic, tails, heads, costs, link_sets(stars), link_sets(rivals))

        built = locate(instance.built, edges)[1]
        free = is_proper & instance.usable[edges] & ~built & ~rivals[built].any(axis=0)
        matrix, sides = _matrix([*problem.rows, *cuts], Columns(instance, edges))
        if paths == 1:  # n − 1 links or more, and in a tree no more
            signs = np.array([1.0, -1.0] if is_acyclic else [1.0])
            matrix = sparse.vstack([matrix, sparse.csr_array(np.outer(signs, is_proper))], "csr")
            sides = np.append(sides, signs * (sites - 1))
        return cls(graph, link_sets(free), link_sets(built), as_rows(matrix, sides), problem.precision)

    @property
    def links(self) -> int:
        return len(self.graph.costs)

    @property
    def sites(self) -> int:
        return len(self.graph.stars)

    def cutoff(self, upper: float) -> float:
        """A node with a higher bound holds no network that counts as better than this value."""
        if upper == np.inf:
            return upper
        return min(self.precision.just_below(upper), upper - self.precision.tolerance(upper))


def link_sets(masks: Mask) -> LinkSet:
    """The last axis, packed into words."""
    packed = np.packbits(masks, axis=-1, bitorder="little")
    words = np.zeros((*masks.shape[:-1], max(-(-masks.shape[-1] // 64), 1)), dtype="<i8")
    words.view(np.uint8)[..., : packed.shape[-1]] = packed
    return words.astype(np.int64, copy=False)


def members(links: LinkSet) -> Ints:
    return np.flatnonzero(np.unpackbits(links.astype("<i8").view(np.uint8), bitorder="little"))


def as_rows(matrix: sparse.csr_array, sides: Floats) -> Rows:
    entries = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data.astype(float)
    return Rows(*entries, sides.astype(float), np.array([len(sides)], dtype=np.int64))


def _matrix(rows: Sequence[Inequality], columns: Columns) -> tuple[sparse.csr_array, Floats]:
    dense = np.array([row.sign * row.dense(columns) for row in rows]).reshape(len(rows), len(columns))
    return sparse.csr_array(dense), np.array([row.sign * row.rhs for row in rows], dtype=float)


def _rival_table(conflicts: Conflicts, size: int) -> Mask:
    table = np.zeros((size, size), dtype=bool)
    first, second = conflicts.pairs.T
    table[first, second] = table[second, first] = True
    for group in conflicts.groups.values():
        table[np.ix_(group, group)] = True
    np.fill_diagonal(table, False)
    return table
