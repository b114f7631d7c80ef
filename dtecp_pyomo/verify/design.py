"""The pieces that a design falls into when some of its links fail, without searching it anew each time.

Grow a spanning forest. Each other link closes one cycle, and gets one bit. A link's *signature* has the bits
of the cycles that run over it. A cycle crosses a cut an even number of times, so a set of links is a cut
exactly if its signatures cancel. In a ring, all links have the signature 1, and any two are a cut. A bridge
has the signature 0, and is a cut alone.

The sites are numbered so that each subtree is one run of numbers. A side of a cut then holds the sites that
lie below an odd number of its links, which is a few such runs.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate, chain, pairwise

import numpy as np

from ..arrays import Ints
from ..instance import Instance

Runs = list[tuple[int, int]]  # a piece of the design, as half-open ranges of site numbers


class Design:
    def __init__(self, instance: Instance, links: Ints) -> None:
        self.served = instance.requirement.served(instance.node_count)
        columns = links.tolist(), instance.tails[links].tolist(), instance.heads[links].tolist()
        self.around: list[list[tuple[int, int]]] = [[] for _ in instance.nodes]  # (neighbour, link)
        for link, tail, head in zip(*columns, strict=True):
            self.around[tail].append((head, link))
            self.around[head].append((tail, link))
        self._grow_forest()
        self.signatures = self._signatures(zip(*columns, strict=True))

    def pieces(self, failed: Iterable[int]) -> dict[int, list[Runs]]:
        """For each island that these links split, by its root: the pieces that come off that root."""
        toggles: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for bit, cut in enumerate(self._cuts_within(failed)):
            for site in (self._below[link] for link in cut if link in self._below):
                for border in (self.numbers[site], self.numbers[site] + self._sizes[site]):
                    toggles[self.roots[site]][border] ^= 1 << bit
        return {root: _equal_runs(borders) for root, borders in toggles.items()}

    def served_in(self, piece: Runs) -> int:
        return sum(self._served_before[stop] - self._served_before[start] for start, stop in piece)

    def island(self, root: int) -> Runs:
        return [(self.numbers[root], self.numbers[root] + self._sizes[root])]

    def rest(self, root: int, pieces: Iterable[Runs]) -> Runs:
        """What these pieces leave of an island."""
        [(first, last)] = self.island(root)
        borders = [first, *chain.from_iterable(sorted(chain.from_iterable(pieces))), last]
        return [
            (start, stop) for start, stop in zip(borders[::2], borders[1::2], strict=True) if start < stop
        ]

    def places(self, piece: Runs) -> Runs:
        """A piece's served sites, as ranges of `served_in_order`."""
        return [(self._served_before[start], self._served_before[stop]) for start, stop in piece]

    @cached_property
    def served_in_order(self) -> list[int]:
        sites = np.argsort(self._number_array)
        return sites[self.served[sites]].tolist()

    def labels(self, pieces: Iterable[Runs]) -> Ints:
        """A label for each site: its piece if it is in one of these, and else its island."""
        by_number = self._root_by_number.copy()
        for label, piece in enumerate(pieces, len(by_number)):
            for start, stop in piece:
                by_number[start:stop] = label
        return by_number[self._number_array]

    @cached_property
    def numbers(self) -> list[int]:
        """Each site's number: just before those of its subtree."""
        numbers, next_child, next_root = [0] * len(self.roots), [0] * len(self.roots), 0
        for site in self._reached:
            if site == self.roots[site]:
                numbers[site], next_root = next_root, next_root + self._sizes[site]
            else:
                numbers[site] = next_child[self._parents[site]]
                next_child[self._parents[site]] += self._sizes[site]
            next_child[site] = numbers[site] + 1
        return numbers

    def _grow_forest(self) -> None:
        self.roots = roots = [-1] * len(self.around)
        self._parents = list(range(len(roots)))
        self._below: dict[int, int] = {}  # for each link of the forest, its lower end
        self._reached: list[int] = []  # parents first
        for root in (site for site in range(len(roots)) if roots[site] < 0):
            roots[root], island = root, [root]
            for site in island:
                for neighbour, link in self.around[site]:
                    if roots[neighbour] < 0:
                        roots[neighbour], self._parents[neighbour], self._below[link] = root, site, neighbour
                        island.append(neighbour)
            self._reached += island

    def _signatures(self, links: Iterable[tuple[int, int, int]]) -> dict[int, int]:
        """A closing link toggles its bit at both ends, so a subtree's sum holds the cycles that leave it."""
        signatures: dict[int, int] = {}
        leaving = [0] * len(self.roots)
        for link, tail, head in links:
            if link not in self._below:
                signatures[link] = bit = 1 << len(signatures)
                leaving[tail] ^= bit
                leaving[head] ^= bit
        for link, site in reversed(self._below.items()):
            signatures[link] = leaving[site]
            leaving[self._parents[site]] ^= leaving[site]
        return signatures

    def _cuts_within(self, links: Iterable[int]) -> Iterator[frozenset[int]]:
        """Minimal cuts that add up to every cut within these links, by Gaussian elimination."""
        pivots: dict[int, tuple[int, frozenset[int]]] = {}
        for link in filter(self.signatures.__contains__, links):
            signature, summed = self.signatures[link], frozenset([link])
            while pivot := pivots.get(signature.bit_length()):
                signature, summed = signature ^ pivot[0], summed ^ pivot[1]
            if signature:
                pivots[signature.bit_length()] = signature, summed
            else:
                yield summed

    @cached_property
    def _sizes(self) -> list[int]:
        sizes = [1] * len(self.roots)
        for site in reversed(self._below.values()):
            sizes[self._parents[site]] += sizes[site]
        return sizes

    @cached_property
    def _number_array(self) -> Ints:
        return np.array(self.numbers)

    @cached_property
    def _root_by_number(self) -> Ints:
        return np.array(self.roots)[np.argsort(self._number_array)]

    @cached_property
    def _served_before(self) -> list[int]:
        return [0, *accumulate(self.served[np.argsort(self._number_array)].astype(int).tolist())]


def _equal_runs(toggles: dict[int, int]) -> list[Runs]:
    """Sites are in one piece if they lie on the same side of each cut. Each cut toggles its own bit."""
    pieces: dict[int, Runs] = defaultdict(list)
    sides = 0
    for start, stop in pairwise(sorted(toggles)):
        sides ^= toggles[start]
        if sides:
            pieces[sides].append((start, stop))
    return list(pieces.values())
