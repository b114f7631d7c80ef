"""Tables that name links of a network: conflicts, groups, and lists of links."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import NO_INTS, Ints
from ...conflicts import Conflicts
from ...instance import EdgeId, Instance
from ..tables.columns import Layout
from ..tables.table import Table
from ..text.decoding import blame, quote
from ..text.labels import names_of, typed
from .lookup import links_between

_ENDS = ("source", "target")
LIST_LAYOUTS = (Layout(_ENDS, ("link",)), Layout(("link",), _ENDS))
CONFLICT_LAYOUTS = (
    Layout(("first", "second"), ("third", "source1", "target1", "source2", "target2")),
    Layout(("source1", "target1", "source2", "target2"), ("first", "second")),
    Layout(("group", "link"), _ENDS),
    Layout(("group", *_ENDS), ("link",)),
)


def with_conflicts(instance: Instance, table: Table) -> Instance:
    pairs, groups = instance.conflicts.pairs, dict(instance.conflicts.groups)
    if "group" in table:
        members = defaultdict(list)
        for name, link in zip(table.labels("group"), listed_links(instance, table).tolist(), strict=True):
            members[name].append(link)
        known = dict(zip(names_of(groups), groups, strict=True))
        for name, label in zip(members, typed(list(members)), strict=True):
            group = known.get(name, label)
            groups[group] = np.union1d(groups.get(group, NO_INTS), members[name])
    else:
        for row in np.flatnonzero(_by_id(instance, table, "third") >= 0)[:1]:
            raise table.error(row, "a conflict is a pair: list more links in a table of 'group,link'")
        first = listed_links(instance, table, "first", ("source1", "target1"))
        second = listed_links(instance, table, "second", ("source2", "target2"))
        for row in np.flatnonzero(first == second)[:1]:
            raise table.error(row, f"{instance.describe(first[row])} is in conflict with itself")
        pairs = np.concatenate([pairs, np.column_stack([first, second])])
    return replace(instance, conflicts=Conflicts(pairs, groups))


def with_built(instance: Instance, table: Table) -> Instance:
    links = _links_outside(instance.forbidden, instance, table)
    for row in np.flatnonzero(instance.tails[links] == instance.heads[links])[:1]:
        raise table.error(row, f"{instance.describe(links[row])} is a loop, so it cannot be a built link")
    return replace(instance, built=np.union1d(instance.built, links))


def with_forbidden(instance: Instance, table: Table) -> Instance:
    links = _links_outside(instance.built, instance, table)
    return replace(instance, forbidden=np.union1d(instance.forbidden, links))


def listed_links(
    instance: Instance, table: Table, id_role: str = "link", ends: Sequence[str] = _ENDS
) -> Ints:
    """The link of each row, by its id, its ends, or both if they agree."""
    links = _by_id(instance, table, id_role)
    tails, heads = _sites(instance, table, ends[0]), _sites(instance, table, ends[1])
    has_ends = (tails >= 0) & (heads >= 0)
    for row in np.flatnonzero((links < 0) & ~has_ends)[:1]:
        absent = ends[0] if tails[row] < 0 else ends[1]
        raise table.error(row, f"the {absent if absent in table else id_role} is missing")

    both = np.flatnonzero((links >= 0) & has_ends)
    actual = np.sort([instance.tails[links[both]], instance.heads[links[both]]], axis=0)
    for row in both[(actual != np.sort([tails[both], heads[both]], axis=0)).any(axis=0)][:1]:
        stated = f"{instance.nodes[tails[row]]} – {instance.nodes[heads[row]]}"
        raise table.error(row, f"this says {stated}, but the network has {instance.describe(links[row])}")

    nameless = np.flatnonzero(links < 0)
    if len(nameless):
        links[nameless] = links_between(instance, tails[nameless], heads[nameless])
    for row in np.flatnonzero(links < 0)[:1]:
        with blame(line=table.lines[row] or None):  # raises, and says whether it is missing or ambiguous
            instance.position((instance.nodes[tails[row]], instance.nodes[heads[row]]))
    return links


def id_names(instance: Instance) -> Sequence[EdgeId]:
    """Each link's id as a table spells it."""
    return instance.edge_ids if isinstance(instance.edge_ids, range) else names_of(instance.edge_ids)


def _links_outside(others: Ints, instance: Instance, table: Table) -> Ints:
    links = listed_links(instance, table)
    for row in np.flatnonzero(np.isin(links, others))[:1]:
        raise table.error(row, f"{instance.describe(links[row])} is both built and forbidden")
    return links


def _by_id(instance: Instance, table: Table, role: str) -> Ints:
    if role not in table:
        return np.full(len(table), -1)
    cells, ids, hint = table.cells(role), id_names(instance), ""
    if isinstance(ids, range):  # millions of numbered links need no dictionary
        numbers = {cell: int(cell) for cell in set(cells) if re.fullmatch("-?[0-9]{1,18}", cell)}
        places = {cell: ids.index(number) for cell, number in numbers.items() if number in ids}
        hint = f": the links are numbered from {ids.start} to {ids.stop - 1}"
    else:
        places = {str(name): place for place, name in enumerate(ids)}
    return _look_up(table, cells, places, "link with the id", hint)


def _sites(instance: Instance, table: Table, role: str) -> Ints:
    if role not in table:
        return np.full(len(table), -1)
    places = {name: place for place, name in enumerate(names_of(instance.nodes))}
    return _look_up(table, table.cells(role), places, "site")


def _look_up(table: Table, cells: list[str], places: dict[str, int], what: str, hint: str = "") -> Ints:
    """The place of each cell, and -1 for an empty one."""
    found = [places.get(cell) if cell else -1 for cell in cells]
    if None in found:
        row = found.index(None)
        raise table.error(row, f"there is no {what} {quote(cells[row])}{hint}")
    return np.array(found, dtype=np.int64)
