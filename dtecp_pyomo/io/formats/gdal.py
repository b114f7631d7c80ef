"""GeoPackage (OGC 12-128) and Esri Shapefiles, which GDAL reads for us through pyogrio.

GDAL picks its driver by a file's content, and some drivers open other files. So it only ever gets copies
whose first bytes we have checked, in a folder of their own.
"""

import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from ...attributes.names import MARK, names_an_id
from ...errors import InputError
from ..extras import gis_library
from ..network.draft import Draft
from ..network.maps import Feature, draft_of_features
from ..network.shapes import converted, is_line, is_point, shapes_of
from ..source import Format, Source
from ..text.decoding import damaged, read_bytes
from ..text.labels import some
from ..text.limits import check_limit
from ..text.signatures import SHAPEFILE, SQLITE

_APPLICATION = slice(68, 70)  # in SQLite's header
EVERY_LAYER = "*"
_COPY = "map.gpkg"
_UNFINISHED_JOURNAL = b"\xd9\xd5\x05\xf9"
_UNDEFINED_GEOGRAPHIC = re.compile(r'GEOG\w+\["Undefined')  # the system 0, which also stands for none at all
_NEEDED, _HELPFUL = (".shp", ".shx", ".dbf"), (".prj", ".cpg")


@dataclass(frozen=True, eq=False)
class MapLayer:
    name: str
    crs: str | None
    features: list[Feature]


@contextmanager
def _private_copies(files: Mapping[str, bytes]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        with damaged("the file is truncated or damaged", hidden=folder):
            yield Path(folder)


def _read_layer(path: Path, name: str, layer: str | None = None, encoding: str | None = None) -> MapLayer:
    import shapely

    pyogrio = gis_library("pyogrio")
    about = pyogrio.read_info(path, layer=layer, encoding=encoding)
    check_limit("rows", about["features"])
    _, keys, binary, columns = pyogrio.raw.read(
        path, layer=layer, encoding=encoding, force_2d=True, datetime_as_string=True, return_fids=True
    )
    fields, crs = about["fields"].tolist(), about["crs"]
    if (key := about["fid_column"]) and key not in fields:  # GDAL keeps the primary key apart
        is_outranked = names_an_id([key]) and names_an_id(fields)
        fields, columns = [*fields, "primary key" if is_outranked else key], [*columns, keys]
    shapes = [] if binary is None else shapes_of(shapely.from_wkb(binary))
    rows = zip(*(column.tolist() for column in columns), strict=True) if len(columns) else [()] * len(shapes)
    features = list(map(Feature, shapes, (dict(zip(fields, row, strict=True)) for row in rows)))
    return MapLayer(name, None if _UNDEFINED_GEOGRAPHIC.match(crs or "") else crs, features)


def _draft_of_map(layers: Sequence[MapLayer], form: str, source: Source) -> Draft:
    chosen = _chosen(layers, source)
    if others := [layer.name for layer in layers if layer not in chosen]:
        source.options.note(f"Layers that are not read: {some(others)}.")
    crs = next((layer.crs for layer in chosen if layer.crs), None)
    if any(layer.crs not in (None, crs) for layer in chosen):
        chosen, crs = [_in_degrees(layer, source) for layer in chosen], "EPSG:4326"
    features = [feature for layer in chosen for feature in layer.features]
    draft = draft_of_features(features, crs, source.name, source.options)
    return replace(draft, form=f"{form}, with {' and '.join(repr(layer.name) for layer in chosen)}")


def _named(layers: Sequence[MapLayer], name: str) -> list[MapLayer]:
    found = [layer for layer in layers if layer.name.lower() == name.strip().lower()]
    if not found:
        raise InputError(f"there is no layer {name!r} among {some([layer.name for layer in layers], 12)}")
    return found


def _chosen(layers: Sequence[MapLayer], source: Source) -> list[MapLayer]:
    """The named layers, or the only one of lines. Unless one of them has points, the only one that has."""
    lines = [layer for layer in layers if any(is_line(feature.shape) for feature in layer.features)]
    points = [layer for layer in layers if any(is_point(feature.shape) for feature in layer.features)]
    usable = points if source.only_sites else [layer for layer in layers if layer in lines or layer in points]
    named = [usable if name == EVERY_LAYER else _named(layers, name) for name in source.layers]
    leading = list(dict.fromkeys(layer for found in named for layer in found))
    if not named and len(leading := points if source.only_sites or not lines else lines) > 1:
        names = some([layer.name for layer in leading], 12)
        fixes = "choose with --sheet or as in 'FILE.gpkg#NAME', where * stands for all"
        raise InputError(f"the layers {names} could each be meant: {fixes}")
    has_sites = len(points) == 1 and points[0] not in leading and not source.only_sites
    return leading + points if has_sites and not source.options.has_sites_file else leading


def _in_degrees(layer: MapLayer, source: Source) -> MapLayer:
    given = [feature.shape for feature in layer.features]
    shapes, geographic = converted(given, layer.crs or "", source.options)
    if not geographic:
        raise InputError(f"the layer {layer.name!r} is not on the globe, but another is")
    pairs = zip(layer.features, shapes, strict=True)
    return replace(layer, features=[feature._replace(shape=shape) for feature, shape in pairs])


def _is_geopackage(source: Source) -> bool:
    return source.data.startswith(SQLITE) and (source.data[_APPLICATION] == b"GP" or source.suffix == ".gpkg")


def _read_geopackage(source: Source) -> Draft:
    return _draft_of_map(geopackage_layers(source), "GeoPackage", source)


def geopackage_layers(source: Source) -> list[MapLayer]:
    journal, log = (Path(f"{Path(source.path).resolve()}-{ending}") for ending in ("journal", "wal"))
    if journal.is_file() and read_bytes(journal).startswith(_UNFINISHED_JOURNAL):
        raise InputError(f"{journal.name} shows that a write is not finished: open the file in a GIS first")
    # While a GIS has the file open, saved edits stand in the write-ahead log. Opening the copy folds them in.
    edits = {f"{_COPY}-wal": read_bytes(log)} if log.is_file() else {}
    with _private_copies({_COPY: source.data} | edits) as folder:
        with closing(sqlite3.connect(folder / _COPY)) as database:
            # Only stored tables count. A view runs a query of the file's own, which need never end.
            stored = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
            tables = {name for (name,) in stored}
            query = "SELECT table_name FROM gpkg_geometry_columns"
            listed = database.execute(query).fetchall() if "gpkg_geometry_columns" in tables else []
        layers = [_read_layer(folder / _COPY, name, name) for (name,) in listed if name in tables]
    if len(layers) < len(listed):
        source.options.note("Layers that are database views are not read.")
    return [layer for layer in layers if not (layer.features and MARK in layer.features[0].properties)]


GEOPACKAGE = Format("GeoPackage", _is_geopackage, _read_geopackage)


def _is_shapefile(source: Source) -> bool:
    is_zipped = bool(source.archive and source.archive.ending_in(".shp"))
    return is_zipped or (source.suffix == ".shp" and source.data.startswith(SHAPEFILE))


def _read_shapefile(source: Source) -> Draft:
    if archive := source.archive:
        mains, names = archive.ending_in(".shp"), archive.names
    else:
        endings = [case(suffix) for suffix in _NEEDED + _HELPFUL for case in (str.lower, str.upper)]
        beside = map(Path(source.path).with_suffix, endings)
        mains, names = [str(Path(source.path))], [str(path) for path in beside if path.is_file()]
    return _draft_of_map([_shapefile_layer(main, names, source) for main in mains], "Shapefile", source)


def _shapefile_layer(main: str, names: Iterable[str], source: Source) -> MapLayer:
    read = source.archive.read if source.archive else read_bytes
    stem = main[: -len(".shp")]
    parts = {name[len(stem) :].lower(): name for name in names if name.startswith(stem)}
    for suffix in _NEEDED:
        if suffix not in parts:
            raise InputError(f"the Shapefile lacks its {suffix} file, which must stand beside it")
    files = {f"map{suffix}": read(parts[suffix]) for suffix in _NEEDED + _HELPFUL if suffix in parts}
    _check_whole(files)
    encoding = source.options.encoding
    if not encoding and ".cpg" not in parts:
        source.options.note("The Shapefile has no .cpg file to name its encoding: --encoding names one.")
    with _private_copies(files) as folder:
        return _read_layer(folder / "map.shp", PurePosixPath(stem).name, encoding=encoding)


def _check_whole(files: dict[str, bytes]) -> None:
    """GDAL reads what there is of a file that was cut short, and gives no geometry for the rest."""
    for name in ("map.shp", "map.shx"):
        content = files[name]
        if not content.startswith(SHAPEFILE) or len(content) < 2 * int.from_bytes(content[24:28], "big"):
            raise InputError(f"the {Path(name).suffix} file is truncated or damaged")
    table = files["map.dbf"]
    rows, start, width = (int.from_bytes(table[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12)))
    if len(table) < start + rows * width or 100 + 8 * rows != len(files["map.shx"]):
        raise InputError("the .dbf file is truncated, or belongs to another Shapefile")


ESRI_SHAPEFILE = Format("Shapefile", _is_shapefile, _read_shapefile)
