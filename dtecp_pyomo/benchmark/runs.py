"""What a benchmark is asked to run, and the row that each run gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..result import Status
from ..separation.families import FAMILY_NAMES, FORMULATIONS
from .suites import select

SOLVERS = ("auto", "builtin", "scip", "gurobi", "cplex")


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


@dataclass(frozen=True, kw_only=True)
class Row:
    """The fields are the columns of results.csv. A later column needs a default, so that old files open."""

    instance: str
    solver: str
    formulation: str
    status: str  # a Result's or a Failure's, or "invalid" for a network that fails the check
    nodes: int | None = None
    edges: int | None = None
    conflicts: int | None = None
    cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    cuts: int | None = None
    f_partitions: int | None = None
    cliques: int | None = None
    odd_cycles: int | None = None
    root_gap: float | None = None
    tree_nodes: int | None = None
    first_network_seconds: float | None = None
    python_share: float | None = None
    core_edges: int | None = None
    peak_memory_mb: float | None = None
    stopped_by: str = ""
    comparison: str = ""
    message: str = ""
    published_basic_seconds: float | None = None
    published_full_seconds: float | None = None
    time_limit: float
    threads: int
    seed: int
    workers: int | None = None
    version: str = ""
    machine: str = ""

    @property
    def run(self) -> Run:
        return Run(self.instance, self.solver, self.formulation)

    @property
    def title(self) -> str:
        return f"{self.instance}, {self.formulation} on {self.solver}"

    @property
    def answered(self) -> bool:
        """Whether the solve ran to its end or its limit. Resuming repeats the other runs."""
        return self.status in tuple(Status) and self.stopped_by != "interrupt"

    @property
    def proven(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)

    @property
    def faulty(self) -> bool:
        return self.comparison.startswith("disagrees") or not (self.answered or self.status == "licence")

    @property
    def remark(self) -> str:
        """What a reader should know beyond the figures."""
        if not self.answered:
            return f"{self.status}: {self.message or 'its process was interrupted'}"
        return "" if self.comparison == "agrees" else self.comparison
