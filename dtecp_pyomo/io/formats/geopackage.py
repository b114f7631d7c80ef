"""GeoPackage (OGC 12-128)."""

import sqlite3
from contextlib import closing

from ..network.draft import Draft
from ..source import Source
from ..text.signatures import SQLITE
from .format import Format
from .gdal_layers import draft_of_map, private_copies, read_layer

_APPLICATION = slice(68, 70)  # in SQLite's header
_COPY = "map.gpkg"


def _recognises(source: Source) -> bool:
    return source.data.startswith(SQLITE) and source.data[_APPLICATION] == b"GP"


def _read(source: Source) -> Draft:
    with private_copies({_COPY: source.data}) as folder:
        with closing(sqlite3.connect(folder / _COPY)) as database:
            # Only stored tables count. A view runs a query of the file's own, which need never end.
            stored = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
            tables = {name for (name,) in stored}
            has_layers = "gpkg_geometry_columns" in tables
            listed = (
                database.execute("SELECT table_name FROM gpkg_geometry_columns").fetchall()
                if has_layers
                else []
            )
        layers = [read_layer(folder / _COPY, name, name) for (name,) in listed if name in tables]
    if len(layers) < len(listed):
        source.options.note("Layers that are database views are not read.")
    return draft_of_map(layers, "GeoPackage", source)


FORMAT = Format("GeoPackage", _recognises, _read)
