"""TSPLIB's distance functions, each rounded as its specification says."""

import numpy as np

from ...arrays import Floats
from ..network.complete import Metric
from ..network.geometry import euclidean

# The specification's own constants: the published optima depend on them.
_PI = 3.141592
_EARTH_RADIUS_KM = 6378.388


def geo_degrees(values: Floats) -> Floats:
    """Turn DDD.MM, degrees and minutes, into degrees."""
    whole = np.trunc(values)
    return whole + 5.0 * (values - whole) / 3.0


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)  # halves go up, where np.round would go to even


def _euclidean(here: Floats, there: Floats) -> Floats:
    return _nearest(euclidean(here, there))


def _ceiling(here: Floats, there: Floats) -> Floats:
    return np.ceil(euclidean(here, there))


def _manhattan(here: Floats, there: Floats) -> Floats:
    return _nearest(np.abs(here - there).sum(axis=0))


def _maximum(here: Floats, there: Floats) -> Floats:
    return _nearest(np.abs(here - there).max(axis=0))


def _pseudo_euclidean(here: Floats, there: Floats) -> Floats:
    return np.ceil(np.sqrt(np.square(here - there).sum(axis=0) / 10.0))


def _geographical(here: Floats, there: Floats) -> Floats:
    (lat1, lon1), (lat2, lon2) = _PI * geo_degrees(here) / 180.0, _PI * geo_degrees(there) / 180.0
    across = np.cos(lon1 - lon2)
    cosine = 0.5 * ((1.0 + across) * np.cos(lat1 - lat2) - (1.0 - across) * np.cos(lat1 + lat2))
    return np.floor(_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1.0)


def _geodesic_metres(here: Floats, there: Floats) -> Floats:
    """GEOM, of the World TSP: decimal degrees, and a formula that stays exact at short range."""
    (lat1, lon1), (lat2, lon2) = np.radians(here), np.radians(there)
    along, against = np.sin((lon1 - lon2) / 2) ** 2, np.cos((lon1 - lon2) / 2) ** 2
    east = np.cos(lat2) * np.sin(lon1 - lon2)
    north = np.sin(lat1 + lat2) * along - np.sin(lat1 - lat2) * against
    up = np.cos(lat1 - lat2) * against - np.cos(lat1 + lat2) * along
    return np.floor(1000 * _EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up) + 1.0)


def _diffractometer(*speeds: float) -> Metric:
    """The time that the slowest of three motors takes. The first can turn either way round."""

    def metric(here: Floats, there: Floats) -> Floats:
        turns = np.abs(here - there)
        turns[0] = np.minimum(turns[0], np.abs(turns[0] - 360.0))
        return _nearest(100.0 * (turns / np.array(speeds)[:, None]).max(axis=0))

    return metric


# EDGE_WEIGHT_TYPE: coordinates per node, and the function.
METRICS: dict[str, tuple[int, Metric]] = {
    "EUC_2D": (2, _euclidean),
    "EUC_3D": (3, _euclidean),
    "CEIL_2D": (2, _ceiling),
    "MAN_2D": (2, _manhattan),
    "MAN_3D": (3, _manhattan),
    "MAX_2D": (2, _maximum),
    "MAX_3D": (3, _maximum),
    "ATT": (2, _pseudo_euclidean),
    "GEO": (2, _geographical),
    "GEOM": (2, _geodesic_metres),
    "XRAY1": (3, _diffractometer(1.0, 1.0, 1.0)),
    "XRAY2": (3, _diffractometer(1.25, 1.5, 1.15)),
}
