"""The best designs, one solve for each.

A network contains the design D unless x(D) ≤ |D| − 1. So each solve gets that row for every earlier design.
The rows join the problem as a user's would, with no Pyomo model of all links, so every method can take them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..result import Result, Status
from ..search.problem import Problem
from ..separation import Inequality
from ..separation.users import checked_separators
from ..verify import Survey, check_positions
from .arguments import output_paths
from .solving import solve


def alternatives(problem: Instance | Any, count: int, **options: Any) -> Iterator[Result]:
    """List the best designs. None contains an earlier one, and "optimal" is the best of those that do not.

    Args:
        problem: An `Instance` or a Pyomo model. A model gets no new rows, and each design is loaded into it.
        count: How many designs. There are fewer results if no more exist.
        **options: Those of `solve`. `time_limit` is for all solves together, and `warm_start` and `output`
            are for the first. With a `gap`, the order holds to within that gap.

    Yields:
        A result for each, the best first. A stopped solve gives the last, which may hold no network.

    Raises:
        DtecpError: As `solve` does, and an `InputError` if `count` is below 1.
    """
    solves = successive_solves(problem, count, {**options, "explain": 0})
    return (result for result in solves if result.status != Status.INFEASIBLE)


def successive_solves(problem: Instance | Any, count: int, options: Mapping[str, Any]) -> Iterator[Result]:
    """As `alternatives`, but a last result that is infeasible says that no more designs exist."""
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"the number of alternatives must be a whole number of at least 1, not {count!r}")
    return _solves(problem, count, dict(options))


def _solves(problem: Instance | Any, count: int, options: dict[str, Any]) -> Iterator[Result]:
    separators = checked_separators(options.pop("separators", ()))
    earlier: list[Inequality] = []
    for _ in range(count):
        task = Problem(problem, separators, earlier)
        found = solve(task, **options)
        result = _without_idle_links(found, task)
        if result is not found and (paths := output_paths(options.get("output"))):
            result.save(*paths)
        yield result
        if result.cost is None or result.stats.stopped_by not in (None, "gap"):
            return
        design = np.unique(task.given.positions(result.edges))
        earlier.append(Inequality(task.given, "<=", len(design) - 1.0, design, np.ones(len(design))))
        options.update(warm_start=None, output=None, explain=0)
        if options.get("time_limit") is not None:
            options["time_limit"] = max(options["time_limit"] - result.seconds, 0)


def _without_idle_links(result: Result, task: Problem) -> Result:
    """Drop the free links that nothing needs, or the next designs would differ in those alone."""
    instance = task.given
    kept = links = instance.positions(result.edges)
    for free in np.setdiff1d(links[task.costs[links] == 0], instance.built) if task.edges_suffice else ():
        rest = kept[kept != free]
        if check_positions(instance, rest) and task.keeps_own_rules(rest):
            kept = rest
    if len(kept) == len(links):
        return result
    if task.extension:
        task.extension.load(kept, ())
    return replace(
        result, edges=tuple(instance.records(kept)), weak_points=Survey(instance, kept).weak_points
    )
