"""What a benchmark is asked to run."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..separation.families import FAMILY_NAMES, FORMULATIONS
from .families import select

SOLVERS = ("scip", "gurobi", "cplex")


class Run(NamedTuple):
    instance: str
    solver: str
    formulation: str  # or a variant with chosen families, such as "full:cut+clique"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What all rows of one folder share, so that they compare."""

    time_limit: float
    threads: int
    seed: int
    workers: int | None  # unknown on a cluster

    def __post_init__(self) -> None:
        if not 0 < self.time_limit < math.inf:
            raise InputError(f"the time limit is a positive number of seconds, not {self.time_limit}")
        if self.threads < 1:
            raise InputError(f"the number of threads is 1 or more, not {self.threads}")
        if self.seed < 0:
            raise InputError(f"the seed is 0 or more, not {self.seed}")


def plan_runs(
    patterns: Iterable[str], solvers: Iterable[str], formulations: Iterable[str], data_dir: Path | None
) -> list[Run]:
    """Every combination, an instance at a time, so that a stopped benchmark already compares."""
    choices = select(patterns, data_dir), map(_solver_name, solvers), map(_variant_name, formulations)
    return list(dict.fromkeys(Run(*choice) for choice in product(*choices)))


def split_variant(variant: str) -> tuple[str, list[str] | None]:
    """The formulation, and the families if the variant chooses them."""
    formulation, colon, families = variant.partition(":")
    return formulation, families.split("+") if colon else None


def strength(variant: str) -> tuple[int, int]:
    """Sorts variants from the baselines to the full method."""
    formulation, families = split_variant(variant)
    return FORMULATIONS.index(formulation), len(families or FAMILY_NAMES)


def _solver_name(solver: str) -> str:
    name = solver.removesuffix("_persistent")
    if name not in SOLVERS:
        raise InputError(f"there is no solver {solver!r} to measure: choose from {', '.join(SOLVERS)}")
    return name


def _variant_name(variant: str) -> str:
    formulation, families = split_variant(variant)
    if formulation not in FORMULATIONS:
        raise InputError(f"there is no formulation {formulation!r}: choose from {', '.join(FORMULATIONS)}")
    if families is None:
        return formulation
    for family in families:
        if family not in FAMILY_NAMES:
            raise InputError(f"there is no family {family!r}: choose from {', '.join(FAMILY_NAMES)}")
    return f"{formulation}:{'+'.join(family for family in FAMILY_NAMES if family in ('cut', *families))}"
