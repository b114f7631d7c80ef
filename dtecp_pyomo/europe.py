"""The embedded example: a backbone between European cities.

The places and distances are real. The candidate links and their conflicts are illustrative.
"""

from dataclasses import replace

import numpy as np

from .arrays import Floats
from .instance import Instance

EARTH_RADIUS_KM = 6371.0
NEIGHBOURS = 5
STORM_KM = 200

# City centres as (longitude, latitude), in degrees.
CITIES = {
    "Amsterdam": (4.90, 52.37),
    "Athens": (23.73, 37.98),
    "Barcelona": (2.17, 41.39),
    "Belgrade": (20.46, 44.82),
    "Berlin": (13.40, 52.52),
    "Bordeaux": (-0.58, 44.84),
    "Brussels": (4.35, 50.85),
    "Bucharest": (26.10, 44.43),
    "Budapest": (19.04, 47.50),
    "Copenhagen": (12.57, 55.68),
    "Dublin": (-6.26, 53.35),
    "Edinburgh": (-3.19, 55.95),
    "Frankfurt": (8.68, 50.11),
    "Hamburg": (9.99, 53.55),
    "Helsinki": (24.94, 60.17),
    "Istanbul": (28.98, 41.01),
    "Krakow": (19.94, 50.06),
    "Kyiv": (30.52, 50.45),
    "Lisbon": (-9.14, 38.72),
    "London": (-0.13, 51.51),
    "Lyon": (4.84, 45.76),
    "Madrid": (-3.70, 40.42),
    "Marseille": (5.37, 43.30),
    "Milan": (9.19, 45.46),
    "Munich": (11.58, 48.14),
    "Naples": (14.27, 40.85),
    "Oslo": (10.75, 59.91),
    "Paris": (2.35, 48.86),
    "Porto": (-8.61, 41.15),
    "Prague": (14.42, 50.09),
    "Riga": (24.11, 56.95),
    "Rome": (12.50, 41.90),
    "Seville": (-5.98, 37.39),
    "Sofia": (23.32, 42.70),
    "Stockholm": (18.07, 59.33),
    "Vienna": (16.37, 48.21),
    "Vilnius": (25.28, 54.69),
    "Warsaw": (21.01, 52.23),
    "Zagreb": (15.98, 45.81),
    "Zurich": (8.54, 47.38),
}


def example() -> Instance:
    """Forty European cities, each with candidate links to its five nearest neighbours.

    A link costs its great-circle length in whole kilometres, and has a repeater station halfway. Two links
    are in conflict if their stations are less than 200 km apart, because one storm could take out both.

    Returns:
        An instance that solves in under a second.
    """
    names, coordinates = list(CITIES), np.array(list(CITIES.values()))
    cities = _unit_vectors(coordinates)
    km = _km_between(cities)
    nearest = km.argsort(axis=1)[:, 1 : NEIGHBOURS + 1].tolist()
    links = sorted({(min(a, b), max(a, b)) for a, neighbours in enumerate(nearest) for b in neighbours})

    stations = cities[np.array(links)].sum(axis=1)
    stations /= np.linalg.norm(stations, axis=1, keepdims=True)
    conflicts = np.argwhere(np.triu(_km_between(stations) < STORM_KM, k=1)).tolist()

    rows = [(names[a], names[b], round(km[a, b])) for a, b in links]
    instance = Instance.from_edges(rows, conflicts, nodes=names, name="Europe")
    return replace(instance, coordinates=coordinates, geographic=True, cost_unit="km")


def _unit_vectors(coordinates: Floats) -> Floats:
    longitude, latitude = np.radians(coordinates).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _km_between(places: Floats) -> Floats:
    chords = np.linalg.norm(places[:, None] - places, axis=2)
    return 2 * EARTH_RADIUS_KM * np.arcsin(chords / 2)
