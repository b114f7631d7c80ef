"""Minimum odd cuts (Padberg and Rao, 1982), each of which gives a violated F-partition inequality.

The graph has a node for each item of the laminar family. A cut of it pays the slack of each set that it parts
from its parent, and for each link that it crosses the cheaper of two bounds: x, or 1 − x as a tooth. A link
above ½ is *odd*, and so is a set with an odd demand. A cut must cross an odd number of those, or else take
the dearer bound on one link. As for blossom inequalities, the candidates are the cuts of a Gomory–Hu tree.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask, bucket, locate
from ...graph.algorithms import components, light_cuts
from ..conflicts.support import support_conflicts
from ..protocol import MIN_VIOLATION, ZERO, Point
from .laminar import LaminarFamily

# A Gomory–Hu tree takes quadratic time, so a piece with more nodes is split at ever heavier edges.
_LARGEST_PIECE = 300
_SPLIT_AT = (0.1, 0.2, 0.3, 0.4, 0.49)
_HEAVIEST_CUT = 1 - 2 * MIN_VIOLATION


class OddCut(NamedTuple):
    rank: float  # lowest for a sparse row that is much violated
    side: Ints  # ascending items of the family, without its root


@dataclass(frozen=True)
class _Graph:
    """The fractional links come first among its edges, and then the sets that have slack."""

    tails: Ints
    heads: Ints
    weights: Floats
    flip_costs: Floats  # to take the dearer bound; a set has none, and 1 is too much for any row
    odd: Ints  # 0 or 1 for each node
    rivals: Ints  # pairs of edges that are in conflict,
    savings: Floats  # and how much lighter each pair is as one tooth


def odd_cuts(point: Point, family: LaminarFamily) -> Iterator[OddCut]:
    graph = _graph(point, family)
    label = _pieces(graph, family.root)
    starts, order = bucket(label, len(label))
    sizes = np.diff(starts)
    for number in np.flatnonzero(sizes > 1).tolist():
        piece = order[starts[number] : starts[number + 1]]
        sides, totals = _cuts_within(graph, piece)
        for index in np.flatnonzero(totals < _HEAVIEST_CUT).tolist():
            side = piece[sides[index]]
            yield OddCut(len(side) ** 0.5 / (1 - totals[index]), side)
    # A tight set of tight parts is a piece by itself, and only an odd demand can make it odd.
    lone = (sizes[label] == 1) & (graph.odd == 1) & (family.slacks < _HEAVIEST_CUT)
    for item in family.site_count + np.flatnonzero(lone[family.site_count : family.root]):
        yield OddCut(1 / (1 - family.slacks[item]), np.array([item]))


def _graph(point: Point, family: LaminarFamily) -> _Graph:
    support, teeth, odd_sets = point.support, point.weights > 0.5, np.flatnonzero(family.demands % 2)
    odd_ends = support.tails[teeth], support.heads[teeth], odd_sets, family.parents[odd_sets]
    fractional, loose = np.flatnonzero(point.weights < 1 - ZERO), np.flatnonzero(family.slacks > ZERO)
    values = point.weights[fractional]
    rivals, savings = _merged_teeth(point, fractional)
    return _Graph(
        tails=np.append(support.tails[fractional], loose),
        heads=np.append(support.heads[fractional], family.parents[loose]),
        weights=np.append(np.minimum(values, 1 - values), np.minimum(family.slacks[loose], 1)),
        flip_costs=np.append(np.abs(1 - 2 * values), np.ones(len(loose))),
        odd=np.bincount(np.concatenate(odd_ends), minlength=family.root + 1) % 2,
        rivals=rivals,
        savings=savings,
    )


def _merged_teeth(point: Point, places: Ints) -> tuple[Ints, Floats]:
    """The rivals among some ascending places of the support, and what each pair saves as one tooth."""
    pairs = point.derived(support_conflicts)
    found, present = locate(places, pairs)
    values = point.weights[pairs]
    savings = np.minimum(values, 1 - values).sum(axis=1) - np.abs(1 - values.sum(axis=1))
    useful = present.all(axis=1) & (savings > ZERO)
    return found[useful], savings[useful]


def _pieces(graph: _Graph, root: int) -> Ints:
    """The component of each node, without the edges to the root. No handle gains by spanning two."""
    size, inner = root + 1, graph.heads != root
    tails, heads, weights = graph.tails[inner], graph.heads[inner], graph.weights[inner]
    label = components(size, tails, heads)
    for lightest in _SPLIT_AT:
        in_large = np.bincount(label)[label[tails]] > _LARGEST_PIECE
        if not in_large.any():
            break
        kept = (label[tails] == label[heads]) & (~in_large | (weights > lightest))
        label = components(size, tails[kept], heads[kept])
    return label


def _cuts_within(graph: _Graph, piece: Ints) -> tuple[Mask, Floats]:
    """The light cuts of one piece, as masks of its nodes, and what each weighs once it is made odd."""
    node = np.zeros(len(graph.odd), dtype=np.intp)  # node 0 stands for all that lies outside the piece
    node[piece] = np.arange(1, len(piece) + 1)
    edges = np.flatnonzero(node[graph.tails] != node[graph.heads])
    tails, heads = node[graph.tails[edges]], node[graph.heads[edges]]
    rivals, present = locate(edges, graph.rivals)
    rivals, savings = rivals[present.all(axis=1)], graph.savings[present.all(axis=1)]

    below = 1 + savings.max(initial=0)
    sides, weights = light_cuts(len(piece) + 1, tails, heads, graph.weights[edges], below)
    crossing, sides = sides[:, tails] != sides[:, heads], sides[:, 1:]
    cheapest_flip = np.where(crossing, graph.flip_costs[edges], 1).min(axis=1, initial=1)
    to_make_odd = np.where(sides @ graph.odd[piece] % 2, 0, cheapest_flip)
    # Merging two teeth changes their parity too, so such a cut is judged when its teeth are chosen.
    saved = (crossing[:, rivals].all(axis=2) * savings).max(axis=1, initial=0)
    return sides, weights + np.where(saved > 0, -saved, to_make_odd)
