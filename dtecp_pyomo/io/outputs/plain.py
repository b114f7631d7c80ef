"""Our values in JSON's own types."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ...instance import Edge, Instance
from ...result import Result
from ..text.labels import name_of
from .plan import Plan


def plain(value: Any) -> Any:
    """A number that is not finite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if is_dataclass(value):
        return plain({field.name: getattr(value, field.name) for field in fields(value)})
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


def edge_records(edges: Iterable[Edge], instance: Instance) -> list[dict[str, Any]]:
    built = {instance.edge_ids[link] for link in instance.built.tolist()}
    return [
        {name: plain_label(getattr(edge, name)) for name in ("id", "source", "target")}
        | {"cost": plain(edge.cost), "built": edge.id in built}
        for edge in edges
    ]


def cell_text(cell: Any) -> str:
    """A number keeps all its digits."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return "" if cell is None else str(cell)


def summary_of(plan: Plan) -> dict[str, Any]:
    found, unit = plan.outcome, plan.instance.cost_unit or None
    if isinstance(found, Result):
        names = "status", "cost", "new_cost", "bound", "gap", "new_gap"
        figures = {name: plain(getattr(found, name)) for name in names}
    else:
        figures = {"valid": bool(found), "cost": plain(found.cost), "new_cost": plan.new_cost}
    return {"name": name_of(plan.instance.name), **figures, "cost_unit": unit}
