"""What a file is, by how it begins, so that one that we cannot use is refused under its own name."""

import re

from ...errors import InputError
from .json_text import looks_like_json
from .markup import root_name

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SQLITE, SHAPEFILE = b"SQLite format 3\0", b"\0\0\x27\x0a\0\0\0\0"

_BINARY = {
    ZIP: "a zip archive, or a document that is no .xlsx or .ods workbook",
    OLD_OFFICE: "an old Office document",
    SQLITE: "an SQLite database",
    SHAPEFILE: "a part of a Shapefile",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "an RTF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF89a": "a picture",
    b"II*\0": "a picture",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "an Arrow file",
    b"\x89HDF": "an HDF5 or netCDF file",
    b"fgb\x03": "a FlatGeobuf file",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\xfd7zXZ": "an xz archive",
}
_XML = {"html": "a web page", "gexf": "a GEXF graph", "gpx": "a GPX track", "osm": "OpenStreetMap XML"}
_JSON = {
    r'"format_version"': "a saved result, which `dtecp check` and --warm-start take beside its network",
    r'"Topology"': "TopoJSON",
    r'"esriGeometry': "Esri JSON",
    r'\A\s*\{\s*"type"\s*:\s*"(\w*(Point|LineString|Polygon)|GeometryCollection)"': (
        "a bare geometry, where GeoJSON needs a feature for each link or site"
    ),
}
_TEXT = {
    r"(?im)^\*vertices\b": "a Pajek graph",
    r"(?m)^\s*(strict +)?(di)?graph\b.*\s*\{": "a Graphviz graph",
    r"(?im)^ *(p +(edges?|col|sp)|e +\d+) +\d": "a DIMACS graph, which only --conflicts and --risks take",
    r"(?m)^\s*(param|set)\b.*:=": "model data, which Pyomo's create_instance takes",
    r"(?i)\A%%MatrixMarket": "a Matrix Market file",
    r"(?m)^mpc\.": "a MATPOWER case",
    r"\A\s*0\s+SECTION\b": "a DXF drawing",
}


class NotATable(InputError):
    """The cause says what the file is instead."""


def binary_kind(data: bytes) -> str | None:
    return next((kind for start, kind in _BINARY.items() if data.startswith(start)), None)


def structured_kind(text: str, suffix: str) -> str | None:
    """The kind of a JSON or XML text."""
    if suffix in (".json", ".geojson") or looks_like_json(text):
        return _first_found(_JSON, text) or "JSON of a kind that we do not know"
    root = root_name(text) if "</" in text or "/>" in text else None
    return root and _XML.get(root.lower(), f"XML with the root <{root}>")


def text_kind(text: str) -> str | None:
    return _first_found(_TEXT, text)


def _first_found(kinds: dict[str, str], text: str) -> str | None:
    return next((kind for pattern, kind in kinds.items() if re.search(pattern, text[:5000])), None)
