"""The suites of a few served sites on a town's streets: real ones from the data folder, or else made up."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import MT19937, RandomState

from ..errors import InputError
from ..graph.algorithms import bridgeless_components
from ..instance import EdgeId, Instance
from ..io import read
from .towns import MadeUpTown

_REAL = [f"roads/{city}-{size}" for size in ("1000-20", "3000-50") for city in ("liege", "slc", "auckland")]
_MADE_UP = [f"generated/town-{junctions}-{seed}" for junctions in (1000, 3000) for seed in (1, 2, 3)]
_LOCAL_RULES = 30

_VARIANTS: dict[str, Callable[[Instance], Instance]] = {
    "": lambda town: town,
    "+site-failures": lambda town: town.with_requirement(site_failures=True, where_possible=True),
    "+risks": lambda town: town.with_requirement(risks=dict(enumerate(local_pairs(town, _LOCAL_RULES)))),
    "+conflicts": lambda town: town.with_rules(local_pairs(town, _LOCAL_RULES)),
    "+tree": lambda town: town.with_requirement(paths=1),
}


def road_suite(name: str, data_dir: Path | None) -> list[str]:
    """The instances of `roads` or `roads-rules`, and none for another name."""
    is_real = data_dir is not None and (data_dir / "roads").is_dir()
    towns = _REAL if is_real else _MADE_UP
    suites = {
        "roads": [*towns, "roads/liege-10000-100" if is_real else "generated/town-10000-1"],
        "roads-rules": [town + rule for town in towns for rule in ("+site-failures", "+risks", "+conflicts")],
    }
    return suites.get(name, [])


def road_recipe(name: str, data_dir: Path | None) -> Callable[[], Instance] | None:
    """How to build the instance, if this is the name of a town."""
    town, plus, rule = name.partition("+")
    if (vary := _VARIANTS.get(plus + rule)) is None:
        return None
    if made_up := re.fullmatch(r"generated/town-(\d+)-(\d+)", town):
        return lambda: vary(MadeUpTown.generate(int(made_up[1]), int(made_up[2])).instance())
    if data_dir is None or not (real := re.fullmatch(r"(roads/.+-\d+)-\d+", town)):
        return None
    files = data_dir / f"{real[1]}.geojson.gz", data_dir / f"{town}.served.txt"
    for path in (path for path in files if not path.is_file()):
        raise InputError(f"{name} needs this file, which is missing", path)
    return lambda: vary(read(files[0], served=files[1]))


def local_pairs(instance: Instance, count: int) -> list[list[EdgeId]]:
    """Pairs of links that leave a site in one duct: at served sites first, where they matter most.

    A network is sure to be left: the served sites keep two paths without the first link of every pair.
    """
    rng, served = RandomState(MT19937(count)), instance.requirement.served(instance.node_count)
    left, pairs = instance.usable.copy(), []

    def survives_without(link: int) -> bool:
        kept = left & (np.arange(instance.edge_count) != link)
        return not np.ptp(
            bridgeless_components(len(served), instance.tails[kept], instance.heads[kept])[served]
        )

    for site in sorted(rng.permutation(instance.node_count).tolist(), key=lambda site: not served[site]):
        pair = rng.permutation(np.flatnonzero(left & ((instance.tails == site) | (instance.heads == site))))[
            :2
        ]
        if len(pair) == 2 and all(map(survives_without, pair)):
            left[pair[0]] = False
            pairs.append([instance.edge_ids[link] for link in pair])
        if len(pairs) == count:
            break
    return pairs
