"""Where compiled code is kept. A folder's name stands for all that its code depends on.

So code from other sources, another Numba or another processor is never mistaken for ours, and a look at
the folder tells whether a kernel is compiled, without importing Numba.
"""

import atexit
import hashlib
import json
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import Any

_CONTENTS = "contents.json"  # written last, with the size of each file


def folder_for(modules: Iterable[str]) -> Path | None:
    """The folder that holds the code of these modules, or else one that can take it, if there is any."""
    digest = hashlib.sha256(b"\0".join([_platform().encode(), *map(_source, modules)]))
    folders = [root / f"dtecp-{digest.hexdigest()[:20]}" for root in _roots()]
    lasting = next(filter(is_complete, folders), None) or next(filter(_make_writable, folders), None)
    if lasting or (scratch := _scratch()) is None:
        return lasting
    return next(filter(_make_writable, [scratch / folders[0].name]), None)


def is_complete(folder: Path) -> bool:
    try:
        sizes = json.loads((folder / _CONTENTS).read_text())
        return all((folder / name).stat().st_size == size for name, size in sizes.items())
    except (OSError, ValueError):
        return False


def empty(folder: Path) -> None:
    """Remove what an unfinished or damaged build has left."""
    for path in folder.glob("*.nb[ic]"):
        path.unlink(missing_ok=True)


def mark_complete(folder: Path) -> None:
    sizes = {path.name: path.stat().st_size for path in folder.glob("*.nb[ic]")}
    (folder / _CONTENTS).write_text(json.dumps(sizes))


def _source(module: str) -> bytes:
    spec: Any = util.find_spec(module)
    return spec.loader.get_data(spec.origin)  # the loader can read from a zip file too


@cache
def _platform() -> str:
    from llvmlite import binding

    facts = [sys.version, sys.platform, platform.machine(), metadata.version("numba")]
    facts.append(binding.get_host_cpu_name())
    with suppress(RuntimeError):  # LLVM cannot tell on every system
        facts.append(binding.get_host_cpu_features().flatten())
    settings = {name: value for name, value in os.environ.items() if name.startswith("NUMBA_")}
    for irrelevant in ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS"):
        settings.pop(irrelevant, None)
    return repr((facts, sorted(settings.items())))


def _roots() -> list[Path]:
    """The user's choice, or else beside the package, and then among the user's caches."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen).absolute()]
    roots = [Path(__file__).absolute().with_name("__pycache__")]
    caches = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    with suppress(RuntimeError):  # a service's account may have no home
        roots.append(Path(caches or Path.home() / ".cache").absolute() / "numba")
    return roots


@cache
def _scratch() -> Path | None:
    """A private folder that lasts as long as this process."""
    try:
        folder = tempfile.mkdtemp(prefix="dtecp-")
    except OSError:
        return None
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _make_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
