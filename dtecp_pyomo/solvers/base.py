"""What the three adapters have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ..arrays import Floats
from ..errors import LicenceError
from .loop import CutLoop, Row


@dataclass(frozen=True)
class Settings:
    threads: int = 1
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)  # under the solver's own names
    tee: bool = False


@dataclass(frozen=True)
class Outcome:
    """How a tree ended, for the model that it ran on."""

    bound: float = -math.inf  # +inf if the model is infeasible
    nodes: int = 0
    finished: bool = False  # the solver's status says that it searched the whole tree
    unbounded: bool = False
    aborted: bool = False  # CPLEX takes Ctrl-C for itself while it runs, so only it can tell


class Adapter(ABC):
    """Joins a cut loop to the native model of one Pyomo persistent solver.

    Every use of a private Pyomo attribute is in a subclass of this.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    too_nonlinear: ClassVar[type[Exception]] = NotImplementedError  # what Pyomo raises for such a term
    size_limit: ClassVar[int | None] = None  # of the licence that comes with pip

    def __init__(self, opt: Any) -> None:
        self.opt = opt
        self.loop: CutLoop

    @property
    def native(self) -> Any:
        return self.opt._solver_model

    @property
    def model(self) -> Any:
        """The Pyomo model that the solver holds, or None."""
        return self.opt._pyomo_model

    @classmethod
    @abstractmethod
    def has_full_licence(cls) -> bool: ...

    @classmethod
    @abstractmethod
    def open(cls, model: Any, settings: Settings) -> "Adapter":
        """Make a silent persistent solver for one of our core models."""

    @abstractmethod
    def install(self, loop: CutLoop, variables: Sequence[Any]) -> None:
        """Set the callback and the parameters that it needs. The loop's edge variables come first."""

    @abstractmethod
    def seed(self, rows: Sequence[Row], start: Floats | None) -> None:
        """Add known cuts, and a solution to start from."""

    @abstractmethod
    def optimize(self, seconds: float, nodes: int | None) -> Outcome:
        """Run the tree. Solutions go to the loop's observer."""

    @abstractmethod
    def interrupt(self) -> None:
        """Ask the solver to stop, from any thread."""

    @abstractmethod
    def close(self) -> None: ...

    def keep_loaded(self, variables: Sequence[Any]) -> None:
        """Pyomo's Gurobi and CPLEX interfaces load no value for a variable that only our cuts use."""
        uses = self.opt._referenced_variables
        for variable in variables:
            uses[variable] = max(uses[variable], 1)

    def holds(self, constraint: Any) -> bool:
        return constraint in self.opt._pyomo_con_to_solver_con_map

    @abstractmethod
    def refresh(self) -> None:
        """Ready a user's solver for another solve, so that it judges every solution anew."""

    def explained(self, error: Exception) -> Exception:
        """Our own error in place of the solver's, where we can say more."""
        return error

    def licence_error(self, variables: int, constraints: int) -> LicenceError:
        return LicenceError(
            f"the model has {variables:,} variables and {constraints:,} constraints, but this"
            f" {self.title} licence is limited to {self.size_limit:,} of each: use a full licence, or"
            ' --solver scip (solver="scip" in Python), which needs none'
        )
