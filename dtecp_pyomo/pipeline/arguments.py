"""Checking the arguments of `solve`, before any time is spent."""

import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from os import PathLike
from typing import Any

import numpy as np

from ..arrays import Ints
from ..backbone import backbone_of
from ..errors import InputError
from ..instance import EdgeName
from ..result import Result
from ..search.problem import Problem
from ..verify import check_positions

WarmStart = Result | str | PathLike[str] | Iterable[EdgeName]
Output = str | PathLike[str] | Sequence[str | PathLike[str]] | None


def check_numbers(time_limit: Any, gap: Any, threads: Any, seed: Any, explain: Any) -> None:
    ranges: tuple[tuple[str, Any, Any, float, float], ...] = (
        ("the time limit", 0 if time_limit is None else time_limit, Real, 0, math.inf),
        ("the gap", gap, Real, 0, 1),
        ("the number of threads", threads, Integral, 1, 1024),
        ("the seed", 0 if seed is None else seed, Integral, 0, 2_000_000_000),
        ("the time for an explanation", explain, Real, 0, math.inf),
    )
    for name, value, kind, least, most in ranges:
        if not isinstance(value, kind) or not least <= value <= most:
            span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
            raise InputError(f"{name} must be a {'whole ' * (kind is Integral)}number {span}, not {value!r}")


def output_paths(output: Output) -> list[str | PathLike[str]]:
    return [] if output is None else [output] if isinstance(output, str | PathLike) else list(output)


def starting_network(problem: Problem, warm_start: WarmStart | None) -> Ints | None:
    """The edges of a warm start. One that holds no network, such as a run stopped early, gives None."""
    instance, path = problem.given, None
    if isinstance(warm_start, str | PathLike):
        from ..io import read_design

        path, warm_start = warm_start, read_design(warm_start, instance)
    names = warm_start.edges if isinstance(warm_start, Result) else warm_start
    edges = instance.positions(() if names is None else names)
    if not len(edges):
        return None
    # After a change to a model, the last result is expected to break the new rules.
    if not problem.extension and not (verdict := check_positions(instance, edges)):
        raise InputError(f"the warm start is not a valid network: {verdict.faults[0]}", path)
    return np.append(edges, backbone_of(instance))
