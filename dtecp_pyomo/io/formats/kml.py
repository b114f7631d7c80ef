"""KML and KMZ (OGC 12-007r2): the lines and points of placemarks."""

from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ...arrays import Floats
from ...attributes.names import key_of
from ...errors import InputError
from ..network.draft import Draft
from ..network.maps import Feature, draft_of_features
from ..network.shapes import Shape, is_line
from ..source import Format, Source
from ..text.decoding import decode
from ..text.markup import line_of, parse_xml


def _recognises(source: Source) -> bool:
    return source.xml_root == "kml" or bool(source.archive and source.archive.ending_in(".kml"))


def _read(source: Source) -> Draft:
    texts = [source.text]
    if archive := source.archive:
        texts = [decode(archive.read(name), source.options.encoding) for name in archive.ending_in(".kml")]
    roots = list(map(parse_xml, texts))
    if any(root.find(".//NetworkLink") is not None for root in roots):
        source.options.note("The file refers to other KML files, which are not fetched.")
    features = [_feature(placemark) for root in roots for placemark in root.iter("Placemark")]
    return draft_of_features(features, "EPSG:4326", source.name, source.options)


def _feature(placemark: Element) -> Feature:
    properties: dict[str, Any] = {}
    for data in placemark.iterfind("ExtendedData/Data"):
        properties[data.get("name", "")] = data.findtext("value")
    for data in placemark.iterfind("ExtendedData/SchemaData/SimpleData"):
        properties[data.get("name", "")] = data.text
    shape = _shape(placemark)
    role = "id" if is_line(shape) else "name"
    if role not in map(key_of, properties):
        properties[role] = placemark.findtext("name")
    return Feature(shape, properties, line_of(placemark))


def _shape(placemark: Element) -> Shape:
    """A point beside lines only carries their label."""
    parts: dict[str, Shape] = {"LineString": [], "Point": []}
    holders = [placemark]
    for holder in holders:
        holders += holder.findall("MultiGeometry")
        for kind, found in parts.items():
            found += [
                _points(text) for text in holder.iterfind(f"{kind}/coordinates") if (text.text or "").strip()
            ]
    return [line if len(line) > 1 else line[[0, 0]] for line in parts["LineString"]] or parts["Point"]


def _points(coordinates: Element) -> Floats:
    words = ",".join(map(str.strip, (coordinates.text or "").split(","))).split()
    try:
        if any(word.count(",") > 2 for word in words):
            raise ValueError
        return np.array([word.split(",")[:2] for word in words], dtype=float).reshape(len(words), 2)
    except ValueError:
        cause = "coordinates are 'longitude,latitude' pairs with blanks between them"
        raise InputError(cause, line=line_of(coordinates)) from None


FORMAT = Format("KML", _recognises, _read)
