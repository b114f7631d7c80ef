"""Read a design: the links that someone chose from a network."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ..attributes.names import MARK
from ..attributes.values import cell_of
from ..errors import InputError
from ..instance import EdgeId, Instance
from .formats import FORMATS, gdal, kml, matrix, node_link, table
from .formats.tsplib import is_tsplib, parse_tour
from .options import Options
from .outputs.layers import RUN_JOINER
from .outputs.plain import plain_label
from .outputs.result_json import check_version
from .rules.files import LIST_LAYOUTS, are_merged
from .rules.lookup import id_names, listed_links, parts_of
from .source import Input, Source, shown_name
from .tables.columns import Naming
from .tables.sheets import named
from .tables.table import Table
from .text.decoding import blame
from .text.json_text import hashable, lines_of, parse_json
from .text.labels import names_of

_PAGE = re.compile(r'<script type="application/json" id="design">([^<]*)</script>')
_OUR_SHEETS = ("links", "weak_points")
_OUR_COLUMNS = {"id", "source", "target", "cost", "built"}


def read_design(
    path: Input,
    instance: Instance,
    *,
    columns: Mapping[str, str | int] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[EdgeId]:
    """The ids of the links in one of our outputs, a table of links, a network's file or a TSPLIB tour."""
    # As in an upgrade, only the links themselves matter: a status that we do not know is no error.
    naming = Naming.of(columns).without_positions()
    options = Options(columns=naming, decimal=decimal, encoding=encoding, upgrade=True)
    with blame(shown_name(path)):
        source = Source(path, options)
        if sheet and source.sheet is None and named(source.all_sheets, sheet):
            source.layers = [sheet]  # the command line gives one sheet name for all its files
        elif source.sheet is None and all(named(source.all_sheets, name) for name in _OUR_SHEETS):
            source.layers = ["links"]
        listed = _with_runs_apart(_links(source, instance), instance)
        _, links = parts_of(instance, listed_links(instance, listed))
    seen: set[int] = set()
    design = []
    for link, is_merged in zip(links.tolist(), are_merged(instance, links).tolist(), strict=True):
        if not (is_merged and link in seen):  # like its network, a design may list both directions
            design.append(instance.edge_ids[link])
        seen.add(link)
    return design


def _links(source: Source, instance: Instance) -> Table:
    is_graph = node_link.FORMAT.recognises(source)
    if source.json.keys() & {"edges", "features", "format_version"} and not is_graph:
        return _json_links(source.json, source.text, instance)
    if source.text[:14].lower() == "<!doctype html" and (page := _PAGE.search(source.text)):
        return _json_links(parse_json(page[1]), "", instance)
    if (listed := _links_of_our_map(source)) is not None:
        return listed
    if source.suffix == ".tour" or is_tsplib(source.text):
        return _tour_links(source.text)
    kind = next(kind for kind in FORMATS if kind is not matrix.FORMAT and kind.recognises(source))
    if kind is table.FORMAT:
        return source.table(*LIST_LAYOUTS)
    draft = kind.read(source)
    sites, listed = names_of(draft.instance.nodes), draft.table or Table({}, [0] * draft.instance.edge_count)
    columns = {
        "link": listed.cells("id"),
        "source": [sites[site] for site in draft.instance.tails],
        "target": [sites[site] for site in draft.instance.heads],
    }
    if draft.all_pairs:
        raise InputError("the file lists only sites, so it is no design")
    return Table(columns, listed.lines)


def _links_of_our_map(source: Source) -> Table | None:
    """Their ids and ends say which they are, so their lines need not make a network."""
    if kml.FORMAT.recognises(source):
        features = kml.placemarks_in(source)
    elif gdal.GEOPACKAGE.recognises(source) and source.sheet in (None, "links"):
        layers = gdal.geopackage_layers(source)
        if "links" not in (layer.name for layer in layers):
            return None
        ours = (layer for layer in layers if layer.name in ("links", "sites"))
        features = [feature for layer in ours for feature in layer.features]
    else:
        return None
    links = [feature for feature in features if "site" not in feature.properties]
    if not features or not all(link.properties.keys() >= _OUR_COLUMNS for link in links):
        return None
    roles = {"link": "id", "source": "source", "target": "target"}
    columns = {role: [cell_of(link.properties[name]) for link in links] for role, name in roles.items()}
    return Table(columns, [link.line for link in links])


def _with_runs_apart(table: Table, instance: Instance) -> Table:
    """Our outputs give a run of roads one row, with the ids of them all."""
    if not instance.roads or "link" not in table:
        return table
    known = set(map(str, id_names(instance)))
    runs = [[cell] if cell in known else cell.split(RUN_JOINER) for cell in table.cells("link")]
    rows = [(row, key) for row, run in enumerate(runs) for key in run]
    ends = {role: table.cells(role) for role in ("source", "target") if role in table}
    columns = {
        role: [cells[row] if len(runs[row]) == 1 else "" for row, _ in rows] for role, cells in ends.items()
    }
    return Table({"link": [key for _, key in rows], **columns}, [table.lines[row] for row, _ in rows])


def _json_links(saved: dict[str, Any], text: str, instance: Instance) -> Table:
    if "format_version" in saved:
        check_version(saved)
    try:
        if "features" in saved:
            records = [item["properties"] for item in saved["features"] if _is_link(item)]
        else:
            records = saved["edges"]
        ids = () if isinstance(instance.edge_ids, range) else instance.edge_ids
        columns = {
            "link": _names(records, "id", ids),
            "source": _names(records, "source", instance.nodes),
            "target": _names(records, "target", instance.nodes),
        }
    except (KeyError, TypeError, AttributeError, RecursionError):
        cause = 'a JSON design has "edges" or "features", each with an "id" or a "source" and a "target"'
        raise InputError(cause) from None
    return Table(columns, lines_of(r'"source"\s*:', text, len(records)))


def _is_link(feature: dict[str, Any]) -> bool:
    geometry, properties = feature["geometry"], feature["properties"]
    is_site = geometry.get("type") == "Point" if geometry else "site" in properties
    return not (is_site or properties.get(MARK))


def _names(records: list[dict[str, Any]], key: str, labels: Sequence[Hashable]) -> list[str]:
    """Saved labels as a table would spell them. JSON tells 1 from "1", and so must we."""
    names = dict(zip((hashable(plain_label(label)) for label in labels), names_of(labels), strict=True))
    return [names.get(hashable(r[key]), str(hashable(r[key]))) if key in r else "" for r in records]


def _tour_links(text: str) -> Table:
    nodes, lines = parse_tour(text)
    sites = list(map(str, nodes))
    return Table({"source": sites, "target": sites[1:] + sites[:1]}, lines)
