"""Links and their ids from a table's rows."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ...arrays import Floats, Ints
from ...attributes.names import GLOBE, LINK_RULES, PLANE, is_line_id
from ...attributes.values import MISSING, typed
from ...instance import EdgeId, Instance
from ..options import Options
from ..rules.columns import with_link_rules
from ..tables.table import Table, refuse_error_cells
from ..text.labels import quote
from ..text.limits import check_limit
from .draft import Draft, numbered
from .sites import points_in

ENDS = ("source", "target")
LINK_ROLES = ("cost", "id", *LINK_RULES)


def end_roles(axes: Sequence[str]) -> list[str]:
    return [f"{end}_{axis}" for end in ENDS for axis in axes]


def draft_of_links(table: Table, name: str, options: Options) -> Draft:
    """The sites are whatever the rows name, in the order of their first mention."""
    source, target = naming_ends(table, options)
    places: dict[str, int] = {}
    names = chain.from_iterable(zip(table.labels(source), table.labels(target), strict=True))
    ends = [places.setdefault(site, len(places)) for site in names]
    table = with_line_ids(table, options)
    instance = links_of(table, typed(list(places)), ends, name, options)
    return Draft(instance=_with_end_coordinates(instance, table), table=table)


def naming_ends(table: Table, options: Options) -> tuple[str, str]:
    """The roles that name the ends. Ids take over where two sites share a name."""
    ids = "source_id", "target_id"
    if all(role in table for role in ids) and not options.columns.names.keys() & ENDS:
        pairs = {p for end in ENDS for p in zip(table.given(end), table.given(f"{end}_id"), strict=True)}
        if len(dict(pairs)) < len(pairs) and all(key for _, key in pairs):
            headers = " and ".join(quote(table.headers[role]) for role in ids)
            options.note(f"Some sites share a name, so the ends are taken from {headers}.")
            return ids
    return ENDS


def links_of(
    table: Table,
    nodes: Sequence[Hashable],
    ends: Sequence[int] | Ints,
    name: str,
    options: Options,
    lenient: bool = False,
) -> Instance:
    """The instance with a table's ids and rules, at no cost yet. `ends` holds each link's sites in turn."""
    check_limit("links", len(table))
    instance = numbered(name, nodes, np.array(ends, dtype=np.int32))
    instance = replace(instance, edge_ids=_ids(table)) if "id" in table else instance
    return with_link_rules(instance, table, options, lenient or options.upgrade or options.are_roads)


def with_usable_ids(table: Table, options: Options) -> Table:
    """Editors and converters give ids to some links only, or the same id to several."""
    if "id" in table and "id" not in options.columns.names and not _are_ids(ids := table.given("id")):
        if any(ids):
            options.note("Not every link has its own id, so the links are numbered from 0 in file order.")
        table = replace(table.without("id"), possible_ids=table.possible_ids | {table.headers["id"]: ids})
    return with_line_ids(table, options)


def with_line_ids(table: Table, options: Options) -> Table:
    """A lone column such as `line_id` gives the ids, if each link has its own."""
    names = [name for name, cells in table.possible_ids.items() if is_line_id(name) and _are_ids(cells)]
    if len(names) != 1 or "id" in table or "id" in options.columns.names:
        return table
    refuse_error_cells(table.possible_ids[names[0]], table.lines)
    unused = {name: cell for name, cell in table.unused.items() if name not in names}
    columns = table.columns | {"id": table.possible_ids[names[0]]}
    return replace(table, columns=columns, headers=table.headers | {"id": names[0]}, unused=unused)


def _are_ids(cells: list[str]) -> bool:
    return len(set(cells) - MISSING) == len(cells)


def _with_end_coordinates(instance: Instance, table: Table) -> Instance:
    for axes in (GLOBE, PLANE):
        if all(role in table for role in end_roles(axes)):
            mentions: Floats = points_in(table, end_roles(axes)).reshape(-1, 2)
            known = np.flatnonzero(np.isfinite(mentions[:, 0]))
            ends = np.column_stack([instance.tails, instance.heads]).ravel()[known]
            sites, first_mentions = np.unique(ends, return_index=True)
            points = np.full((instance.node_count, 2), np.nan)
            points[sites] = mentions[known[first_mentions]]
            if len(sites):
                return replace(instance, coordinates=points, geographic=axes is GLOBE)
    return instance


def _ids(table: Table) -> Sequence[EdgeId]:
    ids = typed(table.distinct_labels("id", " (--column id= numbers the links from 0 instead)"))
    return range(len(ids)) if ids == list(range(len(ids))) else tuple(ids)
