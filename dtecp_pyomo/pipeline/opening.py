"""The first phase: what the shape of the input settles, before any LP."""

import math

from ..arrays import Ints
from ..errors import ModelError
from ..search.candidates import degree_bound, skeleton
from ..search.state import State
from .structure import structural_fault


def open_search(state: State) -> Ints | None:
    """Prove what needs no search. Return the links to start from, or None if nothing is left to search."""
    problem, instance = state.problem, state.problem.instance
    nearby = skeleton(instance, problem.costs)
    state.explanation = structural_fault(instance, nearby)
    if state.explanation:
        state.ledger.prove(math.inf)
        return None
    if not len(nearby):
        if not problem.edges_suffice:
            raise ModelError("a model with variables of its own needs at least two sites and a usable link")
        state.best.offer(nearby)
        state.ledger.prove(state.ledger.upper)  # the empty network is the only one
        return None
    if problem.priceable:
        state.ledger.prove(
            degree_bound(instance, problem.costs, nearby) + (problem.own.least_cost if problem.own else 0)
        )
    return nearby
