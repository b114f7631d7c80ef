"""A plan as a GeoPackage, which GDAL writes for us through pyogrio."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import DtecpError
from ..extras import gis_library
from ..text.labels import name_of
from .answer import headline
from .frames import geometries
from .layers import Layer, Layers, marked
from .plain import summary_of
from .plan import Plan

_PLANE = 'LOCAL_CS["Undefined Cartesian SRS"]'  # the standard's system -1
_VERSION = "1.2"  # the GDAL of an older GIS warns of any later one


def geopackage_of(plan: Plan) -> bytes:
    pyogrio = gis_library("pyogrio")
    import shapely

    about = {name: str(value) for name, value in summary_of(plan).items() if value is not None}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.gpkg")
        for layer in map(marked, Layers(plan).all()):
            values, masks = zip(*(_column(layer, name) for name in layer.types), strict=True)
            shapes = geometries(layer)
            is_multi = any(len(parts) > 1 for parts in layer.shapes)
            try:
                pyogrio.raw.write(
                    str(path),
                    shapely.to_wkb(shapes),
                    list(values),
                    list(layer.types),
                    field_mask=list(masks),
                    layer=layer.name,
                    driver="GPKG",
                    geometry_type="Point" if layer.is_of_points else "Multi" * is_multi + "LineString",
                    promote_to_multi=is_multi,
                    crs="EPSG:4326" if plan.instance.geographic else _PLANE,
                    dataset_metadata={"answer": name_of(headline(plan)), **about},
                    dataset_options={"VERSION": _VERSION},
                )
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                raise DtecpError(f"cannot make the GeoPackage in a temporary folder: {error}") from None
        return path.read_bytes()


def _column(layer: Layer, name: str) -> tuple[Any, Any]:
    """The values, and which of them are missing."""
    cells, kind = [row[name] for row in layer.rows], layer.types[name]
    if kind in (str, object):
        return np.array(cells, dtype=object), None
    is_empty = np.array([cell is None for cell in cells], dtype=bool)
    return np.array([cell or 0 for cell in cells], dtype=kind), is_empty
