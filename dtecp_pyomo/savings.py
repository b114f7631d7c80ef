"""What `conflict_costs` returns."""

from dataclasses import dataclass, field
from typing import Any

from .instance import Edge
from .result import Result


@dataclass(frozen=True, kw_only=True)
class ConflictCost:
    """What it would save to lift one conflict, while all others hold.

    Attributes:
        edges: The links that exclude each other.
        group: The name of their group, or None for a pair.
        least_saving, most_saving: What is proven. They differ if a solve was stopped, and are infinite if no
            network exists until the conflict is lifted.
        cost: That of the best network found without the conflict.
        added, dropped: The links in which that network differs from the one with all conflicts.
    """

    edges: tuple[Edge, ...]
    group: Any
    least_saving: float
    most_saving: float
    cost: float
    added: tuple[Edge, ...] = field(repr=False)
    dropped: tuple[Edge, ...] = field(repr=False)

    @property
    def saving(self) -> float | None:
        """The saving if it is proven, and else None."""
        return self.least_saving if self.least_saving == self.most_saving else None


@dataclass(frozen=True, kw_only=True)
class ConflictCosts:
    """The conflicts that are worth lifting, and what is proven of the others.

    Attributes:
        result: The solve with all conflicts.
        binding: A `ConflictCost` for each conflict without which a cheaper network was found, best first.
        undecided: How many of the others may yet save something, because the search was stopped.
        most_other_saving: The most that one of those can save: 0 if there are none, and infinite if unknown.
    """

    result: Result = field(repr=False)
    binding: tuple[ConflictCost, ...]
    undecided: int
    most_other_saving: float
