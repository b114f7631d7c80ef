"""Sites from a table's rows, and such a table joined to a network."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import NO_INTS, Floats, Ints
from ...attributes.graph import most_complete
from ...attributes.names import GLOBE, PLANE
from ...attributes.values import typed
from ...errors import InputError
from ...instance import Instance
from ...maps.distances import fit_on_globe, placed
from ...maps.snapping import join_loose_ends
from ..options import Options
from ..rules.columns import with_optional, with_site_rules
from ..tables.table import TOTAL, Table
from ..text.labels import is_uuid, names_of, some, told_apart, unique_places
from ..text.limits import check_limit
from .draft import Draft, numbered
from .lines import on_the_globe

SITE_ROLES = ("site", "name", "optional", "status")
Names = Sequence[str]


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
    instance = replace(numbered(name, typed(labels)), coordinates=points, geographic=geographic)
    draft = Draft(instance=instance, table=table, all_pairs=True, other_names=other_names)
    return with_site_rules(draft, table, options)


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


def with_sites(draft: Draft, sites: Draft, options: Options) -> Draft:
    """The network with the coordinates and the optional sites of a table. Its unlinked sites are added."""
    if len(draft.loose) and draft.instance.geographic:
        sites = on_the_globe(sites, draft.crs, options, or_degrees=True)
    network, listed = draft.instance, sites.instance
    # The lines are yet to be snapped and split, which may bring them to more of these sites.
    has_like_points = listed.coordinates is not None and listed.geographic == network.geographic
    may_reach = len(draft.loose) and has_like_points
    own_names, names = names_of(network.nodes), names_of(listed.nodes)
    rows, matched = _matching_rows([draft.other_names, own_names], [names, sites.other_names])
    names = [name if not key or is_uuid(key) else key for name, key in zip(names, matched, strict=True)]
    by_point = np.flatnonzero(rows < 0) if draft.has_loose_ends else NO_INTS
    rows[by_point] = _rows_at(network, by_point, listed)
    if (rows < 0).all() and not may_reach:
        raise InputError(f"none of these sites is in the network, which has {some(own_names)}")
    if sites.table and "site" not in sites.table and matched is not sites.other_names and not len(by_point):
        options.note("The table of sites has no site column, so its rows are the sites 1, 2, 3 and so on.")
    if unlisted := [own_names[site] for site in np.setdiff1d(np.flatnonzero(rows < 0), draft.nameless)]:
        options.note(f"The table of sites lacks {some(unlisted)}.")
    unlinked = np.setdiff1d(np.arange(listed.node_count), rows)
    if len(unlinked) and network.edge_count and not (may_reach or options.has_roads):
        options.note(f"No link reaches {some([names[row] for row in unlinked])} from the table of sites.")

    nameless = {*by_point.tolist(), *(site for site, name in enumerate(own_names) if is_uuid(name))}
    labels = [
        names[row] if row >= 0 and site in nameless else own_names[site]
        for site, row in enumerate(rows.tolist())
    ]
    labels += [names[row] for row in unlinked]
    rows = np.concatenate([rows, unlinked])
    check_limit("sites", len(labels))
    joined = network if labels == own_names else replace(network, nodes=tuple(typed(names_of(labels))))
    joined = with_optional(joined, np.flatnonzero(np.isin(rows, listed.requirement.optional)))
    joined = _with_listed_points(joined, listed, rows, options)
    gone = np.union1d(draft.decommissioned, np.flatnonzero(np.isin(rows, sites.decommissioned)))
    unnamed = draft.nameless[rows[draft.nameless] < 0]
    lengths = draft.lengths if joined.routes else None
    return replace(
        draft, instance=joined, lengths=lengths, other_names=None, decommissioned=gone, nameless=unnamed
    )


def _matching_rows(own: Sequence[Names | None], listed: Sequence[Names | None]) -> tuple[Ints, Names]:
    """Each site's row or -1, and the table's names that gave it. Either side may go by ids or by names."""
    matches = []
    for others in filter(None, listed):
        rows = unique_places(others)
        matches += [(np.array([rows.get(name, -1) for name in names]), others) for names in filter(None, own)]
    return max(matches, key=lambda match: (match[0] >= 0).sum())


def _rows_at(network: Instance, sites: Ints, listed: Instance) -> Ints:
    """The row that has each site's point, or -1."""
    rows, points = np.full(len(sites), -1), network.coordinates
    if len(sites) and points is not None and listed.coordinates is not None:
        known = np.flatnonzero(placed(points[sites]))
        rows[known], _ = join_loose_ends(listed.coordinates, points[sites[known]], network.geographic)
    return np.where(rows < listed.node_count, rows, -1)


def _with_listed_points(network: Instance, listed: Instance, rows: Ints, options: Options) -> Instance:
    points = np.full((len(rows), 2), np.nan)
    geographic = network.geographic if listed.coordinates is None else listed.geographic
    if network.geographic and listed.coordinates is not None and fit_on_globe(listed.coordinates):
        geographic = True
    if network.coordinates is not None and geographic == network.geographic:
        points[: len(network.coordinates)] = network.coordinates
    elif network.coordinates is not None:
        options.note("The network's own coordinates are of another kind than the sites', and are not used.")
        network = replace(network, routes=None)
    if listed.coordinates is not None:
        known = np.flatnonzero((rows >= 0) & placed(listed.coordinates)[rows])
        points[known] = listed.coordinates[rows[known]]
    return replace(network, coordinates=points, geographic=geographic) if placed(points).any() else network
