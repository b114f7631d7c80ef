"""The suites with local conflicts, from the data folder or else generated.

The file `planning/fan-200-2` and our `generated/fan-200-2` are different instances of one kind. Rows carry
these full names, so that neither is resumed from the other's row, or compared with the other's optimum.
"""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..instance import Instance
from ..io import read
from .kinds import KINDS, generate_kind

SUITES = {
    "local": (
        *("fan-200-2", "fan-250-3", "fan-300-1"),
        *("corridor-200-2", "corridor-250-3", "corridor-300-1"),
        *("operators-100-1", "operators-120-3", "operators-150-2"),
        "streets-900-2",
    ),
    "local-1000": ("fan-1000-1", "corridor-1000-1", "operators-1000-1"),
    "local-10000": ("corridor-10000-1",),
}
_SHORT_NAME = rf"({'|'.join(KINDS)})-(\d+)-(\d+)"


def full_name(name: str, data_dir: Path | None) -> str:
    """Say where an instance such as `fan-200-2` comes from. Other names stay as they are."""
    if not re.fullmatch(_SHORT_NAME, name):
        return name
    stored = data_dir is not None and (data_dir / f"planning/{name}.links.csv.gz").is_file()
    return f"{'planning' if stored else 'generated'}/{name}"


def local_recipe(name: str, data_dir: Path | None) -> Callable[[], Instance] | None:
    """How to build the instance, if this is such a full name."""
    if parts := re.fullmatch(f"generated/{_SHORT_NAME}", name):
        return partial(generate_kind, parts[1], int(parts[2]), int(parts[3]))
    if data_dir is not None and (parts := re.fullmatch(f"planning/{_SHORT_NAME}", name)):
        tables = ("links",) if parts[1] == "streets" else ("links", "conflicts")
        return partial(read, *(needed_file(name, data_dir / f"{name}.{table}.csv.gz") for table in tables))
    return None


def needed_file(name: str, path: Path) -> Path:
    if not path.is_file():
        raise InputError(f"{name} needs this file, which is missing", path)
    return path
