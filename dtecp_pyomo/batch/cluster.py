"""Batches on an existing Dask cluster."""

import pickle
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any
from uuid import uuid4

from ..errors import DtecpError
from .executor import Job, Outcome
from .process import Failure, Process, pack

_POLL = 0.02  # seconds between two looks at the jobs


@dataclass(frozen=True)
class DaskExecutor:
    """Runs jobs on the workers of the scheduler at `address`, each in a process of its own.

    Raises:
        DtecpError: Dask is not installed, or the address is empty. `run` raises it if nobody answers there.
    """

    address: str

    def __post_init__(self) -> None:
        if find_spec("distributed") is None:
            raise DtecpError("a cluster needs Dask, which is not installed: pip install 'dtecp-pyomo[dask]'")
        if not self.address:  # Dask would start a cluster of its own
            raise DtecpError("the scheduler's address is empty")

    @property
    def workers(self) -> int:
        """How many jobs the cluster can run at a time just now."""
        with self._connect() as client:
            return sum(client.nthreads().values())

    def run(
        self,
        function: Callable[[Job], Outcome],
        jobs: Sequence[Job],
        *,
        fresh: bool = False,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Generator[tuple[int, Outcome | Failure], None, None]:
        from distributed import as_completed

        batch = uuid4().hex
        with self._connect() as client:  # leaving cancels the tasks that remain
            keys = {f"dtecp-{batch}-{index}": index for index in range(len(jobs))}
            futures = [client.submit(_attend, pack(function, jobs[at]), key=key) for key, at in keys.items()]
            ended = as_completed(futures, loop=client.loop)
            while not (ended.is_empty() or cancelled()):
                if not ended.has_ready():
                    time.sleep(_POLL)
                    continue
                future = next(ended)
                if future.cancelled():
                    raise DtecpError(f"the Dask scheduler at {self.address} went away or cancelled the batch")
                yield keys[future.key], _outcome(future)

    @contextmanager
    def _connect(self) -> Iterator[Any]:
        from distributed import Client

        # A client that fails to connect must be closed too, or its finaliser hangs at exit.
        with closing(Client.__new__(Client)) as client:
            try:
                Client.__init__(client, self.address, set_as_default=False)
            except (OSError, ValueError) as error:
                raise DtecpError(f"cannot reach a Dask scheduler at {self.address}: {error}") from error
            yield client


def _outcome(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return pickle.loads(future.result())
    except KilledWorker as error:
        return Failure("crashed", str(error))
    except Exception as error:
        return Failure.of(error)


def _attend(request: bytes) -> bytes:
    """Dask cannot stop a running task: it only marks it, so we watch for the mark."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with closing(Process()) as process:
        return process.call(request, lambda: task.state == "cancelled")
