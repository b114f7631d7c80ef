"""Sites from a table's rows."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints
from ...attributes.graph import most_complete
from ...attributes.names import GLOBE, PLANE
from ...attributes.rules import Columns
from ...attributes.values import typed
from ...instance import Instance
from ..options import Options
from ..tables.collecting import TOTAL
from ..tables.table import Table
from ..text.labels import is_uuid, told_apart
from ..text.limits import check_limit
from ..text.wording import quote
from .draft import Draft
from .geometry import fit_on_globe, placed

SITE_ROLES = ("site", "name", "optional")


def draft_of_sites(table: Table, name: str, options: Options) -> Draft:
    if "site" in table and TOTAL.fullmatch(table.cells("site")[-1]):
        raise table.error(len(table) - 1, "this row looks like a total, not a site: delete or rename it")
    ids = table.distinct_labels("site") if "site" in table else [str(row + 1) for row in range(len(table))]
    labels, other_names = ids, table.given("name")
    if all(map(is_uuid, ids)):
        labels, other_names = told_apart(other_names, ids), ids
    points, geographic = coordinates_in(table)
    if points is not None and not geographic and fit_on_globe(points):
        geographic = any(re.match(r"(?i)SRID=4326;", cell) for cell in table.cells("geometry"))
    instance = only_sites(typed(labels), name)
    instance = with_optional(instance, optional_rows(table, options))
    instance = replace(instance, coordinates=points, geographic=geographic)
    return Draft(instance=instance, table=table, all_pairs=True, other_names=other_names)


def only_sites(nodes: Sequence[Hashable], name: str) -> Instance:
    check_limit("sites", len(nodes))
    none = np.empty(0, dtype=np.int32)
    return Instance(
        nodes=tuple(nodes), edge_ids=range(0), tails=none, heads=none, costs=np.empty(0), name=name
    )


def optional_rows(table: Table, options: Options) -> Ints:
    return np.flatnonzero(columns_of(table, ["optional"], options).says_yes("optional"))


def with_optional(instance: Instance, positions: Ints) -> Instance:
    if not len(positions):
        return instance
    optional = np.union1d(instance.requirement.optional, positions)
    return replace(instance, requirement=replace(instance.requirement, optional=optional))


def columns_of(table: Table, roles: Sequence[str], options: Options, lenient: bool = False) -> Columns:
    cells = {role: table.cells(role) for role in roles if role in table}

    def on_unknown(role: str, row: int, known: str) -> None:
        cause = f"{quote(cells[role][row])} means nothing in the {role} column"
        if not lenient:
            fix = f"use {known} or nothing, or ignore the column with --column {role}="
            raise table.error(row, f"{cause}: {fix}")
        options.note(f"{cause}, which knows {known}. Such cells count as empty.")

    return Columns(cells, len(table), on_unknown)


def coordinates_in(table: Table) -> tuple[Floats | None, bool]:
    choices = []
    for axes in (GLOBE, PLANE):
        if all(axis in table for axis in axes):
            choices.append((points_in(table, axes), axes is GLOBE))
            if placed(choices[-1][0]).all():
                break
    return most_complete(choices)


def points_in(table: Table, roles: Sequence[str]) -> Floats:
    """One row per table row, with an x and a y for each point. A point that lacks either is NaN."""
    filled = np.column_stack([table.filled(role) for role in roles])
    filled = np.repeat(filled[:, ::2] & filled[:, 1::2], 2, axis=1)
    columns = {
        role: [cell if has else "0" for cell, has in zip(table.columns[role], column.tolist(), strict=True)]
        for role, column in zip(roles, filled.T, strict=True)
    }
    numbers = replace(table, columns=columns).numbers(*roles, degrees=roles[0].endswith("longitude"))
    for role, values in zip(roles, numbers, strict=True):
        limit = {"longitude": 360, "latitude": 90}.get(role.rpartition("_")[2], np.inf)
        for row in np.flatnonzero(np.abs(values) > limit)[:1]:
            raise table.error(row, f"the {role} {values[row]:g} is not between -{limit} and {limit} degrees")
    return np.where(filled, numbers.T, np.nan)
