"""What a user's row means, and what a solver may be given in its place.

A row holds unless it is missed by more than 10⁻¹⁴ of its terms and its side, which is what rounding does to
0.1 + 0.2 ≤ 0.3. A row with a continuous variable may be missed by 10⁻⁶ more. Nothing else decides.

Solvers are far coarser, at 10⁻⁶ of the largest coefficient. So they get only relaxations, which every
network that keeps the row keeps too. A network that slips through is refused by `is_broken`, and cut off by
a row that it breaks plainly. See "Users' rows" in docs/algorithm.md.
"""

import math
from dataclasses import replace

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, locate
from .protocol import MIN_VIOLATION, ZERO, Inequality, Point

ROUNDING = 1e-14
CONTINUOUS_MISS = 1e-6
LARGEST_COEFFICIENT = 30  # of a whole row that is used as it is; larger ones would cost the LP its precision

_WIDE_RANGE = 1e4  # between a row's coefficients, from which the largest would hide the others
NEGLIGIBLE = 1e-6  # of the largest coefficient; solvers drop such terms, and do not mend the side
CLEAR_MARGIN = 1e-4  # for such a row. Presolve would take a narrower range for a wrong equation.
_PLAIN_VIOLATION = 1e-2  # no solver takes a point that misses a scaled row by this
# Of coefficients over the miss: the first is violated plainly, the last is strong.
_CUT_RANGES = (1e2, 1e4, 1e6)


def is_broken(row: Inequality, network: Point) -> bool:
    """Whether an integer point breaks the row as it is written."""
    terms = row.dense(network.support)
    terms = np.append(terms[terms != 0], row.own_terms(network))
    return _miss(*_loosened(row, terms)) > CONTINUOUS_MISS * row.is_continuous * min(_largest(row), 1)


def relaxations(row: Inequality) -> list[Inequality]:
    """Rows of a size that suits a solver, which every network keeps that keeps this one."""
    weights, instance = row.weights, row.instance
    if len(row.own):
        size = max(_largest(row) / LARGEST_COEFFICIENT, min(_largest(row), 1))
        return [replace(row, rhs=row.rhs / size, weights=weights / size, own_weights=row.own_weights / size)]
    if len(row.members) or (is_small_and_whole(weights).all() and abs(row.rhs) < 2**31):
        return [row]
    weights, rhs = _loosened(row, weights)
    built = locate(instance.built, row.edges)[1]
    free = ~built & instance.usable[row.edges] & (weights != 0)
    edges, weights, rhs = row.edges[free], weights[free], _miss(weights[built], rhs)
    room, sizes = -_miss(weights[weights > 0], rhs), np.abs(weights)  # with each link at its better value
    if room < 0:
        return [_scaled(row, NO_INTS, weights[:0], 1)]
    if (worst := _miss(weights[weights < 0], rhs)) <= 0:
        return []
    if sizes.max() < min(worst, _WIDE_RANGE * sizes.min()):
        return [_scaled(row, edges, weights, rhs)]
    # A term larger than the room fixes its link. Of the others, none can count for more than the worst miss.
    fixed, helps = sizes > room, weights > 0
    rows = [_scaled(row, edges[fixed], np.sign(weights[fixed]), helps[fixed].sum())] if fixed.any() else []
    if (worst := _miss(weights[fixed == helps], rhs)) > 0:
        clipped = weights[~fixed].clip(-worst, worst)
        rows.append(_scaled(row, edges[~fixed], clipped, worst + clipped.clip(max=0).sum()))
    return rows


def cuts_from(row: Inequality, point: Point) -> list[Inequality]:
    """Relaxations of the row that cut off the point. There are some for each network that breaks the row.

    A row with own variables has only itself, and `Completer` refuses a solution that misses it narrowly.
    """
    if len(row.own) or not point.is_integer:
        return [cut for cut in relaxations(row) if cut.violation(point) > MIN_VIOLATION / 2]
    if not is_broken(row, point):
        return []
    cuts = relaxations(row)
    if all(cut.violation(point) < _PLAIN_VIOLATION for cut in cuts):
        cuts = [*_covers(row, point.support.edges), *cuts]
    return cuts if len(cuts) == 1 else [cut for cut in cuts if cut.violation(point) > ZERO]


def with_links_built(row: Inequality, edges: Ints) -> Inequality:
    """The row with 1 in place of these ascending links."""
    built = locate(edges, row.edges)[1]
    rhs = row.sign * _miss(*_loosened(row, row.weights[built]))
    return replace(row, rhs=rhs, edges=row.edges[~built], weights=row.weights[~built])


def is_small_and_whole(weights: Floats) -> np.ndarray:
    return (weights == np.rint(weights)) & (np.abs(weights) <= LARGEST_COEFFICIENT)


def _covers(row: Inequality, network: Ints) -> list[Inequality]:
    """Cover inequalities: the changes to a network that help must make up its miss, and those that harm.

    Leaving out a harmful change relaxes the row. Without the large ones, the helpful ones can be clipped.
    """
    weights, rhs = _loosened(row, row.weights)
    chosen = locate(network, row.edges)[1]
    miss = _miss(weights[chosen], rhs)
    gains = np.where(chosen, -weights, weights) * ~locate(row.instance.built, row.edges)[1]
    harmful = np.flatnonzero(gains < 0)
    harmful = harmful[np.argsort(-gains[harmful], kind="stable")]
    harms = np.cumsum(np.append(0, -gains[harmful]))
    covers = []
    for count in np.unique(harms.searchsorted(miss * np.array(_CUT_RANGES)) - 1).tolist():
        worst = miss + harms[count]
        least = 10 * NEGLIGIBLE * worst
        kept = np.where(gains > 0, gains.clip(least, worst), 0)
        kept[harmful[:count]] = np.where(gains[harmful[:count]] < -least, gains[harmful[:count]], 0)
        covers.append(_scaled(row, row.edges, np.where(chosen, -kept, kept), miss - kept[chosen].sum()))
    return covers


def _largest(row: Inequality) -> float:
    return float(np.abs(np.append(row.weights, row.own_weights)).max(initial=0)) or 1.0


def _loosened(row: Inequality, weights: Floats) -> tuple[Floats, float]:
    """The tolerance is linear in x, so a row's meaning is itself a ≥ row. These are its numbers."""
    return row.sign * weights + ROUNDING * np.abs(weights), row.sign * row.rhs - ROUNDING * abs(row.rhs)


def _miss(terms: Floats, rhs: float) -> float:
    """Summed exactly, so that huge terms that cancel leave the small ones whole."""
    return math.fsum([rhs, *(-terms).tolist()])


def _scaled(row: Inequality, edges: Ints, weights: Floats, rhs: float) -> Inequality:
    """Σ weights · x ≥ rhs with a largest coefficient of 1, and no negligible one."""
    size = float(np.abs(weights).max(initial=0)) or 1.0
    kept = np.abs(weights) >= NEGLIGIBLE * size
    rhs = (rhs - weights[~kept].clip(0).sum()) / size if kept.any() else float(rhs > 0)
    rhs -= CLEAR_MARGIN * weights[~kept].any()
    return Inequality(row.instance, ">=", float(rhs), edges[kept], weights[kept] / size, family=row.family)
