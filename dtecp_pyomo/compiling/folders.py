"""Where compiled code is kept. A folder's name stands for all that its code depends on.

So code from other sources, another Numba or another processor is never mistaken for ours, and a look at
the folder tells whether a kernel is compiled, without importing Numba.
"""

import hashlib
import json
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import Any

_CONTENTS = "contents.json"  # written last, with the size of each file
_CODE = "*.nb[ic]"


def fingerprint(modules: Iterable[str]) -> str:
    """The name of the folder for the code of these modules."""
    digest = hashlib.sha256(b"\0".join([_platform().encode(), *map(_source, modules)]))
    return f"dtecp-{digest.hexdigest()[:20]}"


def lasting_folder(name: str) -> Path | None:
    """The folder of this name that holds its code, or else one that can take it, if there is any."""
    folders = [root / name for root in _roots()]
    return next(filter(is_complete, folders), None) or next(filter(_make_writable, folders), None)


def is_complete(folder: Path) -> bool:
    try:
        sizes = json.loads((folder / _CONTENTS).read_text())
        return all((folder / name).stat().st_size == size for name, size in sizes.items())
    except (OSError, ValueError):
        return False


def fill(folder: Path, build: Callable[[], object]) -> None:
    """Have `build` write the code, unless it is there. Programs that start together take turns."""
    with (folder / "lock").open("w") as lock:
        with suppress(ImportError, OSError):  # not every system can lock a file
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        if is_complete(folder):
            return
        for path in folder.glob(_CODE):  # what an unfinished or damaged build has left
            path.unlink(missing_ok=True)
        build()
        sizes = {path.name: path.stat().st_size for path in folder.glob(_CODE)}
        (folder / _CONTENTS).write_text(json.dumps(sizes))


def _source(module: str) -> bytes:
    if _is_frozen():
        return module.encode()
    spec: Any = util.find_spec(module)
    return spec.loader.get_data(spec.origin)  # the loader can read from a zip file too


@cache
def _platform() -> str:
    from llvmlite import binding

    settings = {name: value for name, value in os.environ.items() if name.startswith("NUMBA_")}
    facts = [sys.version, sys.platform, platform.machine(), _release()]
    if settings.get("NUMBA_CPU_NAME", "").lower() != "generic":  # that code runs on any processor
        facts.append(binding.get_host_cpu_name())
        with suppress(RuntimeError):  # LLVM cannot tell on every system
            facts.append(binding.get_host_cpu_features().flatten())
    for irrelevant in ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS"):
        settings.pop(irrelevant, None)
    return repr((facts, sorted(settings.items())))


def _release() -> str:
    if _is_frozen():
        program = os.stat(sys.executable)
        return f"{program.st_size} {program.st_mtime_ns}"
    return metadata.version("numba")


def _is_frozen() -> bool:
    """A program from PyInstaller has no sources. Its one file stands for them, and for Numba's version."""
    return getattr(sys, "frozen", False)


def _roots() -> list[Path]:
    """The user's choice, or else beside the package, and then among the user's caches."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen).absolute()]
    roots = [] if _is_frozen() else [Path(__file__).absolute().with_name("__pycache__")]
    caches = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    with suppress(RuntimeError):  # a service's account may have no home
        roots.append(Path(caches or Path.home() / ".cache").absolute() / "numba")
    return roots


def _make_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
