"""Read a network and its rules, each file by what it holds."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ..attributes.names import GLOBE, PLANE
from ..errors import InputError
from ..instance import Instance
from .formats import draft_of
from .network.assembly import Assembled, assemble, note_lookalikes
from .network.roads import Roads
from .network.sites import SITE_ROLES, with_sites
from .options import Options
from .rules.corridors import with_corridors
from .rules.files import RULE_READERS
from .source import Input, Source, is_one_input, shown_name
from .tables.columns import Naming
from .text.decoding import blame
from .text.limits import check_limit

Inputs = Input | Iterable[Input] | None


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The collector would walk the growing rows again and again, and reading would not be linear."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_garbage_collection()
def read(
    path: Input,
    conflicts: Inputs = None,
    *,
    built: Inputs = None,
    forbidden: Inputs = None,
    risks: Inputs = None,
    optional: Inputs = None,
    sites: Input | None = None,
    upgrade: bool = False,
    nearest: int | None = None,
    mirrored: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | Iterable[str] | None = None,
    served: Input | None = None,
    hubs: Input | None = None,
    snap: float | None = None,
    split: bool = True,
    join_crossings: bool = False,
    roads: Input | None = None,
    reach: float | None = None,
    corridor: float | None = None,
    corridor_as: str | None = None,
) -> Instance:
    """Read a network and its rules. A pandas frame may stand for any file. docs/files.md has the formats.

    `instance.notes` says what was read, and what was assumed on the way. docs/maps.md has the rules for
    drawings, where distances on a plain plane are in its own units.

    Args:
        path: The network: its links, or only its sites. It may also be a NetworkX graph.
        conflicts: Files of conflicting pairs or groups.
        built: Files of links that the network must hold.
        forbidden: Files of links that it must not hold.
        risks: Files of links that fail together.
        optional: Files of sites that the network may leave out.
        sites: A table with the sites' coordinates, and perhaps an `optional` column.
        upgrade: The network's links are built already, and straight lines between its sites may be added.
        nearest: Of the straight lines, keep those to each site's so many nearest, and the Delaunay edges.
        mirrored: "merge" makes one link of A→B and B→A at the same cost, and "keep" never does.
        columns: A header, attribute or position for a role, as in `{"cost": "Preis"}`.
        decimal: The decimal mark, "." or ",", where a file leaves it open.
        encoding: The text encoding, where a file leaves it open.
        sheet: The network's sheet, or its layer or layers. "*" takes every layer of lines and of points.
        served: A file of the only sites that must be served.
        hubs: A file of sites that a backbone joins, which never fails.
        snap: Ends and points within this many metres are one site, or split a line. The default is 1 cm.
        split: If False, lines meet only at their ends.
        join_crossings: Lines that cross meet there.
        roads: A map, a GeoDataFrame or a graph such as OSMnx's. Its roads are the candidates.
        reach: How many metres a site may lie from a road. The default is 500.
        corridor: Links that run together within this many metres fail together.
        corridor_as: "risk" is the default. With "conflict" such links exclude each other instead.

    Returns:
        The instance, with the rules of all files.

    Raises:
        InputError: A file is missing, damaged, ambiguous or too large, or an argument is wrong. Its `path`,
            `line` and `cause` say where and why.
    """
    rules = {
        "conflicts": conflicts,
        "built": built,
        "forbidden": forbidden,
        "risks": risks,
        "served": served,
        "optional": optional,
        "hubs": hubs,
    }
    for rule in ("served", "hubs"):
        if rules[rule] is not None and not is_one_input(rules[rule]):
            raise InputError(f"{rule} takes one file or frame here: give labels to with_requirement")
    rule_files = [(rule, file) for rule, files in rules.items() for file in _each(rule, files)]
    options = Options(
        columns=Naming.of(columns),
        decimal=decimal,
        encoding=encoding,
        upgrade=upgrade,
        nearest=nearest,
        mirrored=mirrored,
        rule_files=tuple((rule, os.fspath(shown_name(file))) for rule, file in rule_files),
        has_sites_file=sites is not None,
        snap=snap,
        split=split,
        join_crossings=join_crossings,
        has_roads=roads is not None,
        reach=reach,
        corridor=corridor,
        corridor_as=corridor_as,
    )
    layers = [sheet] if isinstance(sheet, str) else list(sheet or ())
    network = _network(path, layers, sites, roads, options)
    instance, for_rules = network.instance, replace(options, columns=options.columns.without_positions())
    for rule, file in rule_files:
        with blame(shown_name(file)):
            instance = RULE_READERS[rule](replace(network, instance=instance), Source(file, for_rules))
    with blame(shown_name(path)):
        options.columns.check_all_found()
        instance = with_corridors(instance, corridor, options) if corridor else instance
        instance = _without_conflicts_in_a_line(instance)
    note_lookalikes(instance, options)
    return replace(instance, notes=(network.headline, *options.notes))


def _network(
    path: Input, layers: list[str], sites: Input | None, roads: Input | None, options: Options
) -> Assembled:
    with blame(shown_name(path)):
        draft = draft_of(Source(path, options, layers))
        if draft.sites:
            draft = with_sites(draft, draft.sites, options)
    if sites is not None:
        naming = options.columns.without_positions(keep=(*SITE_ROLES, *GLOBE, *PLANE))
        with blame(shown_name(sites)):
            source = Source(sites, replace(options, columns=naming, nearest=None), only_sites=True)
            draft = with_sites(draft, draft_of(source), options)
    candidates = None if roads is None else _roads(roads, draft.instance.geographic, options)
    with blame(shown_name(path)):
        return assemble(draft, candidates, options)


def _roads(path: Input, has_degrees: bool, options: Options) -> Roads:
    """Their notes are kept apart, so that the user can tell which file each speaks of."""
    naming = options.columns.without_positions(keep=("cost",) * (not options.upgrade))
    own = replace(options, columns=naming, upgrade=False, has_sites_file=True, are_roads=True, notes=[])
    with blame(shown_name(path)):
        return Roads(draft_of(Source(path, own)), has_degrees, own)


def _without_conflicts_in_a_line(instance: Instance) -> Instance:
    if not instance.parts:
        return instance
    groups = instance.conflicts.groups.values()
    sizes = ((len(links), len(np.unique(instance.lines[links]))) for links in groups)
    check_limit("conflicts", sum(links * (links - lines) for links, lines in sizes))
    return replace(instance, conflicts=instance.conflicts.between(instance.lines))


def _each(rule: str, files: Any) -> Iterable[Input]:
    if isinstance(files, Mapping):
        raise InputError(f"{rule} takes files here: give a mapping to with_rules or with_requirement")
    return () if files is None else [files] if is_one_input(files) else files
