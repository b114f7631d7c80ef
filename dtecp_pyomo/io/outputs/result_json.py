"""A result as JSON, and back. What one release stores, every later release must load."""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from ...errors import InputError
from ...instance import Edge, Instance
from ...result import Explanation, Progress, Result, Stats, Status, WeakPoint
from ...savings import ConflictCosts
from ..text.decoding import FilePath, blame, read_text
from ..text.json_text import hashable, parse_json
from ..text.labels import name_of
from .map_json import map_records, with_saved_map
from .plain import edge_records, plain, plain_label
from .plan import Plan

FORMAT_VERSION = 1  # more keys need no new version, since a reader skips those that it does not know

T = TypeVar("T")
_Records = Callable[[Iterable[Edge]], list[dict[str, Any]]]


def result_to_dict(result: Result) -> dict[str, Any]:
    return plan_to_dict(Plan.of(result))


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """The object that `--json` prints and that a `.json` output holds."""
    instance, found = plan.instance, plan.outcome
    why = found.explanation if isinstance(found, Result) else None
    edges = found.edges if isinstance(found, Result) else tuple(instance.records(plan.links))
    costs = plan.conflict_costs
    about = [*edges, *(edge for point in found.weak_points for edge in point.edges)]
    about += [*why.edges, *(edge for conflict in why.conflicts for edge in conflict)] if why else []
    about += [edge for conflict in costs.binding for edge in conflict.edges] if costs else []
    known = dict(zip((edge.id for edge in about), edge_records(about, instance), strict=True))

    def records(edges: Iterable[Edge]) -> list[dict[str, Any]]:
        return [dict(known[edge.id]) for edge in edges]

    if isinstance(found, Result):
        names = ("status", "cost", "new_cost", "built_cost", "bound", "gap", "new_gap", "solver", "seconds")
        figures = {name: plain(getattr(found, name)) for name in names}
        course = {"stats": plain(found.stats), "explanation": why and _explanation_record(why, records)}
    else:
        figures = {"valid": bool(found), "cost": plain(found.cost), "new_cost": plan.new_cost}
        course = {"faults": list(found.faults)}
    return {
        "format_version": FORMAT_VERSION,
        **figures,
        "cost_unit": instance.cost_unit or None,
        "notes": list(instance.notes),
        "requirement": _requirement_record(instance),
        "edges": records(edges),
        "weak_points": [_weak_point_record(point, records(point.edges)) for point in found.weak_points],
        "islands": [plain_label(tuple(island)) for island in found.islands],
        **course,
        **({"conflict_costs": _savings_record(costs, records)} if costs else {}),
        **map_records(plan),
        "instance": {
            "name": instance.name,
            "sites": [plain_label(node) for node in instance.nodes],
            "coordinates": plain(instance.coordinates),
            "geographic": bool(instance.geographic),
            "mixes_units": instance.mixes_units,
            "corridor_width": plain(instance.corridor_width),
        },
    }


def _explanation_record(why: Explanation, records: _Records) -> dict[str, Any]:
    return plain(replace(why, nodes=(), edges=(), conflicts=())) | {
        "nodes": plain_label(tuple(why.nodes)),
        "edges": records(why.edges),
        "conflicts": list(map(records, why.conflicts)),
    }


def _savings_record(costs: ConflictCosts, records: _Records) -> dict[str, Any]:
    binding = [
        {
            "edges": records(found.edges),
            "group": plain_label(found.group),
            **{
                name: plain(getattr(found, name))
                for name in ("saving", "least_saving", "most_saving", "cost")
            },
            **{name: [edge.id for edge in getattr(found, name)] for name in ("added", "dropped")},
        }
        for found in costs.binding
    ]
    return {
        "binding": binding,
        "undecided": costs.undecided,
        "most_other_saving": plain(costs.most_other_saving),
    }


def read_result(path: FilePath, instance: Instance | None = None) -> Result:
    """Load a result that `Result.save` or `--output` wrote as JSON, in this release or an earlier one.

    Args:
        path: The JSON file.
        instance: The instance that was solved. Without it, the result gets one of just the saved sites and
            links, with the saved notes and requirement.

    Returns:
        The result as it was saved.

    Raises:
        InputError: The file is no saved result, is damaged, comes from a later release, or does not fit
            `instance`.
    """
    with blame(path):
        saved = parse_json(read_text(path))
        check_version(saved)
        if "valid" in saved and "status" not in saved:
            raise InputError("this is the verdict of a check, and not the result of a solve")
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


def _requirement_record(instance: Instance) -> dict[str, Any]:
    needs, ids = instance.requirement, instance.edge_ids
    return {
        "paths": needs.paths,
        "site_failures": needs.site_failures,
        "where_possible": needs.where_possible,
        "optional": [plain_label(instance.nodes[site]) for site in needs.optional.tolist()],
        "hubs": [plain_label(instance.nodes[site]) for site in needs.hubs.tolist()],
        "risks": [
            {"name": plain_label(name), "links": [plain_label(ids[link]) for link in links.tolist()]}
            for name, links in needs.risks.items()
        ],
    }


def _weak_point_record(point: WeakPoint, edges: list[dict[str, Any]]) -> dict[str, Any]:
    labels = {name: plain_label(getattr(point, name)) for name in ("site", "risk")}
    return {"kind": point.kind, "cut_off": int(point.cut_off), "edges": edges, **labels}


def _result(saved: dict[str, Any], instance: Instance | None) -> Result:
    site = hashable if instance is None else _site_finder(instance)

    def edge(record: dict[str, Any]) -> Edge:
        found = Edge(record["id"], site(record["source"]), site(record["target"]), _number(record["cost"]))
        if instance is not None:
            place = instance.position(found)
            found = replace(found, id=instance.edge_ids[place])  # it may be saved under its mirror's id
            ends = {instance.nodes[instance.tails[place]], instance.nodes[instance.heads[place]]}
            if ends != {found.source, found.target}:
                cause = f"the result has {found.source} – {found.target}, but the network has"
                raise InputError(f"{cause} {instance.describe(place)}")
        return found

    def weak_point(record: dict[str, Any]) -> WeakPoint:
        return WeakPoint(
            kind=str(record["kind"]),
            cut_off=int(record["cut_off"]),
            edges=tuple(map(edge, record["edges"])),
            site=site(record["site"]) if record["kind"] == "site" else None,
            risk=risks.get(hashable(record["risk"]), hashable(record["risk"])),
        )

    risks = {hashable(plain_label(name)): name for name in instance.requirement.risks} if instance else {}
    edges = tuple(map(edge, saved["edges"]))
    if saved["cost"] is None and (edges or saved["status"] in (Status.OPTIMAL, Status.FEASIBLE)):
        raise ValueError("it has a network, but no cost")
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
        cost=None if saved["cost"] is None else _number(saved["cost"]),
        bound=None if saved["bound"] is None else _number(saved["bound"]),
        edges=edges,
        solver=str(saved["solver"]),
        seconds=_number(saved["seconds"]),
        stats=stats,
        instance=_saved_instance(saved, edges) if instance is None else instance,
        explanation=explanation,
        weak_points=tuple(map(weak_point, saved.get("weak_points", ()))),
        islands=tuple(tuple(map(site, island)) for island in saved.get("islands", ())),
        built_cost=None if saved.get("built_cost") is None else _number(saved["built_cost"]),
    )


def _number(saved: Any) -> float:
    if isinstance(saved, bool) or not math.isfinite(float(saved)):
        raise ValueError(f"{saved!r} is not a finite number")
    return float(saved)


def _flag(saved: Any) -> bool:
    """The text "false" would pass for true."""
    if saved not in (True, False):
        raise ValueError(f"{saved!r} is not true or false")
    return bool(saved)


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
    about, needs = saved["instance"], saved.get("requirement", {})
    ids = {edge.id for edge in edges}
    instance = Instance.from_edges(
        [(edge.source, edge.target, edge.cost) for edge in edges],
        ids=[edge.id for edge in edges],
        nodes=map(hashable, about["sites"]),
        name=str(about["name"]),
        built=[record["id"] for record in saved["edges"] if _flag(record.get("built", False))],
    ).with_requirement(
        **{name: needs.get(name) for name in ("paths", "site_failures", "where_possible")},
        optional=list(map(hashable, needs.get("optional", ()))),
        hubs=list(map(hashable, needs.get("hubs", ()))),
        risks={
            hashable(risk["name"]): [link for link in risk["links"] if link in ids]
            for risk in needs.get("risks", ())
        },
    )
    instance = replace(
        instance,
        notes=tuple(map(str, saved.get("notes", ()))),
        cost_unit=str(saved.get("cost_unit") or ""),
        mixes_units=_flag(about.get("mixes_units", False)),
    )
    if about["coordinates"] is None or len(about["coordinates"]) != instance.node_count:
        return instance
    points = np.array(about["coordinates"], dtype=float).reshape(instance.node_count, 2)
    return with_saved_map(replace(instance, coordinates=points, geographic=_flag(about["geographic"])), saved)
