"""Read a network and its rules, each file by what it holds."""

import gc
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from ..instance import Instance
from .formats import FORMATS
from .formats.dimacs import is_dimacs, parse_dimacs
from .network.rules import CONFLICT_LAYOUTS, LIST_LAYOUTS, with_built, with_conflicts, with_forbidden
from .source import Source
from .tables.columns import Options
from .text.decoding import FilePath, blame

Paths = FilePath | Iterable[FilePath] | None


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
    path: FilePath,
    conflicts: Paths = None,
    *,
    built: Paths = None,
    forbidden: Paths = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Instance:
    """Read a network, with files of conflicts, of built links and of forbidden links.

    `columns` maps a role to a header or attribute name, as in `{"cost": "Preis"}`. `decimal` ("." or ","),
    `encoding` and `sheet` settle what a file leaves open. docs/files.md describes the formats.
    """
    options = Options(columns or {}, decimal, encoding)
    with blame(path):
        instance = _network(Source(path, options, sheet))
    for file in _each(conflicts):
        with blame(file):
            instance = _with_conflicts(instance, Source(file, options))
    for files, with_links in ((built, with_built), (forbidden, with_forbidden)):
        for file in _each(files):
            with blame(file):
                instance = with_links(instance, Source(file, options).table(*LIST_LAYOUTS))
    with blame(path):
        options.check_all_found()
    return instance


def _network(source: Source) -> Instance:
    return next(kind for kind in FORMATS if kind.recognises(source)).read(source)


def _with_conflicts(instance: Instance, source: Source) -> Instance:
    if source.suffix in (".col", ".clq", ".dimacs") or is_dimacs(source.text):
        return parse_dimacs(source.text, instance)
    return with_conflicts(instance, source.table(*CONFLICT_LAYOUTS))


def _each(paths: Paths) -> Iterable[FilePath]:
    return [paths] if isinstance(paths, str | os.PathLike) else paths or ()
