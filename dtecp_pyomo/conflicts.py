"""The conflict graph: which edges exclude each other."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Set
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import NO_INTS, Ints, locate


class Conflicts:
    """Pairs and named groups of edge positions. A network holds at most one edge of each.

    A group stays one clique: nothing here expands it into pairs, except on a given few edges.
    """

    def __init__(self, pairs: ArrayLike = (), groups: Mapping[Any, ArrayLike] | None = None) -> None:
        self.pairs = _distinct(np.asarray(pairs, dtype=np.int64).reshape(-1, 2))
        self.groups: dict[Hashable, Ints] = {
            name: np.unique(np.asarray(members, dtype=np.int64)) for name, members in (groups or {}).items()
        }

        self._partner_sets: dict[int, frozenset[int]] = {}

    def __len__(self) -> int:
        return len(self.pairs) + len(self.groups)

    @cached_property
    def edges(self) -> Ints:
        """The edges that take part in a conflict, ascending."""
        return np.unique(np.concatenate([self.pairs.ravel(), *self.groups.values()]))

    def rivals(self, edge: int) -> Ints:
        """The edges in conflict with this one, ascending."""
        paired = self._partners.get(edge, NO_INTS)
        if edge not in self._groups_of:
            return paired
        rivals = np.unique(np.concatenate([paired, *self._groups_of[edge]]))
        return rivals[rivals != edge]

    def rivals_in(self, edge: int, edges: Set[int]) -> Set[int]:
        """Those of some edges that are in conflict with this one."""
        if edge in self._groups_of:
            return edges & set(self.rivals(edge).tolist())
        if edge not in self._partner_sets:
            self._partner_sets[edge] = frozenset(self.rivals(edge).tolist())
        return edges & self._partner_sets[edge]

    def counts(self, edge_count: int) -> Ints:
        """Roughly how many rivals each edge has: one that two rules name counts twice."""
        counts = np.bincount(self.pairs.ravel(), minlength=edge_count)
        for members in self.groups.values():
            counts[members] += len(members) - 1
        return counts

    def among(self, edges: Ints) -> Ints:
        """The conflicting pairs within some ascending edges, as places in that array."""
        first = np.flatnonzero(locate(self.edges, edges)[1])
        if not len(first):
            return NO_INTS.reshape(0, 2)
        rivals = [self.rivals(edge) for edge in edges[first].tolist()]
        first = np.repeat(first, [len(others) for others in rivals])
        place = np.full(self.edges[-1] + 1, -1) if self.edges[-1] < 20_000 else None
        if place is None:
            second, present = locate(edges, np.concatenate(rivals))
        else:  # a table beats binary search, and this runs in every callback
            low = edges[: np.searchsorted(edges, len(place))]
            place[low] = np.arange(len(low))
            second = place[np.concatenate(rivals)]
            present = second >= 0
        keep = present & (first < second)
        return np.column_stack([first[keep], second[keep]])

    def restricted_to(self, edges: Ints) -> "Conflicts":
        """The conflicts within some ascending edges, renumbered by their places in that array."""
        places, present = locate(edges, self.pairs)
        groups = {}
        for name, members in self.groups.items():
            member_places, kept = locate(edges, members)
            if kept.sum() > 1:
                groups[name] = member_places[kept]
        return Conflicts(places[present.all(axis=1)], groups)

    def between(self, lines: Ints) -> "Conflicts":
        """Without the conflicts among parts of one line. `lines` gives the line of each edge.

        A group keeps one part of each line, and pairs take over for the others.
        """
        pairs, groups = [self.pairs], {}
        for name, members in self.groups.items():
            groups[name] = members[np.unique(lines[members], return_index=True)[1]]
            others = np.setdiff1d(members, groups[name])
            pairs.append(np.column_stack([np.repeat(others, len(members)), np.tile(members, len(others))]))
        united = np.concatenate(pairs)
        return Conflicts(united[lines[united[:, 0]] != lines[united[:, 1]]], groups)

    @cached_property
    def _partners(self) -> dict[int, Ints]:
        arcs = np.concatenate([self.pairs, self.pairs[:, ::-1]])
        arcs = arcs[np.lexsort((arcs[:, 1], arcs[:, 0]))]
        edges, starts = np.unique(arcs[:, 0], return_index=True)
        return dict(zip(edges.tolist(), np.split(arcs[:, 1].copy(), starts[1:]), strict=False))

    @cached_property
    def _groups_of(self) -> dict[int, list[Ints]]:
        groups_of = defaultdict(list)
        for members in self.groups.values():
            for edge in members.tolist():
                groups_of[edge].append(members)
        return dict(groups_of)


def _distinct(pairs: Ints) -> Ints:
    """Each unordered pair once, the smaller position first."""
    keys = np.unique(pairs.min(axis=1) << 32 | pairs.max(axis=1))
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
