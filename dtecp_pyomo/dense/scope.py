"""Which problems and cores the built-in tree takes. Importing this does not import Numba."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from ..search.problem import Problem

NAME = "builtin"  # as a solver
STEPS_PER_SECOND = 1e9  # roughly. Effort is counted in steps, so that a solve can repeat exactly.
SLICE = 20_000_000  # steps between two returns to Python
MOST_CELLS = 2**23  # of a tableau, which is 64 MB
MOST_LINKS = 8192  # of a search without one. The table of rivals takes the square of this in bits.


class Executor(Protocol):
    """What the tree needs of a `LocalExecutor` or a `DaskExecutor`."""

    @property
    def workers(self) -> int: ...

    def run(
        self, function: Callable[[Any], Any], jobs: Sequence[Any], *, cancelled: Callable[[], bool]
    ) -> Generator[tuple[int, Any], None, None]: ...


@dataclass(frozen=True)
class Wish:
    """The user allows the built-in tree."""

    is_firm: bool = False  # it was asked for by name
    executor: Executor | None = None


def obstacle(problem: Problem) -> str | None:
    """What the tree cannot take of this problem, if anything."""
    requirement = problem.instance.requirement
    obstacles = {
        "more than two paths": requirement.paths > 2,
        "site failures": requirement.site_failures,
        "risks": requirement.risks,
        "optional sites": len(requirement.optional),
        "where_possible": requirement.where_possible,
        "variables of your own or nonlinear terms": not problem.edges_suffice,
    }
    return next((name for name, is_present in obstacles.items() if is_present), None)


def tableau_height(sites: int, links: int) -> int:
    """Room for the rows that bind, and for a round of new ones. Rows that find no room are left out."""
    return min(links + sites, 2 * sites + 300) + 100


def fits(sites: int, links: int) -> bool:
    return links <= MOST_LINKS and tableau_height(sites, links) * links <= MOST_CELLS
