"""One module for each format. To add one, write its module with a `FORMAT`, and list it here."""

from dataclasses import replace

from ...errors import InputError
from ..network.draft import Draft
from ..source import Source
from ..text.signatures import NotATable
from . import cms, gdal, geojson, gml, graphml, kml, matrix, node_link, ofds, sndlib, steinlib, table, tsplib

# The first format that recognises a file reads it.
FORMATS = (
    node_link.GRAPH_OBJECT,
    cms.FORMAT,
    gdal.GEOPACKAGE,
    gdal.ESRI_SHAPEFILE,
    kml.FORMAT,
    graphml.FORMAT,
    sndlib.FORMAT,
    ofds.FORMAT,
    geojson.FORMAT,
    node_link.FORMAT,
    gml.FORMAT,
    steinlib.FORMAT,
    tsplib.FORMAT,
    matrix.FORMAT,
    table.FORMAT,
)


def draft_of(source: Source) -> Draft:
    kind = next(kind for kind in FORMATS if kind.recognises(source))
    try:
        draft = kind.read(source)
    except NotATable as error:
        names = [kind.name for kind in reversed(FORMATS) if kind is not node_link.GRAPH_OBJECT]
        raise InputError(f"{error.cause}. A network can be: {'; '.join(names)}") from None
    return replace(draft, form=draft.form or kind.name)
