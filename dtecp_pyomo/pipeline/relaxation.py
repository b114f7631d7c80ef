"""For study: the LP bound that chosen families give, and the rows that they find at a point."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..bounding.root import RootLoop
from ..errors import ModelError, SolverError
from ..instance import Instance
from ..search.candidates import skeleton
from ..search.problem import Problem
from ..search.state import State
from ..separation import Inequality, Point, Separator, all_separators
from ..separation.hubs import point_without_backbone, row_without_backbone
from ..separation.rounds import violations
from .opening import structural_obstacle


@dataclass(frozen=True)
class Relaxation:
    bound: float  # infinite if the LP, and so the problem, is infeasible
    point: Point | None = field(repr=False)
    cuts: list[Inequality] = field(repr=False)  # in the order found
    counts: dict[str, int]


def root_relaxation(
    problem: Instance | Any,
    families: Iterable[str] | None = None,
    *,
    formulation: str = "full",
    separators: Iterable[Separator] = (),
) -> Relaxation:
    """Solve the LP over all edges, adding rows of the chosen families until their routines find no more.

    Args:
        problem: An `Instance`, or a linear Pyomo model.
        families, formulation, separators: As in `solve`.

    Returns:
        The LP's `bound` and `point`, the `cuts` in the order found, and their `counts` by family.
        If the LP is infeasible, the bound is infinite and the point is None.

    Raises:
        InputError: A name is unknown, or the model is not of that kind.
        SolverError: The LP could not be solved.
    """
    task = Problem(problem, separators)
    if not (task.edges_suffice or task.own):
        raise ModelError("the root relaxation needs an objective and constraints that are linear")
    chosen = all_separators(task.instance, formulation, families, (), task.own_separators)
    state, nearby = State(task), skeleton(task.instance, task.costs)
    cuts: list[Inequality] = []
    if structural_obstacle(task.instance, nearby):
        state.ledger.prove(math.inf)
    elif not len(nearby):
        return Relaxation(0.0, Point(task.given, {}), cuts, state.stats.cuts)
    root = RootLoop(state, chosen, nearby, cuts.append).run(exhaust=True) if not state.ledger.proven else None
    if task.given is not task.instance:
        cuts = [row_without_backbone(row, task.given) for row in cuts]
    if root is None or state.ledger.bound == math.inf:
        return Relaxation(math.copysign(math.inf, task.unit), None, cuts, state.stats.cuts)
    if state.stats.root_bound is None or root.point is None:
        raise SolverError("HiGHS could not solve the root LP")
    point = point_without_backbone(root.point, task.given)
    point.model = task.extension.terms if task.extension else None
    return Relaxation(state.stats.root_bound, point, cuts, state.stats.cuts)


def separate(
    point: Point, families: Iterable[str] | None = None, *, formulation: str = "full"
) -> list[Inequality]:
    """Run the built-in separation routines at a point.

    Args:
        point: A value for each link.
        families: The names of the families to try. The default is all of the formulation's.
        formulation: "full", "paper" or "basic".

    Returns:
        The violated inequalities that they find, family by family.

    Raises:
        InputError: A family or the formulation is unknown.
    """
    wanted = None if families is None else [families] if isinstance(families, str) else list(families)
    separators = all_separators(point.instance, formulation, wanted)
    chosen = [separator for separator in separators if wanted is None or separator.name in wanted]
    return [row for separator in chosen for row, _ in violations(separator, point)]
