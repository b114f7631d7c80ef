"""Links and their rules from a table's rows."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ...arrays import NO_INTS, Floats, Ints
from ...attributes.names import GLOBE, LINK_RULES, PLANE
from ...attributes.values import Columns, are_ratings, typed
from ...conflicts import Conflicts
from ...instance import EdgeId, Instance
from ...requirement import Requirement
from ..options import Options
from ..tables.table import Table
from ..text.labels import quote
from ..text.limits import check_limit
from .draft import Draft
from .sites import columns_of, points_in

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
    instance = links_of(table, typed(list(places)), ends, name, options)
    return Draft(instance=_with_end_coordinates(instance, table), table=table)


def naming_ends(table: Table, options: Options) -> tuple[str, str]:
    """The roles that name the ends. Ids take over where two sites share a name."""
    ids = "source_id", "target_id"
    if all(role in table for role in ids) and not options.columns.names.keys() & ENDS:
        pairs = {
            pair for end in ENDS for pair in zip(table.given(end), table.given(f"{end}_id"), strict=True)
        }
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
    """The instance with the ids and rules of a table, at no cost yet.

    `ends` holds each link's two node positions in turn. Maps are `lenient`: they come with loops and
    statuses of their own, which nobody should have to edit.
    """
    check_limit("sites", len(nodes))
    check_limit("links", len(table))
    tails, heads = np.array(ends, dtype=np.int32).reshape(-1, 2).T.copy()
    lenient = lenient or options.upgrade
    columns = columns_of(table, LINK_RULES, options, lenient)
    built, forbidden = columns.marked("built"), columns.marked("forbidden")
    for row in np.flatnonzero(built & forbidden)[:1]:
        raise table.error(row, "the link is both built and forbidden")
    for row in NO_INTS if lenient else np.flatnonzero(built & (tails == heads))[:1]:
        raise table.error(row, "the link is a loop, so it cannot be a built link")
    if any("NA" in columns.cells.get(role, ()) for role in ("group", "risk")):
        options.note("A group or risk 'NA' is taken for a missing value.")
    return Instance(
        nodes=tuple(nodes),
        edge_ids=_ids(table),
        tails=tails,
        heads=heads,
        costs=np.zeros(len(table)),
        conflicts=Conflicts(groups=columns.members("group")),
        built=np.flatnonzero(built & (tails != heads)),
        forbidden=np.flatnonzero(forbidden),
        requirement=Requirement(risks=_risks(table, columns, options)),
        name=name,
    )


def with_usable_ids(table: Table, options: Options) -> Table:
    """Editors and converters give ids to some links only, or the same id to several."""
    ids = table.given("id")
    if "id" in options.columns.names or "id" not in table or ("" not in ids and len(set(ids)) == len(ids)):
        return table
    if any(ids):
        options.note("Not every link has an id of its own, so the links are numbered from 0 in file order.")
    return table.without("id")


def _risks(table: Table, columns: Columns, options: Options) -> dict[Hashable, Ints]:
    if "risk" not in table:
        return {}
    header = quote(table.headers["risk"])
    if "risk" not in options.columns.names and are_ratings(columns.cells["risk"]):
        options.note(f"The column {header} looks like a rating, and is not used: --column risk=NAME uses it.")
        return {}
    options.note(f"Links with the same {header} fail together: --column risk= ignores the column.")
    return columns.members("risk")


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
    if "id" not in table:
        return range(len(table))
    ids = typed(table.distinct_labels("id", " (--column id= numbers the links from 0 instead)"))
    return range(len(ids)) if ids == list(range(len(ids))) else tuple(ids)
