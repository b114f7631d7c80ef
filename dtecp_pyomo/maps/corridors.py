"""Corridors: two links share one if a long stretch of one lies within some width of the other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays import NO_INTS, Floats, Ints
from ..instance import Corridor, Instance
from .distances import scales_at
from .polylines import MOST_NEAR_PAIRS, Crowded, Polylines, cross, dot, ratio

LONG = 10  # a stretch is long from this many widths on
MOST_PAIRS = 1_000_000
_MOST_MEMBERS = 5_000_000  # of all bundles
_MOST_NAMED = 6
_MORE_THAN_TOUCHING = 2.5  # widths; a line that merely crosses another lies within two
_NO_BREAK = 1e-3  # widths


class Stretches(NamedTuple):
    """Stretches of some lines, each within a width of another line."""

    lines: Ints
    others: Ints
    starts: Floats
    ends: Floats

    @property
    def lengths(self) -> Floats:
        return self.ends - self.starts

    def take(self, rows: Any) -> "Stretches":
        return Stretches(*(column[rows] for column in self))

    def united(self, width: float) -> tuple["Stretches", Ints]:
        """Those of the same two lines become one where they touch. Also gives the new row of each."""
        order = np.lexsort((self.starts, self.lines << 32 | self.others))
        own, count = self.take(order), len(order)
        if not count:
            return self, NO_INTS
        is_new_pair = np.r_[True, (np.diff(own.lines) != 0) | (np.diff(own.others) != 0)]
        # A running maximum of ranks restarts with each pair, and loses no digits.
        by_end = np.lexsort((own.ends, np.cumsum(is_new_pair)))
        ranks = np.empty(count, dtype=np.int64)
        ranks[by_end] = np.arange(count)
        reached = own.ends[by_end[np.maximum.accumulate(ranks)]]
        is_new = is_new_pair | np.r_[True, own.starts[1:] > reached[:-1] + _NO_BREAK * width]
        rows = np.empty(count, dtype=np.int64)
        rows[order] = np.cumsum(is_new) - 1
        return own.take(is_new)._replace(ends=reached[np.r_[is_new[1:], True]]), rows


class Bundle(NamedTuple):
    """All lines through one stretch, which is given along one of them."""

    members: tuple[int, ...]
    line: int
    start: float
    end: float


def alongside(lines: Polylines, others: Polylines, width: float) -> Stretches:
    """All stretches of the lines that lie within the width of one of the others. Raises `Crowded`."""
    found, count = [Stretches(NO_INTS, NO_INTS, np.empty(0), np.empty(0))], 0
    for own, near in others.near(lines, width):
        if lines is others:
            is_another = lines.owners[own] != lines.owners[near]
            own, near = own[is_another], near[is_another]
        lows, highs = _shares_within(lines, own, others, near, width)
        met = lows < highs
        own, near, lows, highs = own[met], near[met], lows[met], highs[met]
        starts, ends = (lines.alongs[own] + share * lines.step_lengths[own] for share in (lows, highs))
        batch = Stretches(lines.owners[own], others.owners[near], starts, ends)
        found.append(batch if count < MOST_NEAR_PAIRS / 4 else batch.united(width)[0])  # to save memory
        if (count := count + len(found[-1].lines)) > MOST_NEAR_PAIRS:
            raise Crowded
    return Stretches(*map(np.concatenate, zip(*found, strict=True))).united(width)[0]


def _shares_within(
    lines: Polylines, own: Ints, others: Polylines, near: Ints, width: float
) -> tuple[Floats, Floats]:
    """From where to where each segment lies in another's buffer, which is a rectangle and two discs.

    Shapely's buffers are polygons: they only approach the discs, and take far longer.
    """
    ys, other_ys = (both.vertices[[at, at + 1], 1] for both, at in ((lines, own), (others, near)))
    south = np.maximum(ys.min(axis=0), other_ys.min(axis=0))
    north = np.minimum(ys.max(axis=0), other_ys.max(axis=0))
    scales = scales_at((south + north) / 2, lines.geographic)
    steps, axes = lines.steps[own] * scales, others.steps[near] * scales
    middles = lines.seen_from(own, others.vertices[near] + others.steps[near] / 2) * scales
    squares, lengths = dot(steps, steps), np.hypot(*axes.T)
    with np.errstate(divide="ignore", invalid="ignore"):  # NaN stands for no share, and fmin passes over it
        lows, highs = np.full(len(own), -np.inf), np.full(len(own), np.inf)
        for product, half in ((dot, lengths**2 / 2), (cross, width * lengths)):
            rates, centres = product(steps, axes), product(middles, axes)
            bounds = (centres - half) / rates, (centres + half) / rates
            lows, highs = np.maximum(lows, np.minimum(*bounds)), np.minimum(highs, np.maximum(*bounds))
        lows, highs = (np.where(lows < highs, bound, np.nan) for bound in (lows, highs))
        for centres in (middles - axes / 2, middles + axes / 2):
            feet, halves = dot(centres, steps), np.sqrt(width**2 * squares - cross(centres, steps) ** 2)
            lows, highs = np.fmin(lows, (feet - halves) / squares), np.fmax(highs, (feet + halves) / squares)
    return lows.clip(0, 1), highs.clip(0, 1)


def shared_stretches(lines: Polylines, chains: Ints, width: float) -> Stretches:
    """The stretches that make corridors. Raises `Crowded`.

    The lines of one chain follow each other. Two chains that run together do so however short their lines
    are, so a stretch also counts if it is much of a line and lies in a long stretch of the chains.
    """
    found = alongside(lines, lines, width)
    offsets = lines.offsets[found.lines]
    whole = Stretches(chains[found.lines], chains[found.others], found.starts + offsets, found.ends + offsets)
    whole, rows = whole.united(width)
    in_long = ((whole.lengths > LONG * width) & (whole.lines != whole.others))[rows]
    shorter = np.minimum(lines.lengths[found.lines], lines.lengths[found.others])
    is_much = (found.lengths > _MORE_THAN_TOUCHING * width) & (ratio(found.lengths, shorter) >= 0.5)
    found = found.take((found.lengths > LONG * width) | (in_long & is_much))
    if len(found.lines) > 2 * MOST_PAIRS:
        raise Crowded
    return found


def corridors_of(
    instance: Instance, links: Ints, lines: Polylines, stretches: Stretches, width: float
) -> list[Corridor]:
    """The corridors that the stretches make, named after their links. `lines` has the links' routes."""
    corridors: list[Corridor] = []
    taken = set(instance.requirement.risks) - {known.name for known in instance.corridors}
    by_members = _bundles(lines, stretches, width)
    routes = iter(_routes_of(lines, [bundle for found in by_members.values() for bundle in found]))
    for members, found in by_members.items():
        own = np.sort(links[list(members)])
        name = " + ".join(str(instance.edge_ids[link]) for link in own[:_MOST_NAMED].tolist())
        name += f" + {len(own) - _MOST_NAMED} more" * (len(own) > _MOST_NAMED)
        name += f" ({len(corridors) + 1})" * (name in taken)
        taken.add(name)
        length = sum(bundle.end - bundle.start for bundle in found)
        corridors.append(Corridor(name, own, tuple(islice(routes, len(found))), length))
    return corridors


def _routes_of(lines: Polylines, bundles: Sequence[Bundle]) -> list[Floats]:
    owners = np.array([bundle.line for bundle in bundles], dtype=np.int64)
    return lines.stretches(owners, *np.array([bundle[2:] for bundle in bundles]).reshape(-1, 2).T)


def _bundles(lines: Polylines, stretches: Stretches, width: float) -> dict[tuple[int, ...], list[Bundle]]:
    """For each set of lines that is all there is in some stretch, these stretches. Raises `Crowded`."""
    found, members = [], 0
    bounds = np.flatnonzero(np.diff(stretches.lines, prepend=-1, append=-1)).tolist()
    rows = list(zip(*(column.tolist() for column in stretches), strict=True))
    for first, last in pairwise(bounds):
        for bundle in _sweep(rows[first:last], width):
            found.append(bundle)
            if (members := members + len(bundle.members)) > _MOST_MEMBERS:
                raise Crowded
    # Each member sees the same stretch, and one at the edge of a wide corridor sees only some of the others.
    found.sort(key=lambda bundle: (-len(bundle.members), bundle.line))
    drawn = Polylines.of(_routes_of(lines, found), lines.geographic)
    feet = drawn.feet(drawn.locate(np.arange(len(found)), drawn.lengths / 2)[1], width * (1 + _NO_BREAK))
    feet = feet.take(feet.lines < feet.points)
    is_repeat, sets = [False] * len(found), [frozenset(bundle.members) for bundle in found]
    for later, earlier in np.unique(np.c_[feet.points, feet.lines], axis=0).tolist():
        is_repeat[later] = is_repeat[later] or (not is_repeat[earlier] and sets[later] <= sets[earlier])
    by_members = defaultdict(list)
    for bundle, repeats in zip(found, is_repeat, strict=True):
        if not repeats:
            by_members[bundle.members].append(bundle)
    return dict(sorted(by_members.items()))


def _sweep(stretches: Sequence[tuple[int, int, float, float]], width: float) -> Iterator[Bundle]:
    """Along one line: the maximal cliques of the stretches, and the smaller sets that hold for long.

    Each stretch is trimmed first, so that two which only touch at their ends are no clique.
    """
    line, events = stretches[0][0], []
    for row, (_, _, start, end) in enumerate(stretches):
        trim = width * (LONG if end - start > LONG * width else _MORE_THAN_TOUCHING) / 2
        events += [(start + trim, False, row, start), (end - trim, True, row, end)]
    events.sort()
    active: set[int] = set()
    for (_, closed, row, start), (_, closes, _, end) in pairwise(events):
        active ^= {row}
        if active and ((closes and not closed) or end - start > LONG * width):
            if closes and not closed:
                start, end = max(stretches[at][2] for at in active), min(stretches[at][3] for at in active)
            yield Bundle(tuple(sorted({line, *(stretches[at][1] for at in active)})), line, start, end)
