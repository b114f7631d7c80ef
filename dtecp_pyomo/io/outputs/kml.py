"""A plan as KML (OGC 12-007r2), with a folder for each layer."""

from collections.abc import Sequence
from html import escape
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...arrays import Floats
from ...attributes.names import MARK
from ..text.labels import name_of
from .answer import facts, headline
from .colours import BLUE, GREEN, GREY, INK, YELLOW
from .layers import Layer, Layers, marked
from .plain import cell_text
from .plan import Plan

# The colour, and the width of a line or the size of a pin.
_STYLES = {
    "new": (BLUE, 4),
    "built": (GREY, 2),
    "weak": (YELLOW, 4),
    "sites": ("#ffffff", 0.6),
    "weak_points": (YELLOW, 1.1),
    "corridors": (GREEN, 9),
    "drops": (INK, 1.5),
}


def kml_of(plan: Plan) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", name_of(f"{plan.instance.name}: {headline(plan)}"))
    _add(document, "description", _as_html(dict(facts(plan))))
    for name, (colour, size) in _STYLES.items():
        _add_style(document, name, colour, size)
    for layer in map(marked, Layers(plan).all()):
        folder = SubElement(document, "Folder")
        _add(folder, "name", layer.name)
        for row, shape in zip(layer.rows, layer.shapes, strict=True):
            _add_placemark(folder, layer, {k: cell for k, cell in row.items() if cell is not None}, shape)
    indent(root, " ")
    return tostring(root, "utf-8", xml_declaration=True) + b"\n"


def _add(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = text


def _as_html(cells: dict[str, Any]) -> str:
    """Viewers read a description as HTML, and fill in each `$[…]`."""
    lines = (f"<b>{name}:</b> {escape(name_of(cell))}" for name, cell in cells.items() if name != MARK)
    return "<br>".join(lines).replace("$", "&#36;")


def _add_style(document: Element, name: str, colour: str, size: float) -> None:
    style, abgr = SubElement(document, "Style", id=name), f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}"
    tag, measure = ("IconStyle", "scale") if name in ("sites", "weak_points") else ("LineStyle", "width")
    mark = SubElement(style, tag)
    _add(mark, "color", abgr)
    _add(mark, measure, str(size))
    _add(SubElement(style, "BalloonStyle"), "text", "$[description]")  # the default shows raw labels as HTML


def _add_placemark(folder: Element, layer: Layer, row: dict[str, Any], shape: Sequence[Floats]) -> None:
    name, style = next(iter(row.values())), layer.name
    if layer.name == "links":
        name = f"{row['new_link']}: " if "new_link" in row else ""
        name += f"{row['source']} – {row['target']}"
        style = "new" if "new_link" in row else "weak" if "weak_point" in row else "built"
    placemark, cells = SubElement(folder, "Placemark"), {column: cell_text(row[column]) for column in row}
    _add(placemark, "name", name)
    _add(placemark, "description", _as_html(cells))
    _add(placemark, "styleUrl", f"#{style}")
    data = SubElement(placemark, "ExtendedData")
    for column, cell in cells.items():
        _add(SubElement(data, "Data", name=column), "value", cell)
    holder = SubElement(placemark, "MultiGeometry") if len(shape) > 1 else placemark
    for part in shape:
        geometry = SubElement(holder, "Point" if layer.is_of_points else "LineString")
        if not layer.is_of_points:
            _add(geometry, "tessellate", "1")  # or a long line would pass below the ground
        _add(geometry, "coordinates", " ".join(f"{x!r},{y!r}" for x, y in part.tolist()))
