"""Keeps the best network of a running solve in a file, so that a kill loses only the proof."""

from contextlib import suppress
from os import PathLike

from ..errors import DtecpError
from ..result import Result
from ..search.incumbent import Incumbent
from ..search.state import State

_PAUSE = 1.0  # seconds between writes, at least


class Autosave:
    def __init__(self, state: State, path: str | PathLike[str] | None) -> None:
        self._state, self._path = state, path
        self._saved: Incumbent | None = None
        self._due = 0.0
        if path is not None:
            from ..io import check_writable

            check_writable(path, state.problem.instance)

    def tick(self) -> None:
        state = self._state
        if self._path is None or state.best.incumbent is self._saved or state.clock.seconds < self._due:
            return
        self._due = state.clock.seconds + _PAUSE
        with suppress(DtecpError, OSError):  # a full disk must not end the search; the last write reports it
            result, incumbent = state.result()
            result.save(self._path)
            self._saved = incumbent

    def finish(self, result: Result) -> None:
        try:
            if self._path is not None:
                result.save(self._path)
        except DtecpError as error:
            error.result = result
            raise
