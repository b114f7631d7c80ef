"""A result as JSON, and back. What one release stores, every later release must load."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from ...errors import InputError
from ...instance import Edge, Instance
from ...result import Explanation, Progress, Result, Stats, Status
from ..network.graph_syntax import parse_json
from ..text.decoding import FilePath, blame, read_text
from ..text.labels import name_of

FORMAT_VERSION = 1

T = TypeVar("T")


def result_to_dict(result: Result) -> dict[str, Any]:
    """The object that `--json` prints and that a `.json` output holds."""
    instance = result.instance
    names = ("status", "cost", "bound", "gap", "solver", "seconds", "edges", "stats", "explanation")
    return {
        "format_version": FORMAT_VERSION,
        **{name: plain(getattr(result, name)) for name in names},
        "instance": {
            "name": instance.name,
            "sites": [plain_label(node) for node in instance.nodes],
            "coordinates": plain(instance.coordinates),
            "geographic": bool(instance.geographic),
        },
    }


def read_result(path: FilePath, instance: Instance | None = None) -> Result:
    """Load a saved JSON result. Without `instance`, it gets one of just the saved sites and links."""
    with blame(path):
        saved = parse_json(read_text(path))
        check_version(saved)
        try:
            return _result(saved, instance)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
            detail = f"{error} is missing" if isinstance(error, KeyError) else error
            raise InputError(f"the saved result is damaged: {detail}") from None


def check_version(saved: Any) -> None:
    version = saved.get("format_version") if isinstance(saved, dict) else None
    if type(version) is not int or version < 1:
        raise InputError('this is not a saved result, which has a "format_version"')
    if version > FORMAT_VERSION:
        cause = f"the file has format version {version}, and this release reads up to {FORMAT_VERSION}"
        raise InputError(f"{cause}: upgrade dtecp-pyomo")


def plain(value: Any) -> Any:
    """A value in JSON's own types. A number that is not finite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Edge):
        labels = {name: plain_label(getattr(value, name)) for name in ("id", "source", "target")}
        return labels | {"cost": plain(value.cost)}
    if is_dataclass(value):
        record = {field.name: getattr(value, field.name) for field in fields(value)}
        if isinstance(value, Explanation):
            record["nodes"] = plain_label(tuple(value.nodes))
        return plain(record)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else plain_label(value)


def plain_label(label: Any) -> Any:
    """A tuple becomes a list, and a label that JSON has no type for becomes its text."""
    if isinstance(label, np.number | np.bool_):
        label = label.item()
    if isinstance(label, tuple):
        return [plain_label(part) for part in label]
    if label is None or isinstance(label, int) or (isinstance(label, float) and math.isfinite(label)):
        return label
    return str(label)


def hashable(saved: Any) -> Hashable:
    return tuple(map(hashable, saved)) if isinstance(saved, list) else saved


def _result(saved: dict[str, Any], instance: Instance | None) -> Result:
    site = hashable if instance is None else _site_finder(instance)

    def edge(record: dict[str, Any]) -> Edge:
        found = Edge(record["id"], site(record["source"]), site(record["target"]), float(record["cost"]))
        if instance is not None:
            place = instance.position(found)
            ends = {instance.nodes[instance.tails[place]], instance.nodes[instance.heads[place]]}
            if ends != {found.source, found.target}:
                cause = f"the result has {found.source} – {found.target}, but the network has"
                raise InputError(f"{cause} {instance.describe(place)}")
        return found

    edges = tuple(map(edge, saved["edges"]))
    stats = _from_fields(Stats, saved["stats"])
    stats.history = [_from_fields(Progress, step) for step in stats.history]
    explanation = None
    if why := saved.get("explanation"):
        explanation = replace(
            _from_fields(Explanation, why),
            nodes=tuple(map(site, why["nodes"])),
            edges=tuple(map(edge, why["edges"])),
            conflicts=tuple(tuple(map(edge, conflict)) for conflict in why["conflicts"]),
        )
    return Result(
        status=Status(saved["status"]),
        cost=None if saved["cost"] is None else float(saved["cost"]),
        bound=None if saved["bound"] is None else float(saved["bound"]),
        edges=edges,
        solver=str(saved["solver"]),
        seconds=float(saved["seconds"]),
        stats=stats,
        instance=_saved_instance(saved["instance"], edges) if instance is None else instance,
        explanation=explanation,
    )


def _from_fields(kind: type[T], saved: Any) -> T:
    """Fields that the file lacks keep their defaults, and those that we do not know are dropped."""
    known = {field.name for field in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: value for name, value in saved.items() if name in known})


def _site_finder(instance: Instance) -> Callable[[Any], Hashable]:
    labels = {hashable(plain_label(node)): node for node in instance.nodes}

    def site(saved: Any) -> Hashable:
        if hashable(saved) not in labels:
            raise InputError(f"the result is of another network: this one has no site {name_of(saved)!r}")
        return labels[hashable(saved)]

    return site


def _saved_instance(saved: dict[str, Any], edges: tuple[Edge, ...]) -> Instance:
    instance = Instance.from_edges(
        [(edge.source, edge.target, edge.cost) for edge in edges],
        ids=[edge.id for edge in edges],
        nodes=map(hashable, saved["sites"]),
        name=str(saved["name"]),
    )
    if saved["coordinates"] is None or len(saved["coordinates"]) != instance.node_count:
        return instance
    points = np.array(saved["coordinates"], dtype=float).reshape(instance.node_count, 2)
    return replace(instance, coordinates=points, geographic=bool(saved["geographic"]))
