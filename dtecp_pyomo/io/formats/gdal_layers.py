"""The layers that GDAL reads for us, through pyogrio.

GDAL picks its driver by a file's content, and some drivers open other files. So it only ever gets copies
whose first bytes we have checked, in a folder of their own.
"""

import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..network.draft import Draft
from ..network.geometry import gis_library, to_degrees
from ..network.maps import Feature, draft_of_features
from ..network.shapes import is_line, is_point, shapes_of
from ..source import Source
from ..text.limits import check_limit
from ..text.wording import some


@dataclass(frozen=True, eq=False)
class MapLayer:
    name: str
    crs: str | None
    features: list[Feature]


@contextmanager
def private_copies(files: Mapping[str, bytes]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        try:
            yield Path(folder)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # GDAL, GEOS and SQLite each have their own
            detail = str(error).replace(folder, "")[:200]
            raise InputError(f"the file is truncated or damaged ({detail})") from None


def read_layer(path: Path, name: str, layer: str | None = None, encoding: str | None = None) -> MapLayer:
    pyogrio, shapely = gis_library("pyogrio"), gis_library("shapely")
    check_limit("rows", pyogrio.read_info(path, layer=layer, encoding=encoding)["features"])
    about, _, binary, columns = pyogrio.raw.read(
        path, layer=layer, encoding=encoding, force_2d=True, datetime_as_string=True
    )
    shapes = [] if binary is None else shapes_of(shapely.from_wkb(binary))
    rows = zip(*(column.tolist() for column in columns), strict=True) if len(columns) else [()] * len(shapes)
    fields = about["fields"].tolist()
    features = [
        Feature(shape, dict(zip(fields, row, strict=True))) for shape, row in zip(shapes, rows, strict=False)
    ]
    return MapLayer(name, about["crs"], features)


def draft_of_map(layers: Sequence[MapLayer], form: str, source: Source) -> Draft:
    chosen = _chosen(layers, source)
    if others := [layer.name for layer in layers if layer not in chosen]:
        source.options.note(f"Layers that are not read: {some(others)}.")
    crs = next((layer.crs for layer in chosen if layer.crs), None)
    if any(layer.crs not in (None, crs) for layer in chosen):
        chosen, crs = [_in_degrees(layer) for layer in chosen], "EPSG:4326"
    features = [feature for layer in chosen for feature in layer.features]
    draft = draft_of_features(features, crs, source.name, source.options)
    return replace(draft, form=f"{form}, with {' and '.join(repr(layer.name) for layer in chosen)}")


def _named(layers: Sequence[MapLayer], name: str) -> list[MapLayer]:
    found = [layer for layer in layers if layer.name.lower() == name.strip().lower()]
    if not found:
        raise InputError(f"there is no layer {name!r} among {some([layer.name for layer in layers], 12)}")
    return found


def _chosen(layers: Sequence[MapLayer], source: Source) -> list[MapLayer]:
    """The named or only layer of lines, with the only layer of points."""
    lines = [layer for layer in layers if any(is_line(feature.shape) for feature in layer.features)]
    points = [layer for layer in layers if any(is_point(feature.shape) for feature in layer.features)]
    leading = points if source.only_sites or not lines else lines
    leading = _named(layers, source.sheet) if source.sheet else leading
    if len(leading) > 1:
        names = some([layer.name for layer in leading], 12)
        raise InputError(
            f"the layers {names} could each be meant: choose one with --sheet, or as in 'FILE.gpkg#NAME'"
        )
    has_sites = len(points) == 1 and points[0] not in leading and not source.only_sites
    return leading + points if has_sites and not source.options.has_sites_file else leading


def _in_degrees(layer: MapLayer) -> MapLayer:
    parts = [part for feature in layer.features for part in feature.shape]
    points, geographic = to_degrees(np.concatenate(parts), layer.crs or "")
    if not geographic:
        raise InputError(f"the layer {layer.name!r} is not on the globe, but another is")
    moved = iter(np.split(points, np.cumsum([len(part) for part in parts])))
    return replace(
        layer, features=[item._replace(shape=[next(moved) for _ in item.shape]) for item in layer.features]
    )
