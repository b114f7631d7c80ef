"""Read a network and its rules, each file by what it holds."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..attributes.names import GLOBE, PLANE
from ..errors import InputError
from ..instance import Instance
from .formats import draft_of
from .network.assembly import Assembled, assemble, note_lookalikes
from .network.sites import SITE_ROLES, with_sites
from .options import Options
from .rules.files import RULE_READERS
from .source import Input, Source, is_one_input, shown_name
from .tables.columns import Naming
from .text.decoding import blame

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
    sheet: str | None = None,
) -> Instance:
    """Read a network and its rules. A pandas frame may stand for any file. docs/files.md has the formats.

    `instance.notes` says what was read, and what was assumed on the way.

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
        sheet: The network's sheet or layer.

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
        "optional": optional,
    }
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
    )
    network = _network(path, sheet, sites, options)
    instance, for_rules = network.instance, replace(options, columns=options.columns.without_positions())
    for rule, file in rule_files:
        with blame(shown_name(file)):
            instance = RULE_READERS[rule](replace(network, instance=instance), Source(file, for_rules))
    with blame(shown_name(path)):
        options.columns.check_all_found()
    note_lookalikes(instance, options)
    return replace(instance, notes=(network.headline, *options.notes))


def _network(path: Input, sheet: str | None, sites: Input | None, options: Options) -> Assembled:
    with blame(shown_name(path)):
        draft = draft_of(Source(path, options, sheet))
        if draft.sites:
            draft = with_sites(draft, draft.sites, options)
    if sites is not None:
        naming = options.columns.without_positions(keep=(*SITE_ROLES, *GLOBE, *PLANE))
        with blame(shown_name(sites)):
            source = Source(sites, replace(options, columns=naming, nearest=None), only_sites=True)
            draft = with_sites(draft, draft_of(source), options)
    with blame(shown_name(path)):
        return assemble(draft, options)


def _each(rule: str, files: Any) -> Iterable[Input]:
    if isinstance(files, Mapping):
        raise InputError(f"{rule} takes files here: give a mapping to with_rules or with_requirement")
    return () if files is None else [files] if is_one_input(files) else files
