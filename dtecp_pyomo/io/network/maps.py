"""A network from a map: lines are links, and points are sites."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...attributes.names import GLOBE, LENGTHS, PLANE, key_of
from ...attributes.values import MISSING, cell_of, typed
from ...errors import InputError
from ...maps.distances import fit_on_globe, look_like_degrees, spot_name
from ...maps.snapping import join_loose_ends
from ..options import Options
from ..rules.columns import with_site_rules
from ..tables.columns import Layout
from ..tables.table import Table, table_of_records
from ..text.labels import are_serial, quote, some_at, told_apart, unique_places
from .draft import Draft, numbered
from .lines import locate_named_sites, stitched, stitched_within, with_routes
from .links import ENDS, LINK_ROLES, links_of, naming_ends, with_usable_ids
from .shapes import Shape, converted, is_line, is_point
from .sites import SITE_ROLES

LINE_ROLES = (*ENDS, "source_id", "target_id", *LINK_ROLES)

_PRINTED_RECORD = re.compile(r"""\{[^{]*?["']id["']: *["']?([^"',}]+)""")  # a GIS prints a nested node
_NOWHERE = (np.nan, np.nan)
_FARTHEST = 1e100  # squares of larger coordinates overflow


class Feature(NamedTuple):
    shape: Shape
    properties: dict[str, Any]
    line: int = 0


@dataclass(frozen=True)
class Layer:
    """Lines or points, each with a row of a table."""

    table: Table
    shapes: Sequence[Shape]

    def take(self, rows: Sequence[int]) -> "Layer":
        return Layer(self.table.take(rows), [self.shapes[row] for row in rows])


NO_LAYER = Layer(Table({}, []), [])


def draft_of_features(features: Sequence[Feature], crs: str | None, name: str, options: Options) -> Draft:
    """A feature with no geometry still counts if it names its two ends, or says that it is a site."""
    lines, points = [], []
    for feature in features:
        if is_line(feature.shape) or (not feature.shape and _has(feature, ENDS, options)):
            lines.append(feature)
        elif is_point(feature.shape) or (not feature.shape and "site" in feature.properties):
            points.append(feature)
    if others := len(features) - len(lines) - len(points):
        options.note(f"Features that are neither a line nor a single point are left out: {others:,}.")
    layers = _layer(lines, LINE_ROLES, options), _layer(points, SITE_ROLES, options)
    return draft_of_layers(*layers, crs, name, options)


def draft_of_layers(lines: Layer, points: Layer, crs: str | None, name: str, options: Options) -> Draft:
    if not (lines.shapes or points.shapes):
        raise InputError("the network has no sites: the map holds no lines and no points")
    lines, points, geographic = _in_degrees(lines, points, crs, options)
    sites = _Sites(_without_repeats(points))
    if not lines.shapes:
        instance = replace(numbered(name, sites.labels()), coordinates=sites.points, geographic=geographic)
        names = sites.other_names()
        draft = Draft(instance=instance, table=sites.table, all_pairs=True, other_names=names, crs=crs)
        return with_site_rules(draft, sites.table, options)

    lines = _in_one_piece(lines, geographic, options)
    ends = sites.named(_end_names(lines.table, options), options)
    nameless = np.setdiff1d(sites.nameless(), ends)
    tips = np.array([[shape[0][0], shape[-1][-1]] if shape else [_NOWHERE] * 2 for shape in lines.shapes])
    for row in np.flatnonzero((ends < 0).any(axis=1) & np.isnan(tips[:, 0, 0]))[:1]:
        raise lines.table.error(row, "the link has no line, and no site of its own name at each end")
    locate_named_sites(sites.points, ends, tips, geographic)
    loose = np.flatnonzero((ends < 0).all(axis=1))
    if has_loose_ends := bool((ends < 0).any()):
        ends[ends < 0], junctions = join_loose_ends(sites.points, tips[ends < 0], geographic)
        sites.add(list(map(spot_name, junctions)), junctions)
        nameless = np.r_[nameless, len(sites.points) - len(junctions) : len(sites.points)]

    table = with_usable_ids(lines.table, options)
    instance = links_of(table, sites.labels(), ends, name, options, lenient=True)
    if np.isfinite(sites.points).any():
        instance = replace(instance, coordinates=sites.points, geographic=geographic)
    draft = Draft(
        instance=instance,
        table=table,
        other_names=sites.other_names(),
        has_loose_ends=has_loose_ends,
        loose=loose,
        nameless=nameless,
        crs=crs,
    )
    draft = with_routes(with_site_rules(draft, sites.table, options), lines.shapes, options)
    unlinked = np.setdiff1d(np.arange(instance.node_count), ends)
    if len(unlinked) and not (has_loose_ends or options.are_roads):
        options.note(f"No line ends at {some_at(instance.nodes, unlinked)}.")
    return draft


class _Sites:
    """The map's points, and then the sites that only its lines show."""

    def __init__(self, layer: Layer) -> None:
        self.table = layer.table
        self.points = np.array([shape[0][0] if shape else _NOWHERE for shape in layer.shapes]).reshape(-1, 2)
        self._ids, self._names = layer.table.given("site"), layer.table.given("name")
        self._by_name = are_serial(filter(None, self._ids))

    def named(self, names: list[str], options: Options) -> Ints:
        """The two sites of each line. -1 leaves an end to its point: it has no name, or a repeated one."""
        by_id, by_name = unique_places(self._ids), unique_places(self._names)
        places = max(by_id, by_name, key=lambda known: sum(name in known for name in names))
        self._by_name |= places is by_name
        for column, keys in self.table.possible_ids.items() if places.keys().isdisjoint(names) else ():
            if any(names) and {*names} - {""} <= {*keys}:
                options.note(f"The lines name their ends by the points' {quote(column)}.")
                places, self._ids, self._by_name = unique_places(keys), keys, are_serial(keys)
                break
        unknown = [name for name in dict.fromkeys(names) if name and name not in places]
        places.update({name: place for place, name in enumerate(unknown, len(self._ids))})
        self.add(unknown, np.full((len(unknown), 2), np.nan))
        return np.array([places.get(name, -1) for name in names]).reshape(-1, 2)

    def add(self, ids: list[str], points: Floats) -> None:
        self._ids, self._names = self._ids + ids, self._names + [""] * len(ids)
        self.points = np.concatenate([self.points, points])

    def labels(self) -> list[int] | list[str]:
        places = unique_places(self._ids)
        keys = [key if places.get(key, -1) >= 0 else str(place + 1) for place, key in enumerate(self._ids)]
        pairs = zip(self._names, self._ids, strict=True)
        names = [(name or key) if self._by_name else (key or name) for name, key in pairs]
        return typed(told_apart(names, keys))

    def nameless(self) -> Ints:
        return np.flatnonzero([not (key or name) for key, name in zip(self._ids, self._names, strict=True)])

    def other_names(self) -> list[str]:
        return self._ids if self._by_name else self._names


def _has(feature: Feature, roles: Sequence[str], options: Options) -> bool:
    keys = [key for key, value in feature.properties.items() if cell_of(value) not in MISSING]
    return len(options.columns.candidates(keys, Layout(tuple(roles)))) == len(roles)


def _layer(features: Sequence[Feature], roles: tuple[str, ...], options: Options) -> Layer:
    records, lines = [feature.properties for feature in features], [feature.line for feature in features]
    return Layer(table_of_records(records, lines, Layout((), roles), options), [f.shape for f in features])


def _in_degrees(lines: Layer, points: Layer, crs: str | None, options: Options) -> tuple[Layer, Layer, bool]:
    given = [*lines.shapes, *points.shapes]
    if not any(given):
        return lines, points, False
    vertices = _vertices(given)
    for layer in () if np.abs(vertices).max() < _FARTHEST else (lines, points):
        for row, shape in enumerate(layer.shapes):
            if not all(np.abs(part).max() < _FARTHEST for part in shape):
                raise layer.table.error(row, "a coordinate is not a finite number")
    shapes, geographic = converted(given, crs, options) if crs else (given, look_like_degrees(vertices))
    if tuple(options.columns.names.get(axis, "").lower() for axis in GLOBE) == PLANE:  # the user's word
        geographic = True
        options.columns.found.update(GLOBE)
    if geographic and not fit_on_globe(vertices if shapes is given else _vertices(shapes)):
        shapes, geographic = given, False
        options.note("The coordinates should be degrees, but do not fit on the globe: they count as a plane.")
    elif not crs:
        kind = "longitude and latitude" if geographic else "points in a plane"
        options.note(f"The file names no coordinate system, so the coordinates are taken for {kind}.")
    if shapes is not given:
        options.note("The coordinates are converted to longitude and latitude (WGS 84).")
    count = len(lines.shapes)
    return Layer(lines.table, shapes[:count]), Layer(points.table, shapes[count:]), geographic


def _vertices(shapes: Sequence[Shape]) -> Floats:
    return np.concatenate([part for shape in shapes for part in shape])


def _without_repeats(points: Layer) -> Layer:
    """Exports list a site once for each of its lines. Only a second place makes a second site."""
    first: dict[tuple[str, bytes], int] = {}
    for row, (key, shape) in enumerate(zip(points.table.given("site"), points.shapes, strict=True)):
        first.setdefault((key, np.round(shape, 7).tobytes()), row)
    return points.take(list(first.values()))


def _end_names(table: Table, options: Options) -> list[str]:
    if not all(role in table for role in ENDS):  # a lone `source` says where the data came from
        return [""] * (2 * len(table))
    source, target = naming_ends(table, options)
    names = (name for pair in zip(table.given(source), table.given(target), strict=True) for name in pair)
    return [record[1] if (record := _PRINTED_RECORD.match(name)) else name for name in names]


def _in_one_piece(lines: Layer, geographic: bool, options: Options) -> Layer:
    """A line of separate pieces is a link for each piece, unless it names its ends."""
    rows, shapes, names = [], [], _end_names(lines.table, options)
    whole = [stitched(shape, geographic) for shape in lines.shapes]
    header = lines.table.headers.get("cost", "")
    may_lose_cost = options.upgrade or (options.are_roads and key_of(header) in LENGTHS.split())
    if options.snap and (count := sum(map(len, whole))) > sum(map(bool, whole)):
        whole = stitched_within(whole, options.snap, geographic)
        if closed := count - sum(map(len, whole)):
            options.note(f"Gaps between the parts of one line are snapped shut: {closed:,}.")
    for row, pieces in enumerate(whole):
        links = [pieces] if len(pieces) < 2 or all(names[2 * row : 2 * row + 2]) else [[p] for p in pieces]
        if len(links) > 1 and "cost" in lines.table and not may_lose_cost:
            cause = f"the line has {len(links)} separate pieces, but one {quote(header)}"
            raise lines.table.error(row, f"{cause}: split it, or take the lengths with --column cost=")
        rows += [row] * len(links)
        shapes += links
    if len(rows) == len(lines.shapes):
        return Layer(lines.table, shapes)
    options.note("Each separate piece of a line is a link of its own.")
    if "cost" in lines.table:
        options.note(f"The column {quote(header)} is not used, since it speaks of whole lines.")
    return Layer(lines.table.take(rows).without("cost"), shapes)
