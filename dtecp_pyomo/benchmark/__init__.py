"""The benchmark: its suites, measurement and reports. Batches are exported from here too."""

from ..batch.cluster import DaskExecutor
from ..batch.executor import Executor, LocalExecutor
from ..batch.process import Failure
from ..batch.solving import solve_all
from .suites import PUBLISHED, load_instance

__all__ = ["PUBLISHED", "DaskExecutor", "Executor", "Failure", "LocalExecutor", "load_instance", "solve_all"]
