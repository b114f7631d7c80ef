"""One line of a benchmark's results."""

from dataclasses import dataclass

from ..result import Status
from .plan import Run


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
