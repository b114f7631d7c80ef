"""The errors that this package raises on purpose."""

from os import PathLike
from typing import Any


class DtecpError(Exception):
    """Base of all our errors. The message is written for the user.

    Attributes:
        result: What a solve had found, if only its output file failed, and else None.
    """

    result: Any = None


class InputError(DtecpError, ValueError):
    """Bad data or a bad argument.

    Attributes:
        cause: What is wrong, without the place.
        path, line: The file and its line, or None where they are not known.
    """

    def __init__(self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        if self.path is None:
            return self.cause
        place = f"{self.path}" if self.line is None else f"{self.path}, line {self.line}"
        return f"{place}: {self.cause}"


class ModelError(InputError):
    """A Pyomo model or solver object that we cannot work with."""


class SolverError(DtecpError):
    """A solver is missing, failed, or returned something that does not pass the check."""


class LicenceError(SolverError):
    """The solver's licence does not cover this model."""
