"""KML and KMZ (OGC 12-007r2): the lines and points of placemarks."""

import posixpath
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np

from ...arrays import Floats
from ...attributes.names import MARK, key_of
from ...errors import InputError
from ..network.draft import Draft
from ..network.maps import Feature, draft_of_features
from ..network.shapes import Shape, is_line
from ..source import Format, Source
from ..text.archives import Archive
from ..text.decoding import decode
from ..text.labels import some
from ..text.markup import line_of, parse_xml

_MAIN_FILE = "doc.kml"


def _recognises(source: Source) -> bool:
    return source.xml_root == "kml" or bool(source.archive and source.archive.ending_in(".kml"))


def _read(source: Source) -> Draft:
    return draft_of_features(placemarks_in(source), "EPSG:4326", source.name, source.options)


def placemarks_in(source: Source) -> list[Feature]:
    roots = _documents(source.archive, source) if source.archive else {"": parse_xml(source.text)}
    if any(name not in roots for own, root in roots.items() for name in _referred_to(own, root)):
        source.options.note("The file refers to other KML files, which are not fetched.")
    features = [_feature(placemark) for root in roots.values() for placemark in root.iter("Placemark")]
    return [feature for feature in features if MARK not in feature.properties]


def _documents(archive: Archive, source: Source) -> dict[str, Element]:
    """A KMZ shows its main file and those that this refers to. A plain zip file shows all."""
    members = archive.ending_in(".kml")
    main = min(members, key=lambda name: (name.count("/"), posixpath.basename(name).lower() != _MAIN_FILE))
    waiting = [main] if source.suffix == ".kmz" or main.lower() == _MAIN_FILE else list(members)
    roots = {}
    for name in waiting:
        if name in members and name not in roots:
            roots[name] = parse_xml(decode(archive.read(name), source.options.encoding))
            waiting += _referred_to(name, roots[name])
    if others := [name for name in members if name not in roots]:
        source.options.note(f"Files that {main!r} does not refer to are not read: {some(others)}.")
    return roots


def _referred_to(name: str, root: Element) -> list[str]:
    paths = (unquote((href.text or "").strip()) for href in root.iterfind(".//NetworkLink/*/href"))
    folder = posixpath.dirname(name)
    return [posixpath.normpath(posixpath.join(folder, path.replace("\\", "/"))) for path in paths]


def _feature(placemark: Element) -> Feature:
    properties: dict[str, Any] = {"placemark id": key} if (key := placemark.get("id", "")).isdigit() else {}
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
            lists = holder.iterfind(f"{kind}/coordinates")
            found += [_points(element) for element in lists if (element.text or "").strip()]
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
