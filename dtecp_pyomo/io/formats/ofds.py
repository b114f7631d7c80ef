"""The Open Fibre Data Standard, as JSON and as GeoJSON. Its CSV files are tables with longer headers."""

from collections.abc import Iterator
from typing import Any

from ...attributes.values import cell_of
from ..network.draft import Draft
from ..network.maps import Feature, draft_of_features
from ..source import Format, Source
from ..text.json_text import objects_in
from .geojson import crs_of, features_in, is_geojson, shape_of

Record = dict[str, Any]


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
    network_ids = {cell_of(feature.properties.get("network")) for feature in features}
    if is_scoped := len(network_ids - {""}) > 1:
        source.options.note("The file holds several networks. They share no sites, even where ids are equal.")
    plain = [part for feature in features for part in _plain(feature, is_scoped)]
    return draft_of_features(_each_node_once(plain), crs, source.name, source.options)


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
        return Feature(shape, {"site": scoped(about.get("id")), "name": about.get("name")}, feature.line)

    if kind == "node" or (len(feature.shape) == 1 and len(feature.shape[0]) == 1):
        yield node(feature.shape, record)
        return
    for end in ("start", "end"):
        if isinstance(record.get(end), dict) and record[end].get("id") is not None:
            yield node(shape_of(record[end].get("location"), feature.line), record[end])
        record[end] = scoped(record.get(end))
    if record.get("status") == "inactive":  # in the ground, but not lit
        record["status"] = "built"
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
