"""Printing that survives any label, a closed pipe, and a solver that takes over the standard streams."""

import io
import os
import re
import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import Self, TextIO

from ..errors import DtecpError

# Control characters, line separators and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_ERASE_LINE = "\r\x1b[K"


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


class Console:
    """Answers go to standard output, and all else to standard error."""

    def __init__(self) -> None:
        self._copies = ExitStack()
        self._out, self._err = self._copy(sys.stdout), self._copy(sys.stderr)
        self._lock = threading.Lock()
        self._status_shown = False
        self.is_terminal = self._err.isatty() and os.environ.get("TERM") != "dumb"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.tell()
        with suppress(OSError):
            self._copies.close()
        for stream in filter(None, (sys.stdout, sys.stderr)):
            try:
                stream.flush()
            except OSError:  # Python would try again at exit, and complain
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

    def answer(self, *lines: str) -> None:
        self.tell()
        try:
            _write(self._out, "".join(f"{printable(line)}\n" for line in lines))
        except BrokenPipeError:
            pass  # the reader has seen enough, and there may be files still to write
        except OSError as error:
            raise DtecpError(f"cannot write to standard output: {error.strerror}") from error

    def tell(self, *lines: str) -> None:
        """Print notes in place of the status line."""
        self._show("".join(f"{printable(line)}\n" for line in lines), status=False)

    def status(self, line: str) -> None:
        """Show a line that the next one replaces, on a terminal only."""
        if self.is_terminal:
            with suppress(OSError, ValueError):
                width = os.get_terminal_size(self._err.fileno()).columns or 80
                self._show(printable(line)[: width - 1], status=True)

    def divert_logs(self) -> None:
        """Send all that others print to standard error, native code included."""
        os.dup2(2, 1)

    def _show(self, text: str, status: bool) -> None:
        with self._lock, suppress(OSError):
            erase, self._status_shown = self._status_shown, status
            _write(self._err, _ERASE_LINE + text if erase else text)

    def _copy(self, stream: TextIO | None) -> TextIO:
        if stream is None:
            return io.StringIO()
        try:
            return self._copies.enter_context(open(os.dup(stream.fileno()), "w", encoding=stream.encoding))
        except OSError:  # not a file, as under redirect_stdout
            return stream


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    if not "–".encode(encoding, "ignore"):
        text = text.replace("–", "-")
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:.12g}"


def aligned(table: Sequence[Sequence[str]], text_columns: int = 1) -> list[str]:
    """Text to the left, then numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    specs = [f"{'<' if place < text_columns else '>'}{width}" for place, width in enumerate(widths)]
    return ["  ".join(map(format, line, specs)).rstrip() for line in table]
