"""From node sets to their disjunctive F-partition inequality: choosing the teeth.

The handle H is the sites in an odd number of the sets. A tooth is an edge of F or a clique K_i, within δ(H).
"""

from dataclasses import replace

import numpy as np

from ...arrays import Ints, Mask
from ..conflicts.support import extend_clique, support_conflicts
from ..protocol import MIN_VIOLATION, Inequality, Point


def f_partition_row(point: Point, members: Ints, parts: Ints, demand: int) -> Inequality | None:
    """The inequality of some node sets, if the best teeth make it violated.

    The sets are laid out as in `Inequality`, and their cuts need `demand` links in all.
    """
    support, inside = point.support, np.zeros(point.instance.node_count, dtype=bool)
    inside[members] = np.count_nonzero(parts, axis=0) % 2
    teeth = _best_teeth(point, inside[support.tails] != inside[support.heads], demand)
    if (demand - len(teeth)) % 2 == 0:
        return None
    row = Inequality(point.instance, ">=", (demand - len(teeth) + 1) // 2, members=members, parts=parts)
    if row.violation(point) + sum(point.weights[place] for tooth in teeth for place in tooth) < MIN_VIOLATION:
        return None
    edges = _grown(point, inside, [[int(support.edges[place]) for place in tooth] for tooth in teeth])
    return replace(row, edges=edges, weights=np.full(len(edges), -1.0))


def _best_teeth(point: Point, leaving: Mask, demand: int) -> list[list[int]]:
    """The heaviest disjoint cliques of δ(H) whose number makes the demand odd, as places in the support."""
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
    if cliques and (demand - sum(chosen)) % 2 == 0:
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
    return np.array(sorted(taken), dtype=np.intp)
