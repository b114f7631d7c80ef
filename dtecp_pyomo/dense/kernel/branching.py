"""Pseudocost branching, weighted by what a link excludes.

A link's pseudocost on each side is the mean rise of the bound for each unit that its value had to move. The
score is a product of the two expected rises. Choosing a link also drives out its rivals, so that side is
weighted by their value in the LP.
"""

from typing import NamedTuple

from ...arrays import Floats
from ...compiling.jit import inlined
from .link_sets import NONE, common_links, has, links_in
from .relaxation import NEARLY_WHOLE, Relaxation

EXCLUDED, CHOSEN = 0, 1  # the two sides
_EVERY_LINK = -1  # the last line of the tables sums up the others


class BranchingWeights(NamedTuple):
    chosen_side_power: float = 0.75  # the side that excludes is the weaker one, so it counts for more
    own_value: float = 0.25  # is added to that of the rivals
    prior: float = 1.0  # observations that the mean of all links counts for


class Pseudocosts(NamedTuple):
    """All threads share these tables. A lost update costs nothing but a little accuracy."""

    weights: BranchingWeights
    rises: Floats
    counts: Floats


@inlined
def learn(history: Pseudocosts, link: int, side: int, rise: float) -> None:
    for line in (link, _EVERY_LINK):
        history.rises[line, side] += rise
        history.counts[line, side] += 1


@inlined
def branching_link(lp: Relaxation, history: Pseudocosts) -> int:
    """The best fractional link. With none, it is a free one, from the support if possible."""
    point, weights = lp.tableau.point, history.weights
    best, best_score = NONE, 0.0
    for link in common_links(lp.support, lp.domain.free):
        if point[link] < 1 - NEARLY_WHOLE:
            displaced = weights.own_value
            for rival in common_links(lp.graph.rivals[link], lp.support):
                displaced += point[rival]
            down = _pseudocost(history, link, EXCLUDED) * point[link]
            up = _pseudocost(history, link, CHOSEN) * (1 - point[link]) * displaced
            score = down * up**weights.chosen_side_power
            if score > best_score:
                best, best_score = link, score
    if best == NONE:
        for link in links_in(lp.domain.free):
            if best == NONE or has(lp.support, link):
                best = link
    return best


@inlined
def _pseudocost(history: Pseudocosts, link: int, side: int) -> float:
    mean, prior = history.rises[_EVERY_LINK, side] / history.counts[_EVERY_LINK, side], history.weights.prior
    return (history.rises[link, side] + prior * mean) / (history.counts[link, side] + prior)
