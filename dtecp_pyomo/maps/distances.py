"""Distances in the plane and on the globe.

Costs are kilometres on a sphere. Tolerances are metres on the WGS 84 ellipsoid, or a plane's own units.
"""

import numpy as np

from ..arrays import Floats, Mask

EARTH_RADIUS_KM = 6371.0088  # the mean radius
_EQUATORIAL_RADIUS, _SQUARED_ECCENTRICITY = 6378137.0, 0.00669437999014
_NEAR_POLE = 89.9999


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
    return EARTH_RADIUS_KM * np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]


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


def scales_at(ys: Floats, geographic: bool) -> Floats:
    """The metres in one unit of x and of y at each latitude, from the ellipsoid's radii of curvature."""
    if not geographic:
        return np.ones((len(ys), 2))
    latitudes = np.radians(np.minimum(np.abs(ys), _NEAR_POLE))
    bend = 1 - _SQUARED_ECCENTRICITY * np.sin(latitudes) ** 2
    across = np.radians(_EQUATORIAL_RADIUS) / np.sqrt(bend)
    return np.column_stack([across * np.cos(latitudes), across * (1 - _SQUARED_ECCENTRICITY) / bend])


def short_way(steps: Floats, geographic: bool) -> Floats:
    """A step of more than 180° of longitude goes the other way round, over the antimeridian."""
    if not geographic:
        return steps
    return np.column_stack([steps[:, 0] - 360 * np.round(steps[:, 0] / 360), steps[:, 1]])


def measure(length: float, geographic: bool) -> str:
    """A length in metres or in a plane's units, as a message gives it."""
    if geographic and length >= 1000:
        return f"{measure(length / 1000, False)} km"
    return (f"{length:,.0f}" if length >= 10 else f"{length:.3g}") + " m" * geographic


def spot_name(point: Floats) -> str:
    """What a place is called that has no name."""
    x, y = point.tolist()
    return f"{round(x, 6):.12g} {round(y, 6):.12g}"
