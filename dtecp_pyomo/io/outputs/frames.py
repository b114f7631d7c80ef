"""A result as a pandas frame, or as a GeoPandas one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import DtecpError, InputError
from ...result import Result
from .layers import Layer, Layers
from .plan import Plan


def result_to_frame(result: Result) -> Any:
    """A row for each link of the network: its `id`, `source`, `target`, `cost`, and whether it is `built`."""
    try:
        import pandas as pd
    except ImportError:
        raise DtecpError("this needs pandas: pip install pandas") from None

    new = {edge.id for edge in result.new_edges}
    rows = [(edge.id, edge.source, edge.target, edge.cost, edge.id not in new) for edge in result.edges]
    frame = pd.DataFrame(rows, columns=["id", "source", "target", "cost", "built"])
    return frame.astype({"cost": float, "built": bool})


def result_to_geo_frame(result: Result, layer_name: str) -> Any:
    """One layer of the map outputs, under the user's own labels."""
    if layer_name not in Layers.NAMES:
        raise InputError(f"the layer is one of {', '.join(Layers.NAMES)}, not {layer_name!r}")
    try:
        import geopandas
    except ImportError:
        raise DtecpError("this needs GeoPandas: pip install geopandas") from None

    layer = getattr(Layers(Plan.of(result), lambda label: label), layer_name)()
    crs = "EPSG:4326" if result.instance.geographic else None
    frame = geopandas.GeoDataFrame(layer.rows, columns=list(layer.types), geometry=geometries(layer), crs=crs)
    types = {int: "Int64", float: float, bool: bool}  # Int64 has a missing value
    return frame.astype({name: types[kind] for name, kind in layer.types.items() if kind in types})


def geometries(layer: Layer) -> Any:
    """An array of Shapely's shapes, with None for what has no place."""
    import shapely

    def geometry(parts: Sequence[Floats]) -> Any:
        if layer.is_of_points:
            return shapely.Point(parts[0][0])
        return shapely.LineString(parts[0]) if len(parts) == 1 else shapely.MultiLineString(parts)

    return np.array([geometry(parts) if parts else None for parts in layer.shapes], dtype=object)
