"""Disjunctive F-partition inequalities.

The handle H is V₁ ∪ … ∪ V_p, each V_i a node of a minor. A tooth is an edge of F or a clique K_i, in δ(H).
"""

from collections.abc import Iterable, Iterator

import numpy as np

from ..arrays import Floats, Ints, Mask, bucket, locate
from .conflict_support import extend_clique, support_conflicts
from .graphs import components, light_cuts, make_graph
from .protocol import MIN_VIOLATION, ZERO, Inequality, Point
from .reductions import Minor, reduced_graph, shrinking_levels, support_graph

_NAME = "f_partition"
_LARGEST_TREE = 300  # nodes; a larger fractional component is split at its lightest edges


class FPartitionSeparator:
    """Minimum odd cuts, on the reduced graph and on the graphs that shrinking gives."""

    name = _NAME
    lazy = False

    def separate(self, point: Point) -> Iterator[Inequality]:
        if not point.is_integer:
            handles = ((minor, handle) for minor in _minors(point) for handle in _odd_cut_handles(point, minor))
            yield from _violated_rows(point, handles)


class PaperFPartitionSeparator:
    """The paper's heuristic: odd cycles of fractional edges through tight nodes of the reduced graph."""

    name = _NAME
    lazy = False

    def separate(self, point: Point) -> Iterator[Inequality]:
        minor = point.derived(reduced_graph)
        yield from _violated_rows(point, ((minor, handle) for handle in _odd_cycle_handles(minor)))


import os
MODE = os.environ.get("FP", "rg")
def _minors(point: Point) -> Iterator[Minor]:
    if "r" in MODE: yield point.derived(reduced_graph)
    if "p" in MODE: yield point.derived(support_graph)
    if "g" in MODE or "a" in MODE:
        plain = point.derived(support_graph)
        levels = point.derived(shrinking_levels)
        label = plain.node_of.copy()
        for low, high in zip(levels, levels[1:]):
            parent = np.empty(low.size, dtype=int)
            parent[low.node_of] = high.node_of
            gain = np.bincount(parent, low.degrees - 2) - (high.degrees - 2) > 1e-3
            if high.size < 4: break
            if gain.any():
                label = np.where(gain[high.node_of], label.max() + 1 + high.node_of, label)
                label = np.unique(label, return_inverse=True)[1]
                yield plain.contract(label)
                if "g" in MODE: break
    if "l" in MODE:
        plain = point.derived(support_graph)
        for level in point.derived(shrinking_levels)[1:]:
            if level.size > 3: yield plain.contract(level.node_of)


def _odd_cut_handles(point: Point, minor: Minor) -> Iterator[Ints]:
    """Handles with Σ (x(δ(v)) − 2) + Σ_F (1 − x_e) + x(δ(H) ∖ F) < 1 for some odd F."""
    capacity = np.minimum(minor.weights, 1 - minor.weights)
    slack = np.maximum(minor.degrees - 2, 0)
    heavy = minor.weights > 0.5
    odd = np.bincount(np.concatenate([minor.tails[heavy], minor.heads[heavy]]), minlength=minor.size) % 2
    fractional = (capacity > ZERO).nonzero()[0]
    tails, heads, capacity = minor.tails[fractional], minor.heads[fractional], capacity[fractional]
    rivals, savings = _merged_teeth(point, minor.places[fractional])

    for nodes in _pieces(minor.size, tails, heads, capacity):
        # Node 0 of the small graph stands for V₀: all other nodes, and the slack of these.
        place = np.zeros(minor.size, dtype=np.intp)
        place[nodes] = np.arange(1, len(nodes) + 1)
        touching = (place[tails] != place[heads]).nonzero()[0]
        loose = nodes[slack[nodes] > ZERO]
        small_tails = np.concatenate([place[tails[touching]], place[loose]])
        small_heads = np.concatenate([place[heads[touching]], np.zeros_like(loose)])
        weights = np.concatenate([capacity[touching], slack[loose]])
        here, both = locate(touching, rivals)
        both = both.all(axis=1)
        sides = light_cuts(len(nodes) + 1, small_tails, small_heads, weights, 1 + savings[both].max(initial=0))
        crossing = sides[:, small_tails] != sides[:, small_heads]
        flips = np.where(crossing[:, : len(touching)], 1 - 2 * capacity[touching], 1).min(axis=1, initial=1)
        totals = crossing @ weights + np.where(sides[:, 1:] @ odd[nodes] % 2, 0, flips)
        if both.any():  # merging teeth changes their parity too, so leave that for `_row` to judge
            saved = (crossing[:, here[both]].all(axis=2) * savings[both]).max(axis=1)
            totals = np.where(saved > 0, crossing @ weights - saved, totals)
        for side in sides[totals < 1 - 2 * MIN_VIOLATION]:
            yield nodes[side[1:]]


def _merged_teeth(point: Point, places: Ints) -> tuple[Ints, Floats]:
    """The rivals among some ascending places of the support, and what each pair saves as one tooth."""
    pairs = point.derived(support_conflicts)
    found, present = locate(places, pairs)
    values = point.weights[pairs]
    savings = np.minimum(values, 1 - values).sum(axis=1) - np.abs(1 - values.sum(axis=1))
    useful = present.all(axis=1) & (savings > ZERO) & (os.environ.get("MT", "1") == "1")
    return found[useful], savings[useful]


def _pieces(size: int, tails: Ints, heads: Ints, capacity: Floats) -> Iterator[Ints]:
    """The components of the fractional edges: no handle gains by spanning two."""
    label = components(size, tails, heads)
    for floor in (0.1, 0.2, 0.3, 0.4, 0.49):
        large = np.bincount(label)[label[tails]] > _LARGEST_TREE
        if not large.any():
            break
        keep = (label[tails] == label[heads]) & (~large | (capacity > floor))
        label = components(size, tails[keep], heads[keep])
    starts, order = bucket(label, size)
    for piece in (np.diff(starts) > 1).nonzero()[0].tolist():
        yield order[starts[piece] : starts[piece + 1]]


def _odd_cycle_handles(minor: Minor) -> Iterator[Ints]:
    """Label a search forest by depth: an edge within one level closes an odd cycle."""
    tight = np.abs(minor.degrees - 2) < MIN_VIOLATION
    usable = (minor.weights < 1 - ZERO) & tight[minor.tails] & tight[minor.heads]
    tails, heads = minor.tails[usable], minor.heads[usable]
    roots = np.unique(components(minor.size, tails, heads), return_index=True)[1]
    top = np.full(len(roots), minor.size)  # one extra node above all roots makes the forest one search
    graph = make_graph(minor.size + 1, np.concatenate([tails, top]), np.concatenate([heads, roots]))
    order, _, parents = graph.bfs(minor.size)
    depth = [0] * len(order)
    for node in order[1:]:
        depth[node] = depth[parents[node]] + 1
    for left, right in zip(tails.tolist(), heads.tolist(), strict=True):
        if depth[left] == depth[right]:
            cycle = []
            while left != right:
                cycle += [left, right]
                left, right = parents[left], parents[right]
            yield np.array([*cycle, left])


def _violated_rows(point: Point, handles: Iterable[tuple[Minor, Ints]]) -> Iterator[Inequality]:
    seen = set()
    for minor, handle in handles:
        part = np.zeros(minor.size, dtype=np.int32)
        part[np.sort(handle)] = np.arange(1, len(handle) + 1)
        part = part[minor.node_of]
        if len(handle) < minor.size and part.tobytes() not in seen:
            seen.add(part.tobytes())
            if row := _row(point, part, len(handle)):
                yield row


def _row(point: Point, part: Ints, part_count: int) -> Inequality | None:
    """The inequality of this partition with its best teeth, if the point violates it."""
    support, inside = point.support, part > 0
    teeth = _teeth(point, inside[support.tails] != inside[support.heads])
    between = part[support.tails] != part[support.heads]
    between[[place for tooth in teeth for place in tooth]] = False
    rhs = part_count - len(teeth) // 2
    if len(teeth) % 2 == 0 or point.weights[between].sum() > rhs - MIN_VIOLATION:
        return None
    edges = _grown(point, inside, [support.edges[tooth].tolist() for tooth in teeth])
    members = inside.nonzero()[0]
    return Inequality(point.instance, ">=", rhs, edges, np.full(len(edges), -1.0), members, part[members], _NAME)


def _teeth(point: Point, leaving: Mask) -> list[list[int]]:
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
    free = None
    for tooth in teeth:
        if len(conflicts.rivals(tooth[0])):
            if free is None:
                free = columns.edges[inside[columns.tails] != inside[columns.heads]].tolist()
            candidates = np.array([edge for edge in free if edge not in taken], dtype=np.int64)
            taken += extend_clique(conflicts, tooth, candidates)[len(tooth) :]
    return np.sort(taken)
