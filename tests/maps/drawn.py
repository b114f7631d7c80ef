"""Maps that are drawn in metres around some place on Earth, through pyproj."""

import json
from functools import cache
from itertools import count

import numpy as np
import pyproj

import dtecp_pyomo as dtecp

PLACES = {"Bavaria": (10, 50), "Svalbard": (15, 79), "Fiji": (179.995, -17), "Ecuador": (-78, 0)}


@cache
def _projection(place):
    lon, lat = PLACES[place]
    return pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")


def line(*points, **properties):
    return "LineString", points, properties


def parts(*lines, **properties):
    return "MultiLineString", lines, properties


def point(x, y, name=None, **properties):
    return "Point", (x, y), {"name": name} | properties


class Desk:
    """Writes and reads maps. With no place they are on a plain plane."""

    def __init__(self, folder, place=None):
        self.folder, self.place, self._numbers = folder, place, count()

    def located(self, coordinates):
        if np.ndim(coordinates[0]):
            return [self.located(member) for member in coordinates]
        return list(
            map(float, _projection(self.place)(*coordinates, inverse=True) if self.place else coordinates)
        )

    def map(self, *shapes, **members):
        features = [
            {
                "type": "Feature",
                "properties": about,
                "geometry": {"type": kind, "coordinates": self.located(at)},
            }
            for kind, at, about in shapes
        ]
        members = members or {"geographic": bool(self.place)}
        return self.text(
            json.dumps({"type": "FeatureCollection", "features": features, **members}), "geojson"
        )

    def text(self, content, suffix="csv"):
        path = self.folder / f"file{next(self._numbers)}.{suffix}"
        path.write_text(content)
        return path

    def read(self, *shapes, **options):
        return dtecp.read(self.map(*shapes), **options)


def noted(instance, *words):
    return any(all(word in note for word in words) for note in instance.notes)


def ends(instance):
    return sorted(tuple(sorted((str(edge.source), str(edge.target)))) for edge in instance.edges)


def ids(instance, positions):
    return [instance.edge_ids[position] for position in positions]
