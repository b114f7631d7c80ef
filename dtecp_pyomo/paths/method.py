"""The method as a whole: reductions, a first network, the root, and the tree."""

import math
from collections.abc import Sequence
from typing import Generic

import numpy as np

from ..arrays import NO_INTS, Ints, Mask
from ..search.problem import Problem
from ..search.state import State
from ..separation import Separator
from .dual_ascent import DualAscent
from .relaxation import PathRelaxation
from .rerouting import Rerouter
from .town import Town
from .tree import Floors, Node, Relaxation, Tree


def search_paths(state: State, separators: Sequence[Separator], *, branch: bool = True) -> Ints:
    """Bound the problem, find networks and, with `branch`, search the tree as far as the rules allow.

    Returns the links that are left for another method. If the best known network can be beaten, they hold an
    optimum.
    """
    town, instance = Town(state.problem), state.problem.instance
    if not len(town.streets):
        state.best.offer(town.network_of(NO_INTS))
        state.ledger.prove(town.least_cost)
        return np.flatnonzero(instance.usable)
    if instance.requirement.paths > 1:
        return _Search(state, town, PathRelaxation(state, town, separators)).run(branch=branch)
    # The ascent knows no rule, so its tree could end only where there is none.
    has_failures = instance.requirement.site_failures or instance.requirement.risks
    is_plain = not (has_failures or len(instance.conflicts) or state.problem.has_own_rules)
    return _Search(state, town, DualAscent(state, town)).run(branch=branch and is_plain)


class _Search(Generic[Node]):
    def __init__(self, state: State, town: Town, relaxation: Relaxation[Node]) -> None:
        self._state, self._town, self._relaxation = state, town, relaxation
        self._rerouter = Rerouter(state.for_heuristics(), town)
        self._floors: Floors | None = None

    def run(self, *, branch: bool) -> Ints:
        state = self._state
        if state.best.edges() is None:
            self._rerouter.first_network()
        state.enter("root LP")
        root = self._relaxation.root()
        state.stats.root_bound = state.problem.in_user_units(min(root.bound, state.ledger.upper))
        if not state.ledger.proven:
            state.enter("local search")
            self._rerouter.round(self._relaxation.sketch(root))
        tree = Tree(state, self._relaxation, self._eliminate)
        if not (branch and state.problem.edges_suffice):
            tree.plunge(root)
        elif not state.ledger.proven:
            state.enter("branch-and-price")
            tree.search(root)
        self._eliminate()
        return self._survivors()

    def _eliminate(self) -> None:
        """Close the streets that the best network rules out."""
        state = self._state
        if state.ledger.upper < math.inf and not state.ledger.proven:
            self._floors = self._floors or self._relaxation.floors()
            self._town.closed = self._town.closed | (self._floors.of_streets > state.ledger.cutoff)

    def _survivors(self) -> Ints:
        state, town = self._state, self._town
        spare = _wanted_for_themselves(state.problem)
        if self._floors:
            spare &= self._floors.of_spares <= state.ledger.cutoff
        return np.union1d(np.flatnonzero((town.streets.spread(~town.closed) > 0) | spare), town.certain)


def _wanted_for_themselves(problem: Problem) -> Mask:
    """The links that a best network may have though it survives without them: they pay, or a rule asks."""
    is_nonlinear = not (problem.edges_suffice or problem.own)
    if is_nonlinear or any(separator.lazy for separator in problem.own_separators):  # these may ask for any
        return problem.instance.usable.copy()
    wanted = problem.costs < 0
    for row in problem.written_rows:
        wanted[row.edges[row.sign * row.weights > 0]] = True
    if problem.own:
        wanted[((problem.own.written or problem.own).links > 0).nonzero()[1]] = True
    return wanted & problem.instance.usable
