"""One path: the directed cut bound of a Steiner tree, by Wong's dual ascent (1984).

Direct the tree away from a root. Then an arc enters each set of junctions that holds a terminal and no root.
Take the junctions from which arcs of no residual length reach one terminal. While no root is among them, the
bound rises by the shortest residual length of an arc into the set, and each such arc gives up as much.
The path LP is of little use here, since half a ring would meet its cuts.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..search.state import State
from .steiner import steiner_forest
from .town import Town
from .tree import Branching, Decision, Floors

_ROOTS_TRIED = 5  # at the root of the tree: the bound and the floors vary with the choice


@dataclass(frozen=True, eq=False)
class AscentNode:
    bound: float
    joined: tuple[int, ...]
    avoided: tuple[int, ...]
    closed: Mask
    tree: Ints  # the streets of a Steiner tree along the arcs of no residual length


class DualAscent:
    def __init__(self, state: State, town: Town) -> None:
        self._state, self._town, streets = state, town, town.streets
        self._tails, self._heads = (
            np.append(streets.tails, streets.heads),
            np.append(streets.heads, streets.tails),
        )
        self._floors = np.full(len(streets), -np.inf)
        self._bound, self._ascents = -math.inf, 0
        requirement = town.instance.requirement
        self._tree_suffices = not (requirement.site_failures or requirement.risks)

    def root(self) -> AscentNode:
        ledger, node = self._state.ledger, AscentNode(-math.inf, (), (), self._town.closed, np.empty(0, int))
        for _ in range(_ROOTS_TRIED):
            if not ledger.proven:
                node, floors = self._ascended(node)
                self._bound, self._floors = node.bound, np.maximum(self._floors, floors)
                ledger.prove(min(node.bound, ledger.upper))
        return node

    def child(self, parent: AscentNode, decision: Decision) -> AscentNode:
        closed = parent.closed | self._town.closed | self._town.streets.touching(decision.avoided)
        joined, avoided = parent.joined + decision.joined, parent.avoided + decision.avoided
        return self._ascended(AscentNode(parent.bound, joined, avoided, closed, parent.tree))[0]

    def branchings(self, node: AscentNode) -> Sequence[Branching]:
        """On the junction at which the node's tree branches most."""
        streets = self._town.streets
        degrees = streets.degrees(self.sketch(node) + 1e-3 * ~node.closed)
        degrees[[*streets.terminals, *node.joined, *node.avoided]] = 0
        junction = int(degrees.argmax())
        return [(Decision(avoided=(junction,)), Decision(joined=(junction,)))] if degrees[junction] else []

    def floors(self) -> Floors:
        return Floors(self._floors, self._bound + self._town.costs.clip(0))

    def sketch(self, node: AscentNode) -> Floats:
        return np.bincount(node.tree, minlength=len(self._town.streets)).astype(float)

    def _ascended(self, node: AscentNode) -> tuple[AscentNode, Floats]:
        """The node after one more ascent, from other roots than the last, and the floors of its streets."""
        town, ledger = self._town, self._state.ledger
        terminals = np.append(town.streets.terminals, node.joined).astype(int)
        order = np.roll(town.streets.terminals, 7 * self._ascents)
        roots = order[np.unique(town.streets.pieces[order], return_index=True)[1]]
        leaves, self._ascents = np.setdiff1d(terminals, roots), self._ascents + 1
        gain, residual = self._ascend(np.tile(np.where(node.closed, np.inf, town.lengths), 2), roots, leaves)
        bound, floors, tree = town.least_cost + gain, np.full(len(node.closed), -np.inf), node.tree
        if gain < math.inf:
            tree = self._steiner_tree(residual, roots, terminals)
            self._state.best.offer(town.network_of(tree))
            if self._tree_suffices:
                arriving = town.router.nearest(residual, roots)[0]
                leaving = town.router.nearest(np.roll(residual, len(floors)), leaves)[0]
                floors = bound + (arriving[self._tails] + residual + leaving[self._heads]).reshape(2, -1).min(
                    axis=0
                )
        closed = node.closed | (floors > ledger.cutoff)
        return AscentNode(max(bound, node.bound), node.joined, node.avoided, closed, tree), floors

    def _ascend(self, lengths: Floats, roots: Ints, leaves: Ints) -> tuple[float, Floats]:
        """The sum of the duals, and the arcs' residual lengths. The set with the fewest arcs goes first."""
        residual, tails, total = lengths.tolist(), self._tails.tolist(), 0.0
        entering: list[list[int]] = [[] for _ in range(self._town.streets.junction_count)]
        for arc, head in zip(
            np.flatnonzero(lengths < np.inf).tolist(), self._heads[lengths < np.inf].tolist(), strict=True
        ):
            entering[head].append(arc)
        active = {*roots.tolist(), *leaves.tolist()}
        waiting = sorted((len(entering[leaf]), leaf, {leaf}, entering[leaf]) for leaf in leaves.tolist())
        while waiting:
            self._state.clock.checkpoint()
            _, leaf, inside, arcs = heapq.heappop(waiting)
            arcs, is_reached = list(arcs), False
            for arc in arcs:  # the list grows with the set
                if not residual[arc] and (tail := tails[arc]) not in inside:
                    if is_reached := tail in active:
                        break
                    inside.add(tail)
                    arcs += entering[tail]
            if is_reached:  # from a root, or from a terminal whose own set will be
                active.remove(leaf)
                continue
            arcs = [arc for arc in arcs if tails[arc] not in inside]
            if not arcs:
                return math.inf, lengths
            if not waiting or len(arcs) <= 1.25 * waiting[0][0]:
                step = min(map(residual.__getitem__, arcs))
                total += step
                for arc in arcs:
                    residual[arc] -= step
            heapq.heappush(waiting, (len(arcs), leaf, inside, arcs))
        return total, np.array(residual)

    def _steiner_tree(self, residual: Floats, roots: Ints, terminals: Ints) -> Ints:
        """A tree on the arcs of no residual length, and then on all streets, through the same branchings."""
        town, streets = self._town, self._town.streets
        reached = town.router.nearest(residual, roots)[0] == 0
        is_tight = ((residual == 0) & reached[self._tails]).reshape(2, -1).any(axis=0)
        tree = steiner_forest(town, np.where(is_tight, town.lengths, np.inf), terminals)
        weights = np.where(town.closed, np.inf, town.lengths)
        while True:
            forks = np.flatnonzero(streets.counts(tree) > 2)
            other = steiner_forest(town, weights, np.union1d(streets.terminals, forks))
            if town.lengths[other].sum() >= town.lengths[tree].sum():
                return tree
            tree = other
