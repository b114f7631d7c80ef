"""The sets of two or more links that split a design, though no part of them does."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from operator import xor

import numpy as np

from ..arrays import Ints
from ..instance import Instance
from .design import Design


@dataclass(frozen=True)
class ListingLimits:
    """A ring of n links has n²/2 pairs that split it, so the listing must end somewhere."""

    sets: int = 2_000
    tries: int = 50_000  # combinations of signatures, for sets of three links and more


LIMITS = ListingLimits()


def small_cuts(design: Design, most_links: int) -> tuple[list[tuple[int, ...]], bool]:
    """The minimal cuts of two to `most_links` links, the smallest first, and whether these are all."""
    alike: dict[int, list[int]] = defaultdict(list)
    for link, signature in sorted(design.signatures.items()):
        if signature:
            alike[signature].append(link)
    found: list[tuple[int, ...]] = []
    for tries, cut in enumerate(_candidates(design, alike, most_links)):
        if tries == LIMITS.tries or len(found) == LIMITS.sets:
            return found, False
        if cut:
            found.append(cut)
    return found, True


def decisive_cuts(instance: Instance, links: Ints, most_links: int) -> Iterator[tuple[int, ...]]:
    """Cuts from a Gomory–Hu tree: if `most_links` links can part two sites, one of these parts them."""
    from igraph import Graph  # slow to import, and seldom needed

    tails, heads = instance.tails[links], instance.heads[links]
    tree = Graph(instance.node_count, np.column_stack([tails, heads]).tolist()).gomory_hu_tree()
    for branch in tree.es.select(flow_gt=0.5, flow_lt=most_links + 0.5):
        halves = tree.copy()
        halves.delete_edges(branch.index)
        side = np.array(halves.connected_components().membership)
        yield tuple(links[side[tails] != side[heads]].tolist())


def _candidates(design: Design, alike: dict[int, list[int]], most_links: int) -> Iterator[tuple[int, ...]]:
    """Each cut once, and an empty tuple for each try that gave none."""
    for links in alike.values():
        yield from combinations(links, 2)
    for size in range(3, min(most_links, len(alike)) + 1):
        for signatures in combinations(sorted(alike), size - 1):
            last = reduce(xor, signatures)
            if last > signatures[-1] and last in alike:
                choices = [alike[signature] for signature in (*signatures, last)]
                if not design.pieces(links[0] for links in choices[1:]):
                    yield from (tuple(sorted(cut)) for cut in product(*choices))
            yield ()
