"""Distances in the plane and on the globe, and coordinate systems."""

from importlib import import_module
from typing import Any

import numpy as np

from ...arrays import Floats, Mask
from ...attributes.graph import WGS84
from ...errors import InputError

EARTH_RADIUS_KM = 6371.0088  # the mean radius
NO_CRS = "EPSG:0"  # the file says that its points are not on the globe


def euclidean(here: Floats, there: Floats) -> Floats:
    """Both hold one axis per row, which keeps the sums contiguous."""
    with np.errstate(over="ignore"):  # Instance names a cost that is not finite
        return np.sqrt(np.square(here - there).sum(axis=0))


def great_circle(here: Floats, there: Floats) -> Floats:
    """Kilometres between (longitude, latitude) points, by the haversine formula."""
    (lon1, lat1), (lon2, lat2) = np.radians(here), np.radians(there)
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def apart(here: Floats, there: Floats, geographic: bool) -> Floats:
    """The distances between points, which stand one to a row."""
    return (great_circle if geographic else euclidean)(here.T, there.T)


def in_space(points: Floats, geographic: bool) -> Floats:
    """Points between which straight distances rank as the true ones do. On the globe the unit is 1 km."""
    if not geographic:
        return points
    lon, lat = np.radians(points).T
    return EARTH_RADIUS_KM * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )


def placed(points: Floats) -> Mask:
    return np.isfinite(points[:, 0])


def fit_on_globe(points: Floats) -> bool:
    return not (np.abs(points) > (360, 90)).any()


def look_like_degrees(points: Floats) -> bool:
    """They fit on the globe, and are not the small whole numbers of a sketch."""
    points = points[placed(points)]
    if not len(points) or not fit_on_globe(points):
        return False
    return bool((points % 1).any() or np.abs(points).min(axis=0).max() > np.ptp(points, axis=0).max())


def to_degrees(points: Floats, crs: str) -> tuple[Floats, bool]:
    """The points as (longitude, latitude), and True. In a system that is not on the globe they stay."""
    if WGS84.fullmatch(crs) or crs == NO_CRS:
        return points, crs != NO_CRS
    pyproj = gis_library("pyproj")
    try:
        system = pyproj.CRS.from_user_input(crs)
        if system.is_engineering or system.name.startswith("Undefined"):
            return points, False
        transformer = pyproj.Transformer.from_crs(system, 4326, always_xy=True)
        return np.column_stack(transformer.transform(*points.T.tolist(), errcheck=True)), True
    except (pyproj.exceptions.ProjError, UnicodeError) as error:
        raise InputError(f"cannot use the coordinate system: {str(error)[:200]}") from None


def gis_library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f"this needs {name}: pip install 'dtecp-pyomo[gis]'") from None
