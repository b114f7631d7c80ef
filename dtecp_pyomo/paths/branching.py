"""What to branch on, at a fractional point.

A junction that half a path passes either lies on a ring with the terminals, and so is as good as one, or on
no path at all. That moves the bound far more than to pay for half a link, so links are the last resort.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Floats
from ..separation.protocol import MIN_VIOLATION, ZERO
from .master import Column
from .town import Town
from .tree import Branching, Decision


def branchings(
    town: Town, flows: Sequence[tuple[Column, float]], loads: Floats, x: Floats
) -> list[Branching]:
    ranked = list(_on_junctions(town, flows, loads)) or list(_on_links(town, x))
    return [branching for _, branching in sorted(ranked, key=lambda entry: -entry[0])]


def _on_junctions(
    town: Town, flows: Sequence[tuple[Column, float]], loads: Floats
) -> Iterator[tuple[float, Branching]]:
    """The middle of each stretch of junctions that the same paths pass. A long stretch ranks high."""
    shares, passing, stretches = town.streets.degrees(loads) / 2, defaultdict(list), defaultdict(list)
    for place, (column, flow) in enumerate(flows):
        for junction in column.junctions if flow < 1 - ZERO else ():
            passing[junction].append(place)
    for junction, places in passing.items():
        if MIN_VIOLATION < shares[junction] < 1 - MIN_VIOLATION:
            stretches[tuple(places)].append(junction)
    for (first, *_), junctions in stretches.items():
        path = flows[first][0]
        along = np.append(0, town.lengths[path.items].cumsum())[[path.junctions.index(j) for j in junctions]]
        middle = junctions[np.abs(2 * along - along.min() - along.max()).argmin()]
        rank = (np.ptp(along) + 1) * shares[middle] * (1 - shares[middle])
        yield rank, (Decision(avoided=(middle,)), Decision(joined=(middle,)))


def _on_links(town: Town, x: Floats) -> Iterator[tuple[float, Branching]]:
    for link in np.setdiff1d(np.flatnonzero((x > ZERO) & (x < 1 - ZERO)), town.certain).tolist():
        rank = (abs(town.costs[link]) + 1) * x[link] * (1 - x[link])
        yield rank, (Decision(links=((link, 0),)), Decision(links=((link, 1),)))
