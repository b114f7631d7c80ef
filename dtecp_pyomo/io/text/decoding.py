"""The one way in: every reader gets its bytes and its text from here."""

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import InputError
from .limits import LIMITS, check_limit

FilePath = str | os.PathLike[str]

_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cp1252"
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""")
# Western words hold no run of four accented letters, and no signs. Other code pages read as Western do.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[¡-ÿ]{6}|[^\W\d_][¡-¬¯-³µ¶¸-¿ˆ˜‡†‰ƒ][^\W\d_]|[£¥¦¯][^\W\d_]{2}")


class NotText(InputError):
    pass


@contextmanager
def blame(path: FilePath | None = None, line: int | None = None) -> Iterator[None]:
    """Add this file or line to an error that does not name one yet."""
    try:
        yield
    except InputError as error:
        if error.path is not None:
            raise
        raise InputError(error.cause, path, error.line or line) from None


@contextmanager
def damaged(cause: str, hidden: str = "") -> Iterator[None]:
    """Libraries let through whatever their lower layers raise. `hidden` is kept out of the message."""
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        raise InputError(f"{cause} ({str(error).replace(hidden, '')[:200]})") from None


def suffix(path: FilePath) -> str:
    """The extension that tells the format: `.csv` for `Links.CSV.gz`."""
    return _unzipped(path).suffix.lower()


def stem(path: FilePath) -> str:
    return _unzipped(path).stem


def read_bytes(path: FilePath) -> bytes:
    """The file's content, unpacked if it is gzip."""
    chunks, size, most = [], 0, LIMITS["unpacked bytes"]
    try:
        with open(path, "rb") as file:
            check_limit("unpacked bytes", os.fstat(file.fileno()).st_size)
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            while chunk := stream.read(1 << 20):
                chunks.append(chunk)
                size += len(chunk)
                if size > most:
                    raise InputError(f"it unpacks to more than the limit of {most:,} bytes")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip file is truncated or damaged") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    return b"".join(chunks)


def read_text(path: FilePath, encoding: str | None = None) -> str:
    return decode(read_bytes(path), encoding)


def decode(data: bytes, encoding: str | None = None, on_guess: Callable[[str], None] | None = None) -> str:
    """Text with `\\n` line ends. A byte-order mark overrules `encoding`, which overrules detection."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    name = marked or encoding or _unmarked_encoding(data)
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"{name!r} is not a known encoding: give --encoding one such as cp1252") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"the text is not valid {name}: name its encoding with --encoding"
        raise InputError(cause, line=line) from None
    # Joined files carry marks in the middle, and old DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise NotText("this is not a text file. If it is, name its encoding with --encoding")
    if not text or text.isspace():
        raise InputError("the file is empty")
    if on_guess and name == _WESTERN and not encoding:
        on_guess("Windows-1252")
    text = text.replace("\r\n", "\n")  # far quicker and leaner than the pattern
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _unzipped(path: FilePath) -> Path:
    return Path(re.sub(r"(?i)\.gz$", "", Path(path).name))


def _unmarked_encoding(data: bytes) -> str:
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if even.count(0) > len(even) / 2:
        return "utf-16-be"
    if b"\0" in even + odd:
        return "latin-1"  # not text at all, which `decode` reports
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Windows-1252 if the text makes sense in it. Other code pages cannot be told apart safely."""
    text = data.decode("cp1252", errors="replace")
    odd = re.search("\ufffd|[ÂÃ][\x80-¿]", text) or _NOT_WESTERN.search(text)
    if not odd:
        return _WESTERN
    from charset_normalizer import from_bytes

    guess = from_bytes(data[max(0, odd.start() - 50_000) : odd.end() + 50_000]).best()
    hint = f" (it may be {guess.encoding})" if guess else ""
    raise InputError(
        f"the text is not UTF-8 and does not look like Windows-1252: name its encoding with --encoding{hint}",
        line=line_at(text, odd.start()),
    )
