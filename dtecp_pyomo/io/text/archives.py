"""Zip archives, which workbooks, KMZ files and zipped Shapefiles are."""

import io
import zipfile
from collections.abc import Callable

from ...errors import InputError
from .decoding import damaged
from .limits import check_limit

_DAMAGED = "the zip file is truncated, damaged or encrypted"
_HARMLESS_BYTES = 20_000_000
_MOST_COMPRESSION = 200  # real sheets and maps unpack to 5 to 50 times their size


class Archive:
    """Members are read into memory by name, so no name can reach a file outside."""

    def __init__(self, data: bytes) -> None:
        with damaged(_DAMAGED):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        size = sum(member.file_size for member in members)
        check_limit("unpacked bytes", size)
        if size > max(_HARMLESS_BYTES, _MOST_COMPRESSION * len(data)):
            raise InputError(f"it unpacks to more than the limit of {_MOST_COMPRESSION} times its size")
        # Only these two methods stop at the size that a member declares.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InputError("the zip file uses an unusual compression: unpack it, or pack it with deflate")
        self.names = [name for name in self._zip.namelist() if not name.startswith("__MACOSX/")]

    def ending_in(self, suffix: str) -> list[str]:
        return [name for name in self.names if name.lower().endswith(suffix)]

    def read(self, name: str) -> bytes:
        """No more than the declared size is unpacked. A plain `read()` would see a lie only afterwards."""
        with damaged(_DAMAGED), self._zip.open(name) as member:
            return member.read(self._zip.getinfo(name).file_size)

    def unpacked(self, suffixes: tuple[str, ...], edit: Callable[[bytes], bytes]) -> io.BytesIO:
        """Some members as a zip file without compression, which any library can read safely."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as copy:
            for name in dict.fromkeys(name for suffix in suffixes for name in self.ending_in(suffix)):
                copy.writestr(name, edit(self.read(name)))
        return buffer
