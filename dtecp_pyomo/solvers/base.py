"""What the three adapters have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ..arrays import Floats
from ..errors import LicenceError
from .loop import CutLoop, Row
from .options import Ceiling, apply_options


@dataclass(frozen=True)
class Settings:
    threads: int = 1
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict, repr=False)  # native names; may hold secrets
    tee: bool = False
    step: float = 1.0  # objective values this far apart must not pass for equal
    checkpoint: Callable[[], None] = lambda: None  # raises once the solve is to stop
    is_baseline: bool = False  # it brings few cuts of its own, and is faster with the solver's
    hides_own_rows: bool = False  # separators rule the own variables, so the solver's heuristics are blind
    has_large_totals: bool = False  # rows on own variables hold prices of many digits
    lacks_zero_half: bool = False  # our search for those cuts is still being compiled


@dataclass(frozen=True)
class Outcome:
    """How a tree ended, for the model that it ran on."""

    bound: float = -math.inf  # +inf if the model is infeasible
    nodes: int = 0
    finished: bool = False  # the solver's status says that it searched the whole tree
    unbounded: bool = False


class Adapter(ABC):
    """Joins a cut loop to the native model of one Pyomo persistent solver.

    Every use of a private Pyomo attribute is in a subclass of this.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    too_nonlinear: ClassVar[type[Exception]] = NotImplementedError  # what Pyomo raises for such a term
    size_limit: ClassVar[int | None] = None  # of the licence that comes with pip
    quadratic_size_limit: ClassVar[int | None] = None  # the same in variables, if it is lower then
    required: ClassVar[Mapping[str, Any]]  # the settings that lazy rows need
    ceilings: ClassVar[Mapping[str, Ceiling]] = {}
    follows_model: ClassVar[bool] = False  # Pyomo's newer interfaces notice changes by themselves

    def __init__(self, opt: Any) -> None:
        self.opt = opt
        self.loop: CutLoop
        if not hasattr(opt, "add_constraint"):  # as on the older interfaces
            opt.add_constraint = lambda constraint: opt.add_constraints([constraint])

    @property
    def native(self) -> Any:
        return self.opt._solver_model

    @property
    def model(self) -> Any:
        """The Pyomo model that the solver holds, or None."""
        return self.opt._pyomo_model

    @classmethod
    @abstractmethod
    def has_full_licence(cls) -> bool:
        """This may wait for a licence server without end."""

    @staticmethod
    def is_licence_option(name: str) -> bool:
        return False

    @classmethod
    @abstractmethod
    def open(cls, model: Any, settings: Settings) -> "Adapter":
        """Make a silent persistent solver for one of our core models."""

    @classmethod
    def check_options(cls, options: Mapping[str, Any]) -> None:
        """Refuse what a tree would refuse, since a solve may need no tree. This waits for no licence."""
        from pyomo.environ import ConcreteModel, Objective, Var

        model = ConcreteModel()
        model.x = Var(bounds=(0, 1))
        model.total_cost = Objective(expr=model.x)
        with closing(cls.open(model, Settings(options=options))) as adapter:
            adapter.secure()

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

    @abstractmethod
    def option(self, name: str) -> Any: ...

    @abstractmethod
    def set_option(self, name: str, value: Any) -> None: ...

    @abstractmethod
    def integral(self, variables: Sequence[Any]) -> list[bool]:
        """Whether the solver holds each of these installed variables as a whole number."""

    def configure(self, options: Mapping[str, Any]) -> None:
        apply_options(self.title, self.set_option, options)

    def secure(self) -> None:
        """Put the required settings in force, and refuse an option that is unsound whatever they are."""
        for name, value in self.required.items():
            self.set_option(name, value)
        for name, ceiling in self.ceilings.items():
            if self.option(name) > ceiling.most:
                self.set_option(name, ceiling.most)  # so that the next solve can run
                raise ceiling.refusal(self.title, name)

    def keep_loaded(self, variables: Sequence[Any]) -> None:
        """Pyomo's older interfaces load no value for a variable that only our cuts use."""
        uses = self.opt._referenced_variables
        for variable in variables:
            uses[variable] = max(uses[variable], 1)

    def holds(self, component: Any) -> bool:
        """Whether the solver has this constraint, and has this variable or can be given it."""
        if component.is_variable_type():
            return self.follows_model or component in self.opt._pyomo_var_to_solver_var_map
        return component in self.opt._pyomo_con_to_solver_con_map

    @abstractmethod
    def refresh(self) -> None:
        """Ready a user's solver for another solve, so that it judges every solution anew."""

    def holds_a_refused_solution(self) -> bool:
        """Whether the solver's best solution is one that the loop has cut off."""
        return False

    def explained(self, error: Exception) -> Exception:
        """Our own error in place of the solver's, where we can say more."""
        return error

    def licence_error(self, variables: int, constraints: int) -> LicenceError:
        limit = f"{self.size_limit:,} of each"
        if self.quadratic_size_limit:
            limit += f", and to {self.quadratic_size_limit:,} variables in a model with quadratic terms"
        return LicenceError(
            f"the model has {variables:,} variables and {constraints:,} constraints, but this"
            f" {self.title} licence is limited to {limit}: use a full licence, or"
            ' --solver scip (solver="scip" in Python), which needs none'
        )
