"""Write a file so that, whatever happens, it holds either all of the old content or all of the new."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import InputError
from .decoding import FilePath


def write_atomically(path: FilePath, content: bytes) -> None:
    with _draft_beside(path) as (draft, target):
        with draft.open("wb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


def check_can_write(path: FilePath) -> None:
    """Go through all of a write but the last step, which leaves the file as it is."""
    with _draft_beside(path):
        pass


@contextmanager
def _draft_beside(path: FilePath) -> Iterator[tuple[Path, Path]]:
    target = Path(os.path.realpath(path))  # write through a symbolic link, not over it
    draft = target.with_name(f".dtecp-{secrets.token_hex(8)}.tmp")
    try:
        if not target.parent.is_dir():
            raise InputError(f"there is no folder {Path(path).parent}", path)
        if target.exists() and not target.is_file():
            raise InputError("this is a folder or a device, not a file", path)
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("the file is read-only", path)
        draft.touch(exist_ok=False)
        yield draft, target
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", path) from None
    finally:
        with suppress(OSError):
            draft.unlink()
