"""Depth-first branch-and-cut below one node, in slices, so that Python can watch the clock.

A node goes through these stages:

    WAITING   its branch is not yet applied. In this stage it can be handed to another dive.
    SOLVING   rounds of the dual simplex, fixing by reduced cost, and separation.
    CLOSED    it holds no network up to the cutoff, other than one that Python has been shown.

Only propagation and the certificate close a node, and a leaf closes once it has been shown. A whole point
closes nothing: Python checks it and lowers the cutoff, and then the certificate decides as anywhere else.
Whatever goes wrong, be it a refused point, a drifting tableau or a simplex that stalls, the last resort is to
branch.
"""

from typing import Any, NamedTuple

import numpy as np

from ...compiling.jit import compiled, entry_point, inlined
from ...compiling.references import by_reference
from .branching import CHOSEN, EXCLUDED, Pseudocosts, branching_link, learn
from .certificate import Certificate, dual_bound, fix_by_reduced_costs, is_refuted
from .cliques import CliqueSearch, separate_cliques
from .cuts import CutSearch, separate_cuts
from .f_partitions import HandleSearch, separate_f_partitions
from .graph import weak_piece
from .link_sets import NONE, assign, count
from .propagation import choose, exclude, propagate
from .relaxation import NEARLY_WHOLE, Relaxation, read_support, separate_known_rows
from .rows import Rows, is_crowded
from .simplex import (
    INFEASIBLE,
    OPTIMAL,
    UNFINISHED,
    Basis,
    drop_slack_lines,
    dual_simplex,
    leaving_line,
    rebuild,
)
from .stack import Stack, has_room, pop, push
from .tableau import narrow

WAITING, SOLVING, CLOSED = range(3)
PAUSED, FOUND, HANDING_BACK, EXHAUSTED = range(4)  # why a slice ends

NODE = np.dtype(
    [
        ("stage", np.int64),
        ("has_tableau", np.int64),  # or only the names of its basic and nonbasic variables
        ("bound", float),  # proven, for the networks up to the cutoff
        # The branch that leads here.
        ("link", np.int64),
        ("side", np.int64),
        ("distance", float),  # by which the link's value had to move
        ("parent_bound", float),
        # While it is solved.
        ("was_rebuilt", np.int64),
        ("was_shown", np.int64),
        ("rounds_left", np.int64),
        ("solves_left", np.int64),
    ]
)

_PIVOTS_IN_A_ROW = 50  # between two looks at the meter
_ROUND_OVERHEAD = 60  # steps for each site


class NodeEffort(NamedTuple):
    rounds: int = 3  # of separation, at a fractional point
    root_rounds: int = 100
    most_solves: int = 500  # calls of the simplex method, after which it is taken to stall
    least_known_violation: float = 0.01
    wide_slack: float = 0.3  # a row with so much leaves the tableau at once
    idle_slack: float = 0.1  # and one with so much after the round
    blind_rise: float = 0.05  # of the bound: what closing a node counts for, while there is no cutoff


class Dive(NamedTuple):
    node: Any  # a record of type NODE
    lp: Relaxation
    proof: Certificate
    basis: Basis
    known: Rows
    cliques: CliqueSearch
    cuts: CutSearch
    handles: HandleSearch
    pseudocosts: Pseudocosts
    stack: Stack
    effort: NodeEffort


@entry_point(allocates=False)
def advance(parts: Dive, cutoff: float, last_step: int, last_node: int) -> int:
    """Search until the meter reaches one of these marks. After FOUND, the support is a network to check."""
    dive = by_reference(parts)
    node, lp, tableau = dive.node, dive.lp, dive.lp.tableau
    while tableau.meter.steps < last_step:
        if node.stage == CLOSED or node.bound > cutoff:
            if dive.stack.depth[0] == 0:
                return EXHAUSTED
            pop(dive.stack, tableau)
        elif node.stage == WAITING:
            if not node.has_tableau:  # the first node of a dive, which must make some progress
                rebuild(tableau, lp.domain, lp.rows, dive.basis)
            elif tableau.meter.nodes >= last_node or not has_room(dive.stack, tableau) or is_crowded(lp.rows):
                return HANDING_BACK
            _enter(dive, cutoff)
        elif count(lp.domain.free) == 0:
            assign(lp.support, lp.domain.chosen)
            _close(dive, cutoff)
            if weak_piece(lp.graph, lp.domain.pieces, lp.support) == NONE:
                return FOUND
        elif _bound(dive, cutoff) and _cut_or_branch(dive):
            return FOUND
    return PAUSED


@inlined
def _enter(dive: Dive, cutoff: float) -> None:
    node, lp, effort = dive.node, dive.lp, dive.effort
    lp.tableau.meter.nodes += 1
    node.stage, node.has_tableau, node.was_rebuilt, node.was_shown = SOLVING, True, False, False
    node.rounds_left = effort.root_rounds if node.link == NONE else effort.rounds
    node.solves_left = effort.most_solves
    if node.link != NONE and node.side == CHOSEN:
        choose(lp.graph, lp.domain, node.link)
    elif node.link != NONE:
        exclude(lp.domain, node.link)
    if propagate(lp.graph, lp.domain):
        narrow(lp.tableau, lp.domain)
    else:
        _close(dive, cutoff)


@inlined
def _bound(dive: Dive, cutoff: float) -> bool:
    """Solve the LP on, and use its duals. Return whether there is a point to go on from."""
    node, lp, tableau, drift = dive.node, dive.lp, dive.lp.tableau, dive.lp.tableau.tolerances.drift
    node.solves_left -= 1
    tableau.meter.steps += _ROUND_OVERHEAD * len(lp.graph.stars)
    outcome = dual_simplex(tableau, cutoff + drift, _PIVOTS_IN_A_ROW, dive.effort.wide_slack)
    if outcome == UNFINISHED and node.solves_left > 0:
        return False
    is_empty = outcome == INFEASIBLE and is_refuted(dive.proof, tableau)
    bound, free = dual_bound(dive.proof, tableau), count(lp.domain.free)
    if bound > node.bound:
        node.bound = bound
    if is_empty or node.bound > cutoff or not fix_by_reduced_costs(dive.proof, bound, cutoff):
        _close(dive, cutoff)
        return False
    has_fixed = count(lp.domain.free) < free
    if has_fixed and not propagate(lp.graph, lp.domain):
        _close(dive, cutoff)
        return False
    is_sound = outcome == OPTIMAL and bound - drift <= tableau.shape.objective <= min(bound + drift, cutoff)
    if not is_sound and not node.was_rebuilt:
        rebuild(tableau, lp.domain, lp.rows, dive.basis)
        node.was_rebuilt = True
        return False
    if has_fixed:
        narrow(tableau, lp.domain)
        return count(lp.domain.free) > 0 and leaving_line(tableau) == NONE
    if outcome != OPTIMAL:
        node.solves_left = 0
    return True


@inlined
def _cut_or_branch(dive: Dive) -> bool:
    """Return whether the point is a network that Python has yet to see. The node then stays as it is."""
    node, lp = dive.node, dive.lp
    drop_slack_lines(lp.tableau, dive.effort.idle_slack)
    is_whole = read_support(lp)
    if node.solves_left > 0 and (is_whole or node.rounds_left > 0):
        node.rounds_left -= 1
        if _separate(dive, is_whole):
            return False
        if is_whole and not node.was_shown:
            node.was_shown = True
            return True
    _branch(dive)
    return False


@inlined
def _separate(dive: Dive, is_whole: bool) -> bool:
    lp, effort, meter = dive.lp, dive.effort, dive.lp.tableau.meter
    known = separate_known_rows(lp, dive.known, NEARLY_WHOLE if is_whole else effort.least_known_violation)
    cuts = separate_cuts(lp, dive.cuts, is_whole)
    cliques = separate_cliques(lp, dive.cliques)
    f_partitions = separate_f_partitions(lp, dive.handles) if lp.graph.paths == 2 else 0
    meter.cuts += cuts
    meter.cliques += cliques
    meter.f_partitions += f_partitions
    return known + cuts + cliques + f_partitions > 0


@inlined
def _branch(dive: Dive) -> None:
    """The child that excludes the link waits, and the one that chooses it goes first."""
    node, lp = dive.node, dive.lp
    _learn(dive, node.bound)
    link = branching_link(lp, dive.pseudocosts)
    node.stage, node.link, node.parent_bound = WAITING, link, node.bound
    node.side, node.distance = EXCLUDED, lp.tableau.point[link]
    push(dive.stack, lp.tableau)
    node.side, node.distance = CHOSEN, 1 - lp.tableau.point[link]


@compiled
def _close(dive: Dive, cutoff: float) -> None:
    node = dive.node
    node.stage = CLOSED
    _learn(dive, cutoff if cutoff < np.inf else node.bound + dive.effort.blind_rise * abs(node.bound))


@compiled
def _learn(dive: Dive, bound: float) -> None:
    node = dive.node
    if node.link != NONE and node.distance > NEARLY_WHOLE and 0 <= bound - node.parent_bound < np.inf:
        learn(dive.pseudocosts, node.link, node.side, (bound - node.parent_bound) / node.distance)
