"""How long a solve has run, and whether it is to stop."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter


class Stopped(Exception):
    """Unwinds the search once it is to stop. All that it found is already in the state."""


class Clock:
    def __init__(
        self,
        time_limit: float | None = None,
        *,
        repeatable: bool = False,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        """A solve within another one, such as a window, is `cancelled` once that is over."""
        self.time_limit = math.inf if time_limit is None else time_limit
        self.repeatable = repeatable  # a seed was given, so no choice may depend on timing
        self.stopped_by: str | None = None
        self.native_seconds = 0.0
        self._started, self._cancelled = perf_counter(), cancelled

    @property
    def seconds(self) -> float:
        return perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return max(self.time_limit - self.seconds, 0.0)

    def stop(self, reason: str) -> None:
        self.stopped_by = self.stopped_by or reason

    def should_stop(self) -> bool:
        if self.stopped_by is None and not self.seconds_left:
            self.stop("time_limit")
        return self.stopped_by is not None or self._cancelled()

    def checkpoint(self) -> None:
        if self.should_stop():
            raise Stopped

    @contextmanager
    def native(self) -> Iterator[None]:
        """Book the enclosed time as spent outside our Python code."""
        start = perf_counter()
        try:
            yield
        finally:
            self.native_seconds += perf_counter() - start
