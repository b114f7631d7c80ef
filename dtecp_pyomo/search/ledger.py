"""The bounds of a solve. "Optimal" and "infeasible" rest on this file alone.

A *proof* is a lower bound that is final. A *claim* is the bound of a running tree, which its last word may
yet withdraw. Both are scaled, and speak of the whole input. +∞ means that no network exists.
"""

import math
from collections.abc import Callable

from ..errors import SolverError
from .scaling import Precision


class Contradiction(SolverError):
    """A lower bound lies above a verified network."""


class Ledger:
    def __init__(self, precision: Precision) -> None:
        self.upper = math.inf  # the value of the best verified network
        self.on_rise: Callable[[], object] = lambda: None
        self.on_withdrawal: Callable[[float], object] = lambda standing: None
        self._precision = precision
        self._proof = self._claim = -math.inf

    @property
    def proven(self) -> bool:
        """Whether the best network is optimal or, with none, no network exists."""
        return self.closes(self._proof)

    @property
    def bound(self) -> float:
        """The best bound to show."""
        return self.verdict(self.upper)[1]

    @property
    def cutoff(self) -> float:
        """The most that a network can cost and still be better than the best one."""
        return self._precision.just_below(self.upper)

    def closes(self, bound: float) -> bool:
        """Whether this bound, once proven, would end the search."""
        return self._precision.reaches(self._precision.round_up(bound), self.upper)

    def verdict(self, value: float) -> tuple[bool, float]:
        """Whether nothing beats this value, and the bound to show beside it. No claim may reach it."""
        precision, proof, claim = self._precision, self._proof, self._claim
        if value < math.inf:
            claim = min(claim, value - max(precision.step, 4 * precision.tolerance(value)))
        return precision.reaches(proof, value), max(proof, claim)

    def admit(self, value: float) -> None:
        """Take the value of a verified network."""
        self._check_order(max(self._proof, self._claim), value)
        self.upper = min(self.upper, value)

    def prove(self, bound: float) -> None:
        """Take a bound that is final. One above a verified network is an error, and never a proof."""
        self._check_order(bound, self.upper)
        bound = self._precision.round_up(bound)
        if bound > self._proof:
            self._proof = bound
            self.on_rise()

    def claim(self, bound: float) -> None:
        """Show the bound of a running tree, until `settle` confirms or withdraws it."""
        if bound > self.upper + self._precision.slack(self.upper):
            return
        bound = self._precision.round_up(bound)
        if self._claim < bound < math.inf:
            self._claim = bound
            self.on_rise()

    def settle(self, bound: float) -> None:
        """End a tree's claim with the bound that stands."""
        claim, self._claim = self._claim, -math.inf
        standing = max(self._proof, self._precision.round_up(bound))
        if claim > standing:
            self.on_withdrawal(standing)
        self.prove(bound)

    def _check_order(self, bound: float, value: float) -> None:
        if bound > value + self._precision.slack(value):
            raise Contradiction(
                "the search cut off a valid network: a user cut or a native option is unsound"
            )
