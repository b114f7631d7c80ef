"""Where the jobs of a batch run."""

import pickle
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Protocol, TypeVar

from ..errors import InputError
from .process import Failure, Process, pack

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


class Executor(Protocol):
    """Where the jobs of a batch run. Any object with this `run` will do."""

    def run(
        self,
        function: Callable[[Job], Outcome],
        jobs: Sequence[Job],
        *,
        fresh: bool = False,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Generator[tuple[int, Outcome | Failure], None, None]:
        """Call `function` on each of the `jobs`. With `fresh`, no two jobs share a process.

        Once `cancelled` says so, the jobs that are left fail or are dropped.

        Yields:
            Each job's index and its outcome or `Failure`, as it ends. Closing the generator stops the rest.
        """


@dataclass(frozen=True)
class LocalExecutor:
    """Runs jobs in processes on this machine, `workers` at a time.

    Raises:
        InputError: `workers` is not a whole number of at least 1.
    """

    workers: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.workers, int) or self.workers < 1:
            raise InputError(f"the number of workers is 1 or more, not {self.workers!r}")

    def run(
        self,
        function: Callable[[Job], Outcome],
        jobs: Sequence[Job],
        *,
        fresh: bool = False,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Generator[tuple[int, Outcome | Failure], None, None]:
        stop = threading.Event()
        idle: SimpleQueue[Process] = SimpleQueue()
        for _ in range(min(self.workers, len(jobs))):
            idle.put(Process())

        def attend(job: Job) -> Outcome | Failure:
            process = idle.get()
            try:
                return pickle.loads(process.call(pack(function, job), lambda: stop.is_set() or cancelled()))
            except Exception as error:
                return Failure.of(error)
            finally:
                if fresh:
                    process.close()
                idle.put(process)

        threads = ThreadPoolExecutor(self.workers)
        try:
            indices = {threads.submit(attend, job): index for index, job in enumerate(jobs)}
            for future in as_completed(indices):
                yield indices.pop(future), future.result()
        finally:
            stop.set()
            threads.shutdown(cancel_futures=True)
            while not idle.empty():
                idle.get().close()
