"""A network from a table of links, or from a table of sites."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ...arrays import Floats, Mask
from ...conflicts import Conflicts
from ...errors import InputError
from ...instance import EdgeId, Instance
from ..tables.columns import Layout
from ..tables.table import TOTAL, Table
from ..text.decoding import quote
from ..text.labels import typed
from ..text.limits import check_limit
from .complete import complete_instance, distances, euclidean, great_circle

PLANE, GLOBE = ("x", "y"), ("longitude", "latitude")
LINK_RULES = ("id", "status", "built", "forbidden", "group")


def end_roles(axes: Sequence[str]) -> list[str]:
    return [f"{end}_{axis}" for end in ("source", "target") for axis in axes]


LINKS = Layout(("source", "target", "cost"), (*LINK_RULES, *end_roles(PLANE), *end_roles(GLOBE)))
NETWORK_LAYOUTS = (LINKS, *(Layout(axes, ("site", "source", "target")) for axes in (GLOBE, PLANE)))

_STATUSES = {
    **dict.fromkeys(["built", "existing", "required"], "built"),
    **dict.fromkeys(["forbidden", "excluded"], "forbidden"),
    **dict.fromkeys(["candidate", "new", "optional", "planned", "-", ""], "candidate"),
}
_ANSWERS = {
    **dict.fromkeys(["yes", "y", "true", "1", "x", "ja", "wahr"], "yes"),
    **dict.fromkeys(["no", "n", "false", "0", "nein", "falsch", "-", ""], "no"),
}


def network_of(table: Table, name: str) -> Instance:
    if not len(table):
        raise InputError("the network has no sites: there is no row below the header")
    if "cost" not in table:
        return _between_all_sites(table, name)
    ends = zip(table.labels("source"), table.labels("target"), strict=True)
    places: dict[str, int] = {}
    flat = [places.setdefault(site, len(places)) for site in chain.from_iterable(ends)]
    instance = links_of(table, typed(list(places)), flat, table.numbers("cost")[0], name)
    return _with_end_coordinates(instance, table)


def links_of(
    table: Table, nodes: Sequence[Hashable], ends: Sequence[int], costs: Floats, name: str
) -> Instance:
    """The instance with the ids and rules of a table. `ends` holds each link's two node positions in turn."""
    check_limit("sites", len(nodes))
    check_limit("links", len(table))
    tails, heads = np.array(ends, dtype=np.int32).reshape(-1, 2).T.copy()
    built, forbidden = _marked(table, "built"), _marked(table, "forbidden")
    for row in np.flatnonzero(built & forbidden)[:1]:
        raise table.error(row, "the link is both built and forbidden")
    for row in np.flatnonzero(built & (tails == heads))[:1]:
        raise table.error(row, "the link is a loop, so it cannot be a built link")
    groups = defaultdict(list)
    for row, cell in enumerate(table.cells("group") if "group" in table else ()):
        for group in re.split(r"\s*[;|]\s*", cell):
            if group not in ("", "-"):
                groups[group].append(row)
    return Instance(
        nodes=tuple(nodes),
        edge_ids=_ids(table),
        tails=tails,
        heads=heads,
        costs=costs,
        conflicts=Conflicts(groups=dict(zip(typed(list(groups)), groups.values(), strict=True))),
        built=np.flatnonzero(built),
        forbidden=np.flatnonzero(forbidden),
        name=name,
    )


def coordinates_of(table: Table, roles: Sequence[str]) -> Floats:
    """One row per table row. Angles must lie on the globe."""
    columns = table.numbers(*roles, degrees=roles[0].endswith("longitude"))
    for role, values in zip(roles, columns, strict=True):
        limit = {"longitude": 360, "latitude": 90}.get(role.rpartition("_")[2], np.inf)
        for row in np.flatnonzero(np.abs(values) > limit)[:1]:
            raise table.error(row, f"the {role} {values[row]:g} is not between -{limit} and {limit} degrees")
    return columns.T.copy()


def _between_all_sites(table: Table, name: str) -> Instance:
    if "source" in table and "target" in table:
        raise InputError("the table lists links, but has no cost column: name it with --column cost=NAME")
    if TOTAL.fullmatch(table.cells("site")[-1]):
        raise table.error(len(table) - 1, "this row looks like a total, not a site: delete or rename it")
    geographic = "latitude" in table
    points = coordinates_of(table, GLOBE if geographic else PLANE)
    nodes = typed(table.distinct_labels("site")) if "site" in table else range(1, len(table) + 1)
    instance = complete_instance(nodes, distances(points, great_circle if geographic else euclidean), name)
    return replace(instance, coordinates=points, geographic=geographic)


def _with_end_coordinates(instance: Instance, table: Table) -> Instance:
    for axes in (GLOBE, PLANE):
        if all(role in table and all(table.columns[role]) for role in end_roles(axes)):
            points = coordinates_of(table, end_roles(axes)).reshape(-1, 2)
            ends = np.column_stack([instance.tails, instance.heads]).ravel()
            first_mentions = np.unique(ends, return_index=True)[1]
            return replace(instance, coordinates=points[first_mentions], geographic=axes is GLOBE)
    return instance


def _ids(table: Table) -> Sequence[EdgeId]:
    if "id" not in table:
        return range(len(table))
    ids = typed(table.distinct_labels("id", " (--column id= numbers the links from 0 instead)"))
    return range(len(ids)) if ids == list(range(len(ids))) else tuple(ids)


def _marked(table: Table, status: str) -> Mask:
    """The rows that have this status, or a yes in the column of that name."""
    return _equals(table, "status", _STATUSES, status) | _equals(table, status, _ANSWERS, "yes")


def _equals(table: Table, role: str, meanings: dict[str, str], wanted: str) -> Mask:
    if role not in table:
        return np.zeros(len(table), dtype=bool)
    cells = table.cells(role)
    meant = [meanings.get(cell.lower()) for cell in cells]
    if None in meant:
        row, known = meant.index(None), ", ".join(dict.fromkeys(meanings.values()))
        fix = f"use {known} or nothing, or ignore the column with --column {role}="
        raise table.error(row, f"{quote(cells[row])} means nothing in the {role} column: {fix}")
    return np.array([meaning == wanted for meaning in meant], dtype=bool)
