"""Batches of solves, on this machine or on a cluster, and the benchmark that is built on them."""

from .batch import solve_all
from .cluster import DaskExecutor
from .executor import Executor, LocalExecutor
from .families import PUBLISHED, load_instance
from .process import Failure

__all__ = ["PUBLISHED", "DaskExecutor", "Executor", "Failure", "LocalExecutor", "load_instance", "solve_all"]
