"""The benchmark's suites, and each instance built from its name.

The file `planning/fan-200-2` and our `generated/fan-200-2` are different instances of one kind. Rows carry
these full names, so that neither is resumed from the other's row, or compared with the other's optimum.
"""

import random
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from os import PathLike
from pathlib import Path

from ..conflicts import Conflicts
from ..errors import InputError
from ..instance import Instance
from ..io import read
from ..io.formats.tsplib import read_tsplib
from .generators import KINDS, generate, generate_kind, random_pairs
from .roads import road_recipe, road_suite

_COLOURING_GRAPHS = {12458: "DSJC500.1", 15668: "DSJC250.5", 49629: "DSJC1000.1"}  # by their edge counts
_TRUNCATED_BASES = {"a": "a280", "d": "d493", "gr": "gr202", "usa": "usa13509"}

_WITH_RANDOM_CONFLICTS = {
    "a150": (650, 700, 800, 900),
    "a200": (650, 700, 900),
    "d300": (1250, 1500, 750),
    "d350": (1000, 1250, 1500, 2000, 750),
    "d400": (1000, 1250, 1500, 2000, 750),
    "d450": (1250, 1500),
    "gr125": (650, 700, 800, 900),
    "gr175": (650, 700, 800, 900),
    "gr200": (650, 700, 800, 900),
    "usa500": (1000,),
}
_WITH_COLOURING_GRAPH = {
    12458: "a280 berlin52 ch130 eil51 eil76 kroA100 kroA150 kroA200 kroB100 kroB150 kroB200 kroC100 "
    "lin105 lin318 pr107 pr76 rat195 rat99 rd100 rd400 st70 ts225 u159 u574",
    15668: "a280 berlin52 ch130 eil51 eil76 kroA100 kroA150 kroA200 kroB100 kroC100 "
    "lin105 lin318 pr107 pr76 rat195 rat99 rd100 rd400 st70 ts225 u159 u574",
    49629: "a280 berlin52 ch130 eil76 kroA100 kroA150 kroA200 kroB100 kroB150 kroC100 "
    "lin105 lin318 pr107 pr76 rat195 rat99 rd100 st70 ts225 u159",
}

PUBLISHED = (
    *(f"{base}_{count}" for base, counts in _WITH_RANDOM_CONFLICTS.items() for count in counts),
    *(f"{base}_{count}" for count, bases in _WITH_COLOURING_GRAPH.items() for base in bases.split()),
)
GENERATED = tuple(f"random{sites}_{8 * sites}_{seed}" for sites in (20, 30, 40) for seed in (1, 2))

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
AS_TREE = "+tree"  # after the name of a file, it asks for one path
_SHORT_NAME = rf"({'|'.join(KINDS)})-(\d+)-(\d+)"


def load_instance(name: str, data_dir: str | PathLike[str] | None = None) -> Instance:
    """Build one of the benchmark's instances.

    Args:
        name: Such as `kroA100_12458`, `d300_750`, `fan-200-2` or `random30_240_1`, or a path in the data.
        data_dir: The data folder. Generated instances need none.

    Returns:
        The instance.

    Raises:
        InputError: The name is unknown, or a file that it needs is missing or damaged.
    """
    folder = None if data_dir is None else Path(data_dir)
    name = _full_name(name, folder)
    return replace(_recipe(name, folder)(), name=name)


def select(patterns: Iterable[str], data_dir: Path | None) -> list[str]:
    """The instances that names, suites and glob patterns stand for, or else the default suite."""
    if data_dir is not None and not data_dir.is_dir():
        raise InputError("there is no such folder", data_dir)
    suite = GENERATED if data_dir is None else PUBLISHED
    chosen = [name for pattern in patterns for name in _expand(pattern, suite, data_dir)]
    names = [_full_name(name, data_dir) for name in chosen or suite]
    for name in names:
        _recipe(name, data_dir)  # a slip shows now, and not hours into the run
    return list(dict.fromkeys(names))


def _expand(pattern: str, suite: Iterable[str], data_dir: Path | None) -> list[str]:
    if not set(pattern) & set("*?["):
        return road_suite(pattern, data_dir) or list(SUITES.get(pattern, [pattern]))
    if data_dir is not None and "/" in pattern:
        rule = AS_TREE if pattern.endswith(AS_TREE) else ""
        suite = sorted(path.relative_to(data_dir).as_posix() + rule for path in data_dir.glob("*/*"))
    for choices in (suite, SUITES["local"]):
        if names := [name for name in choices if fnmatchcase(name, pattern)]:
            return names
    raise InputError(f"no instance matches {pattern}" + (": is --data missing?" if data_dir is None else ""))


def _recipe(name: str, data_dir: Path | None) -> Callable[[], Instance]:
    if generated := re.fullmatch(r"random(\d+)_(\d+)_(\d+)", name):
        return partial(generate, *map(int, generated.groups()))
    if recipe := _local_recipe(name, data_dir) or road_recipe(name, data_dir):
        return recipe
    if data_dir is None:
        raise InputError(f"the instance {name} needs the data folder: pass --data")
    if (data_dir / name).is_file():
        return partial(read, data_dir / name)
    if (path := data_dir / name.removesuffix(AS_TREE)).is_file():
        return lambda: read(path).with_requirement(paths=1)

    def needed(file: str) -> Path:
        return _needed_file(name, data_dir / file)

    if parts := re.fullmatch(r"([A-Za-z]+)(\d+)_(\d+)", name):
        prefix, sites, count = parts[1], int(parts[2]), int(parts[3])
        whole = f"tsplib/{prefix}{sites}.tsp"
        if count in _COLOURING_GRAPHS and ((data_dir / whole).is_file() or prefix not in _TRUNCATED_BASES):
            return partial(read, needed(whole), needed(f"dimacs/{_COLOURING_GRAPHS[count]}.col"))
        if prefix in _TRUNCATED_BASES:
            return partial(_truncated, needed(f"tsplib/{_TRUNCATED_BASES[prefix]}.tsp"), sites, count)
    raise InputError(
        f"{name} is neither a file under {data_dir} "
        "nor a name like local, roads, fan-200-2, kroA100_12458, d300_750 or random30_240_1"
    )


def _truncated(base: Path, sites: int, conflicts: int) -> Instance:
    plain = read_tsplib(base, first_nodes=sites)
    pairs = random_pairs(plain.edge_count, conflicts, random.Random(conflicts))
    return replace(plain, conflicts=Conflicts(pairs))


def _full_name(name: str, data_dir: Path | None) -> str:
    """Say where an instance such as `fan-200-2` comes from. Other names stay as they are."""
    if not re.fullmatch(_SHORT_NAME, name):
        return name
    stored = data_dir is not None and (data_dir / f"planning/{name}.links.csv.gz").is_file()
    return f"{'planning' if stored else 'generated'}/{name}"


def _local_recipe(name: str, data_dir: Path | None) -> Callable[[], Instance] | None:
    """How to build the instance, if this is such a full name."""
    if parts := re.fullmatch(f"generated/{_SHORT_NAME}", name):
        return partial(generate_kind, parts[1], int(parts[2]), int(parts[3]))
    if data_dir is not None and (parts := re.fullmatch(f"planning/{_SHORT_NAME}", name)):
        tables = ("links",) if parts[1] == "streets" else ("links", "conflicts")
        return partial(read, *(_needed_file(name, data_dir / f"{name}.{table}.csv.gz") for table in tables))
    return None


def _needed_file(name: str, path: Path) -> Path:
    if not path.is_file():
        raise InputError(f"{name} needs this file, which is missing", path)
    return path
