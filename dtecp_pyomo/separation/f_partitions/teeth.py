"""From a handle to its disjunctive F-partition inequality: choosing the teeth.

The handle H is V₁ ∪ … ∪ V_p. A tooth is an edge of F or a clique K_i, within δ(H).
"""

from dataclasses import replace

import numpy as np

from ...arrays import Ints, Mask
from ..conflicts.support import extend_clique, support_conflicts
from ..protocol import MIN_VIOLATION, Inequality, Point


def f_partition_row(point: Point, members: Ints, parts: Ints) -> Inequality | None:
    """The inequality of these node sets, laid out as in `Inequality`, if the best teeth make it violated."""
    support, inside = point.support, np.zeros(point.instance.node_count, dtype=bool)
    inside[members] = np.count_nonzero(parts, axis=0) % 2
    teeth = _best_teeth(point, inside[support.tails] != inside[support.heads])
    if len(teeth) % 2 == 0:
        return None
    rhs = int(parts.max(axis=1).sum()) - len(teeth) // 2
    row = Inequality(point.instance, ">=", rhs, members=members, parts=parts, family="f_partition")
    if row.violation(point) + sum(point.weights[place] for tooth in teeth for place in tooth) < MIN_VIOLATION:
        return None
    edges = _grown(point, inside, [[int(support.edges[place]) for place in tooth] for tooth in teeth])
    return replace(row, edges=edges, weights=np.full(len(edges), -1.0))


def _best_teeth(point: Point, leaving: Mask) -> list[list[int]]:
    """An odd number of disjoint cliques of δ(H), as places in the support: those that weigh most."""
    places = leaving.nonzero()[0]
    value = dict(zip(places.tolist(), point.weights[places].tolist(), strict=True))
    pairs = point.derived(support_conflicts)
    rivals = set(map(tuple, pairs[leaving[pairs].all(axis=1)].tolist())) if len(pairs) else set()
    cliques: list[list[int]] = []
    for place in sorted(value, key=value.__getitem__, reverse=True):
        for clique in cliques if rivals else ():
            if all((min(place, other), max(place, other)) in rivals for other in clique):
                clique.append(place)
                break
        else:
            cliques.append([place])
    excess = [sum(value[place] for place in clique) - 0.5 for clique in cliques]
    chosen = [amount > 0 for amount in excess]
    if cliques and sum(chosen) % 2 == 0:
        cheapest = min(range(len(cliques)), key=lambda index: abs(excess[index]))
        chosen[cheapest] = not chosen[cheapest]
    return [clique for clique, taken in zip(cliques, chosen, strict=True) if taken]


def _grown(point: Point, inside: Mask, teeth: list[list[int]]) -> Ints:
    """The edges of the teeth, each grown to a maximal clique within δ(H). That never weakens the row."""
    conflicts, columns = point.instance.conflicts, point.columns
    taken = [edge for tooth in teeth for edge in tooth]
    contested = [tooth for tooth in teeth if len(conflicts.rivals(tooth[0]))]
    if contested:
        leaving = columns.edges[inside[columns.tails] != inside[columns.heads]]
        free = set(leaving.tolist()).difference(taken)
        for tooth in contested:
            added = extend_clique(conflicts, tooth, free)[len(tooth) :]
            free.difference_update(added)
            taken += added
    return np.sort(taken)
