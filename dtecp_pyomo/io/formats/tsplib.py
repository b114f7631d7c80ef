"""Symmetric TSPLIB instances and tours (G. Reinelt, TSPLIB 95)."""

import re

import numpy as np

from ...arrays import NO_INTS, Floats, Ints
from ...errors import InputError
from ...instance import Instance
from ...maps.distances import euclidean
from ..network.candidates import Metric, RowCosts, all_links, candidate_pairs, distances, which_pairs
from ..network.draft import Draft
from ..rules.lookup import pair_codes
from ..source import Format, Source
from ..text.decoding import FilePath, blame, line_at, read_text, stem
from ..text.labels import quote
from ..text.limits import NEAREST_HINT, check_limit
from ..text.numbers import Numbers

# The specification's own constants: the published optima depend on them.
_PI = 3.141592
_EARTH_RADIUS_KM = 6378.388
_KEYWORD = re.compile(
    r"(?im)^[^\S\n]*(?:(?P<section>[A-Z_]+_SECTION)\b[^\S\n]*:?|(?P<end>EOF)\b"
    r"|(?P<key>[A-Z_]+(?=[^\S\n]*:)|NAME|TYPE|COMMENT|DIMENSION|[A-Z_]+_(?:TYPE|FORMAT))"
    r"\b[^\S\n]*:?(?P<value>.*))"
)
_SIGNATURE = re.compile(r"(?im)^[^\S\n]*(EDGE_WEIGHT_TYPE|NODE_COORD_SECTION|TOUR_SECTION)\b")
_SECTIONS = {"NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION"}
_ON_THE_GLOBE = ("GEO", "GEOM")
# Whether rows run right of the diagonal, and whether they hold it. By symmetry a column layout is
# the row layout of the other triangle.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}


def geo_degrees(values: Floats) -> Floats:
    """Turn DDD.MM, degrees and minutes, into degrees."""
    whole = np.trunc(values)
    return whole + 5.0 * (values - whole) / 3.0


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)  # halves go up, where np.round would go to even


def _euclidean(here: Floats, there: Floats) -> Floats:
    return _nearest(euclidean(here, there))


def _ceiling(here: Floats, there: Floats) -> Floats:
    return np.ceil(euclidean(here, there))


def _manhattan(here: Floats, there: Floats) -> Floats:
    return _nearest(np.abs(here - there).sum(axis=0))


def _maximum(here: Floats, there: Floats) -> Floats:
    return _nearest(np.abs(here - there).max(axis=0))


def _pseudo_euclidean(here: Floats, there: Floats) -> Floats:
    return np.ceil(np.sqrt(np.square(here - there).sum(axis=0) / 10.0))


def _geographical(here: Floats, there: Floats) -> Floats:
    (lat1, lon1), (lat2, lon2) = _PI * geo_degrees(here) / 180.0, _PI * geo_degrees(there) / 180.0
    across = np.cos(lon1 - lon2)
    cosine = 0.5 * ((1.0 + across) * np.cos(lat1 - lat2) - (1.0 - across) * np.cos(lat1 + lat2))
    return np.floor(_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1.0)


def _geodesic_metres(here: Floats, there: Floats) -> Floats:
    """GEOM, of the World TSP: decimal degrees, and a formula that stays exact at short range."""
    (lat1, lon1), (lat2, lon2) = np.radians(here), np.radians(there)
    along, against = np.sin((lon1 - lon2) / 2) ** 2, np.cos((lon1 - lon2) / 2) ** 2
    east = np.cos(lat2) * np.sin(lon1 - lon2)
    north = np.sin(lat1 + lat2) * along - np.sin(lat1 - lat2) * against
    up = np.cos(lat1 - lat2) * against - np.cos(lat1 + lat2) * along
    return np.floor(1000 * _EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up) + 1.0)


def _diffractometer(*speeds: float) -> Metric:
    """The time that the slowest of three motors takes. The first can turn either way round."""

    def metric(here: Floats, there: Floats) -> Floats:
        turns = np.abs(here - there)
        turns[0] = np.minimum(turns[0], np.abs(turns[0] - 360.0))
        return _nearest(100.0 * (turns / np.array(speeds)[:, None]).max(axis=0))

    return metric


# EDGE_WEIGHT_TYPE: coordinates per node, and the function.
METRICS: dict[str, tuple[int, Metric]] = {
    "EUC_2D": (2, _euclidean),
    "EUC_3D": (3, _euclidean),
    "CEIL_2D": (2, _ceiling),
    "MAN_2D": (2, _manhattan),
    "MAN_3D": (3, _manhattan),
    "MAX_2D": (2, _maximum),
    "MAX_3D": (3, _maximum),
    "ATT": (2, _pseudo_euclidean),
    "GEO": (2, _geographical),
    "GEOM": (2, _geodesic_metres),
    "XRAY1": (3, _diffractometer(1.0, 1.0, 1.0)),
    "XRAY2": (3, _diffractometer(1.25, 1.5, 1.15)),
}


def read_tsplib(path: FilePath, first_nodes: int | None = None) -> Instance:
    """The complete graph of a TSPLIB file, or of its first nodes."""
    with blame(path):
        return _instance(_File(read_text(path)), stem(path), first_nodes)


def is_tsplib(text: str) -> bool:
    return bool(_SIGNATURE.search(text[:20_000]))


def _recognises(source: Source) -> bool:
    return (source.suffix in (".tsp", ".atsp") and bool(source.text)) or is_tsplib(source.text)


def _read(source: Source) -> Draft:
    file, options = _File(source.text), source.options
    instance = _instance(file, source.name, nearest=options.nearest)
    if options.nearest:
        options.note(f"The candidates join {which_pairs(options)}.")
    return Draft(instance=instance, cost=f"TSPLIB's {file.word('EDGE_WEIGHT_TYPE')} distance", all_pairs=True)


def _instance(
    file: "_File", name: str, first_nodes: int | None = None, nearest: int | None = None
) -> Instance:
    file.check_symmetric_tsp()
    size = file.dimension()
    kept = size if first_nodes is None else first_nodes
    if not 0 < kept <= size:
        raise InputError(f"cannot take the first {kept} of {size} nodes")
    if nearest is None:
        check_limit("links", kept * (kept - 1) // 2, file.lines["DIMENSION"], NEAREST_HINT)

    kind = file.choice("EDGE_WEIGHT_TYPE", [*METRICS, "EXPLICIT"])
    axes, metric = METRICS.get(kind, (3 if file.word("NODE_COORD_TYPE") == "THREED_COORDS" else 2, None))
    labels, points = np.arange(1, size + 1), None
    if metric or "NODE_COORD_SECTION" in file.spans:
        labels, points = file.points("NODE_COORD_SECTION", size, axes)
    drawn, fixed = _drawn_points(file, kind, points, size), _fixed_edges(file, labels, kept)
    geographic = kind in _ON_THE_GLOBE

    if nearest is None:
        by_points = distances(points[:kept], metric) if metric and points is not None else None
        tails, heads, costs = all_links(kept, by_points or _matrix_rows(file, size, kept))
        low, high = fixed.T
        built = np.unique(low * (2 * kept - low - 1) // 2 + high - low - 1)
    elif metric and points is not None and drawn is not None and axes == 2:
        near = pair_codes(*candidate_pairs(drawn if geographic else points, geographic, nearest))
        codes = np.union1d(near, pair_codes(*fixed.T))
        tails, heads = (codes >> 32).astype(np.int32), (codes & 0xFFFFFFFF).astype(np.int32)
        costs = metric(points[tails].T, points[heads].T)
        built = np.flatnonzero(np.isin(codes, pair_codes(*fixed.T)))
    else:
        raise InputError(f"--nearest needs distances from two coordinates, and {kind} has none")
    return Instance(
        nodes=tuple(labels[:kept].tolist()),
        edge_ids=range(len(costs)),
        tails=tails,
        heads=heads,
        costs=costs,
        built=built,
        name=name,
        coordinates=None if drawn is None else drawn[:kept, :2].copy(),
        geographic=geographic,
    )


def _drawn_points(file: "_File", kind: str, points: Floats | None, size: int) -> Floats | None:
    if kind in _ON_THE_GLOBE and points is not None:  # latitude comes first there
        return geo_degrees(points[:, ::-1]) if kind == "GEO" else points[:, ::-1]
    return file.points("DISPLAY_DATA_SECTION", size, 2)[1] if "DISPLAY_DATA_SECTION" in file.spans else points


def parse_tour(text: str) -> tuple[list[int], list[int]]:
    """The nodes of a tour in order, and their lines."""
    file = _File(text)
    numbers = file.numbers("TOUR_SECTION")
    nodes = numbers.whole(np.arange(len(numbers)), -1, 2**31, "a node number").tolist()
    length = nodes.index(-1) if -1 in nodes else len(nodes)
    if set(nodes[length:]) - {-1}:
        raise InputError("the file holds more than one tour", line=numbers.line(length + 1))
    if "DIMENSION" in file.values and length < file.dimension():
        cause = f"the tour ends after {length} of {file.dimension()} nodes: is the file truncated?"
        raise InputError(cause, line=numbers.line(length))
    return nodes[:length], numbers.lines()[:length]


class _File:
    """A file cut into its keywords and its sections."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.values: dict[str, str] = {}
        self.spans: dict[str, tuple[int, int]] = {}
        self.lines: dict[str, int] = {}
        marks, line, counted = list(_KEYWORD.finditer(text)), 1, 0
        for mark, end in zip(marks, [*(mark.start() for mark in marks[1:]), len(text)], strict=False):
            line, counted = line + text.count("\n", counted, mark.start()), mark.start()
            if mark["end"]:
                if mark is not marks[-1]:
                    raise InputError("the file goes on after EOF: keep one instance in it", line=line)
                break
            key = (mark["section"] or mark["key"]).upper()
            if key in self.lines and key != "COMMENT":
                raise InputError(f"{key} is given twice", line=line)
            self.lines[key] = line
            if mark["section"]:
                self.spans[key] = (mark.end(), end)
                continue
            self.values[key] = mark["value"].strip()
            if stray := re.compile(r"(?m)^[^\S\n]*([-\d].*)").search(text, mark.end(), end):
                cause = f"{quote(stray[1])} stands outside any section"
                raise InputError(cause, line=line_at(text, stray.start()))

    def word(self, key: str) -> str:
        return self.values.get(key, "").upper().partition("(")[0].strip()

    def choice(self, key: str, known: list[str]) -> str:
        if self.word(key) not in known:
            found = f"is {quote(self.values[key])}" if key in self.values else "is missing"
            raise InputError(f"{key} {found}: use one of {', '.join(known)}", line=self.lines.get(key))
        return self.word(key)

    def check_symmetric_tsp(self) -> None:
        kind, line = self.word("TYPE"), self.lines.get("TYPE")
        if kind == "ATSP":
            raise InputError("TYPE is ATSP, an asymmetric matrix, but links work both ways", line=line)
        if kind not in ("", "TSP", "STSP"):
            raise InputError(f"TYPE is {quote(kind)}, but only TSP describes a network", line=line)
        for section in sorted(self.spans.keys() - _SECTIONS):
            cause = f"{section} is not supported: a TSPLIB network is a complete graph and nothing more"
            raise InputError(cause, line=self.lines[section])

    def dimension(self) -> int:
        value, line = self.values.get("DIMENSION"), self.lines.get("DIMENSION")
        if value is None:
            raise InputError("DIMENSION is missing")
        if not re.fullmatch(r"[0-9]{1,30}", value) or not int(value):
            raise InputError(f"DIMENSION is {quote(value)}, but must be a count of 1 or more", line=line)
        check_limit("sites", int(value), line)
        return int(value)

    def numbers(self, section: str) -> Numbers:
        if section not in self.spans:
            raise InputError(f"{section} is missing: is the file truncated?")
        return Numbers(self.text, *self.spans[section])

    def points(self, section: str, size: int, axes: int) -> tuple[Ints, Floats]:
        """Node numbers, ascending, and their coordinates."""
        numbers, width = self.numbers(section), axes + 1
        numbers.check_rows(width, "a node")
        _check_count(numbers, size * width, f"{section} has {len(numbers) // width} nodes, not {size}")
        places = np.arange(size) * width
        labels = numbers.whole(places, 0, 2**31, "a node number")
        order = np.argsort(labels, kind="stable")
        numbers.refuse(np.diff(labels[order]) == 0, "node {} is repeated", places[order][1:])
        return labels[order], numbers.values.reshape(size, width)[order, 1:]


def _check_count(numbers: Numbers, expected: int, cause: str) -> None:
    if len(numbers) != expected:
        doubt = "is the file truncated?" if len(numbers) < expected else "is DIMENSION too small?"
        raise InputError(f"{cause}: {doubt}", line=numbers.line(expected))


def _matrix_rows(file: _File, size: int, kept: int) -> RowCosts:
    layout = file.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    numbers, nodes = file.numbers("EDGE_WEIGHT_SECTION"), np.arange(size)
    upper, diagonal = _TRIANGLES.get(layout, (False, False))
    lengths = (nodes[::-1] if upper else nodes) + diagonal if layout in _TRIANGLES else np.full(size, size)
    starts, count = np.cumsum(lengths) - lengths, int(lengths.sum())
    _check_count(numbers, count, f"a {layout} of {size} nodes has {count} numbers, not {len(numbers)}")

    def row_costs(node: int) -> Floats:
        later = nodes[node + 1 : kept]
        places = starts[node] + later - node - 1 + diagonal if upper else starts[later] + node
        costs = numbers.values[places]
        if layout == "FULL_MATRIX":
            for other in later[costs != numbers.values[starts[node] + later]][:1]:
                cause = f"row {node + 1}, column {other + 1} differs from its mirror"
                line = numbers.line(starts[other] + node)
                raise InputError(f"the matrix is asymmetric: {cause}", line=line)
        return costs

    return row_costs


def _fixed_edges(file: _File, labels: Ints, kept: int) -> Ints:
    """The smaller and the larger node position of each."""
    if "FIXED_EDGES_SECTION" not in file.spans:
        return NO_INTS.reshape(0, 2)
    numbers = file.numbers("FIXED_EDGES_SECTION")
    if len(numbers) % 2 == 0 or numbers.values[-1] != -1:
        raise InputError("fixed edges are pairs of nodes, closed by -1", line=numbers.line(len(numbers)))
    ends = numbers.values[:-1]
    numbers.refuse(~np.isin(ends, labels), "a fixed edge names the unknown node {}")
    low, high = np.sort(np.searchsorted(labels, ends).reshape(-1, 2)).T
    numbers.refuse(np.repeat(low == high, 2), "a fixed edge joins node {} to itself")
    return np.column_stack([low, high])[high < kept]


FORMAT = Format("TSPLIB", _recognises, _read)
