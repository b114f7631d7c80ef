"""Coordinate systems."""

import numpy as np

from ...arrays import Floats
from ...attributes.graph import WGS84
from ...errors import InputError

NO_CRS = "EPSG:0"  # the file says that its points are not on the globe


def to_degrees(points: Floats, crs: str) -> tuple[Floats, bool]:
    """The points as (longitude, latitude), and True. In a system that is not on the globe they stay."""
    if WGS84.fullmatch(crs) or crs == NO_CRS:
        return points, crs != NO_CRS
    import pyproj

    try:
        system = pyproj.CRS.from_user_input(crs)
        if system.is_engineering or system.name.startswith("Undefined"):
            return points, False
        transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
        xs, ys = points.T.tolist()
        return np.column_stack(transformer.transform(xs, ys, errcheck=True)), True
    except (pyproj.exceptions.ProjError, UnicodeError) as error:
        raise InputError(f"cannot use the coordinate system: {str(error)[:200]}") from None
