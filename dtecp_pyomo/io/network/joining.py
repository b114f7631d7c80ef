"""A table of sites joined to a network."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import NO_INTS, Ints
from ...attributes.values import typed
from ...errors import InputError
from ...instance import Instance
from ..options import Options
from ..text.labels import is_uuid, names_of, unique_places
from ..text.limits import check_limit
from ..text.wording import some
from .draft import Draft
from .geometry import fit_on_globe, placed
from .junctions import join_loose_ends
from .sites import with_optional

Names = Sequence[str]


def with_sites(draft: Draft, sites: Draft, options: Options) -> Draft:
    """The network with the coordinates and the optional sites of a table. Its unlinked sites are added."""
    network, listed = draft.instance, sites.instance
    own_names, names = names_of(network.nodes), names_of(listed.nodes)
    rows, matched = _matching_rows([draft.other_names, own_names], [names, sites.other_names])
    names = [name if not key or is_uuid(key) else key for name, key in zip(names, matched, strict=True)]
    by_point = np.flatnonzero(rows < 0) if draft.bare_junctions else NO_INTS
    rows[by_point] = _rows_at(network, by_point, listed)
    if (rows < 0).all():
        raise InputError(f"none of these sites is in the network, which has {some(own_names)}")
    if sites.table and "site" not in sites.table and matched is not sites.other_names and not len(by_point):
        options.note("The table of sites has no site column, so its rows are the sites 1, 2, 3 and so on.")
    if unlisted := [own_names[site] for site in np.flatnonzero(rows < 0)]:
        options.note(f"The table of sites lacks {some(unlisted)}.")
    unlinked = np.setdiff1d(np.arange(listed.node_count), rows)
    if len(unlinked) and network.edge_count:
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
    return replace(draft, instance=joined, lengths=draft.lengths if joined.routes else None, other_names=None)


def _matching_rows(own: Sequence[Names | None], listed: Sequence[Names | None]) -> tuple[Ints, Names]:
    """Each site's row or -1, and the table's names that gave it. Either side may go by ids or by names."""
    matches = []
    for others in filter(None, listed):
        rows = unique_places(others)
        matches += [(np.array([rows.get(name, -1) for name in names]), others) for names in filter(None, own)]
    return max(matches, key=lambda match: (match[0] >= 0).sum())


def _rows_at(network: Instance, sites: Ints, listed: Instance) -> Ints:
    """The row that has each site's point, or -1."""
    if not len(sites) or network.coordinates is None or listed.coordinates is None:
        return np.full(len(sites), -1)
    known = np.flatnonzero(placed(network.coordinates[sites]))
    rows = np.full(len(sites), -1)
    rows[known] = join_loose_ends(listed.coordinates, network.coordinates[sites[known]], network.geographic)[
        0
    ]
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
