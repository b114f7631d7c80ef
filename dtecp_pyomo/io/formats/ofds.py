"""The Open Fibre Data Standard, as JSON, as GeoJSON, and as tables with long headers."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ...attributes.names import FIBRE_NETWORK, is_fibre_data
from ...attributes.values import cell_of
from ..network.draft import Draft
from ..network.maps import Feature, draft_of_features
from ..network.shapes import is_point
from ..options import Options
from ..source import Format, Source
from ..tables.table import Table
from ..text.json_text import objects_in
from .geojson import crs_of, features_in, is_geojson, shape_of

Record = dict[str, Any]

_STATUSES = {"inactive": "built"}  # in the ground, but not lit


def _recognises(source: Source) -> bool:
    if not is_geojson(source):
        return "networks" in source.json or "spans" in source.json
    properties = (item.get("properties") for item in objects_in(source.json, "features"))
    return any(
        isinstance(p, dict) and (("featureType" in p and "network" in p) or isinstance(p.get("start"), dict))
        for p in properties
    )


def _read(source: Source) -> Draft:
    if is_geojson(source):
        features, crs = features_in(source), crs_of(source.json)
    else:
        networks = objects_in(source.json, "networks") if "networks" in source.json else [source.json]
        features, crs = [feature for network in networks for feature in _features_of(network)], "EPSG:4326"
    networks_named = (cell_of(feature.properties.get("network")) for feature in features)
    is_scoped = _are_several(networks_named, source.options)
    plain = [part for feature in features for part in _plain(feature, is_scoped)]
    return draft_of_features(_each_node_once(plain), crs, source.name, source.options)


def in_plain_terms(table: Table, options: Options) -> Table:
    """A table of spans or nodes comes to say what its JSON does. Any other table stays as it is."""
    if not any(map(is_fibre_data, table.headers.values())):
        return table
    columns, networks = dict(table.columns), table.given(FIBRE_NETWORK)
    if "status" in table:
        columns["status"] = [_STATUSES.get(cell, cell) for cell in table.cells("status")]
    if _are_several(networks, options):
        for role in columns.keys() & {"id", "site", "source", "target"}:
            pairs = zip(networks, table.given(role), strict=True)
            columns[role] = [key and f"{network}/{key}" for network, key in pairs]
    return replace(table, columns=columns)


def _are_several(networks: Iterable[str], options: Options) -> bool:
    if are_several := len(set(networks) - {""}) > 1:
        options.note("The file holds several networks. They share no sites, even where ids are equal.")
    return are_several


def _features_of(network: Record) -> Iterator[Feature]:
    for key, geometry in (("nodes", "location"), ("spans", "route")):
        for record in objects_in(network, key):
            about = {"network": network.get("id"), "featureType": key.removesuffix("s")}
            yield Feature(shape_of(record.pop(geometry, None)), record | about)


def _plain(feature: Feature, is_scoped: bool) -> Iterator[Feature]:
    """A node or a span under the names that other maps use. In GeoJSON a span holds its two nodes."""
    record = dict(feature.properties)
    scope = f"{cell_of(record.get('network'))}/" if is_scoped else ""
    kind = record.pop("featureType", None)

    def scoped(key: Any) -> str:
        return cell_of(key) and scope + cell_of(key)

    def node(shape: Any, about: Record) -> Feature:
        kept = {key: about.get(key) for key in ("name", "status")}
        return Feature(shape, {"site": scoped(about.get("id"))} | kept, feature.line)

    if kind == "node" or is_point(feature.shape):
        yield node(feature.shape, record)
        return
    for end in ("start", "end"):
        if isinstance(record.get(end), dict) and record[end].get("id") is not None:
            yield node(shape_of(record[end].get("location"), feature.line), record[end])
        record[end] = scoped(record.get(end))
    record["status"] = _STATUSES.get(cell_of(record.get("status")), record.get("status"))
    record.pop("network", None)
    yield feature._replace(properties=record | {"id": scoped(record.get("id"))})


def _each_node_once(features: list[Feature]) -> list[Feature]:
    """An id is one node, wherever its other mentions put it."""
    nodes: dict[str, Feature] = {}
    others = []
    for feature in features:
        if not (key := feature.properties.get("site")) or "start" in feature.properties:
            others.append(feature)
        elif key not in nodes or not nodes[key].shape:
            nodes[key] = feature
    return [*nodes.values(), *others]


FORMAT = Format("the Open Fibre Data Standard", _recognises, _read)
