"""The benchmark's instances, each built from its name."""

import random
import re
from collections.abc import Iterable
from dataclasses import replace
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path

from ..conflicts import Conflicts
from ..errors import InputError
from ..instance import Instance
from .generation import generate, random_pairs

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


def load_instance(name: str, data_dir: str | PathLike[str] | None = None) -> Instance:
    """Build `kroA100_12458`, `d300_750` or `random30_240_1`, or read a path under the data folder."""
    if generated := re.fullmatch(r"random(\d+)_(\d+)_(\d+)", name):
        return generate(*map(int, generated.groups()))
    if data_dir is None:
        raise InputError(f"the instance {name} needs the data folder: pass --data")
    return replace(_from_files(name, Path(data_dir)), name=name)


def select(patterns: Iterable[str], data_dir: Path | None) -> list[str]:
    """The instances that names and glob patterns stand for, or the whole suite if there are none."""
    suite = GENERATED if data_dir is None else PUBLISHED
    names = [name for pattern in patterns for name in _expand(pattern, suite, data_dir)]
    return list(dict.fromkeys(names or suite))


def _expand(pattern: str, suite: Iterable[str], data_dir: Path | None) -> list[str]:
    if not set(pattern) & set("*?["):
        return [pattern]
    if data_dir is not None and "/" in pattern:
        suite = sorted(path.relative_to(data_dir).as_posix() for path in data_dir.glob("*/*"))
    if names := [name for name in suite if fnmatchcase(name, pattern)]:
        return names
    raise InputError(f"no instance matches {pattern}")


def _from_files(name: str, data_dir: Path) -> Instance:
    from ..io import read
    from ..io.dimacs import read_dimacs
    from ..io.tsplib import read_tsplib

    if (data_dir / name).is_file():
        return read(data_dir / name)
    if recipe := re.fullmatch(r"([A-Za-z]+)(\d+)_(\d+)", name):
        prefix, sites, count = recipe[1], int(recipe[2]), int(recipe[3])
        whole = data_dir / "tsplib" / f"{prefix}{sites}.tsp"
        if count in _COLOURING_GRAPHS and (whole.is_file() or prefix not in _TRUNCATED_BASES):
            return read_dimacs(data_dir / "dimacs" / f"{_COLOURING_GRAPHS[count]}.col", read_tsplib(whole))
        if prefix in _TRUNCATED_BASES:
            base = data_dir / "tsplib" / f"{_TRUNCATED_BASES[prefix]}.tsp"
            plain = read_tsplib(base, first_nodes=sites)
            if plain.node_count != sites:
                raise InputError(f"{name} needs {sites} sites, but there are {plain.node_count}", base)
            pairs = random_pairs(plain.edge_count, count, random.Random(count))
            return replace(plain, conflicts=Conflicts(pairs))
    raise InputError(
        f"{name} is neither a file under {data_dir} nor a name like kroA100_12458, d300_750 or random30_240_1"
    )
