"""Solve many instances or what-if scenarios."""

from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ..errors import InputError
from ..instance import Instance
from ..result import Result
from .executor import Executor, LocalExecutor
from .process import Failure


def solve_all(
    instances: Iterable[Any], *, executor: Executor | None = None, **options: Any
) -> list[Result | Failure]:
    """Solve many problems, each in a process apart from this one.

    Args:
        instances: Instances or Pyomo models.
        executor: Where they run. The default is `LocalExecutor()`, one at a time.
        **options: Those of `solve`, except `output`.

    Returns:
        A `Result` or a `Failure` for each, in the input's order. An interrupt stops the batch, and the
        finished results are kept.

    Raises:
        DtecpError: `output` was given, or the cluster cannot be reached.
    """
    if options.get("output") is not None:
        raise InputError("the solves of a batch cannot share one output file: call save() on each result")
    problems = list(instances)
    outcomes: list[Result | Failure] = [Failure("interrupted", "the batch was stopped")] * len(problems)
    finished = (executor or LocalExecutor()).run(partial(_solve, **options), problems)
    with suppress(KeyboardInterrupt), closing(finished):
        for index, outcome in finished:
            if isinstance(outcome, Result) and isinstance(problems[index], Instance):
                outcome = replace(outcome, instance=problems[index])  # not the copy that came back
            outcomes[index] = outcome
    return outcomes


def _solve(problem: Any, **options: Any) -> Result:
    from ..pipeline.solving import solve

    return solve(problem, **options)
