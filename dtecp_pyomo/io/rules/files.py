"""The files that go with a network: conflicts, risks, built and forbidden links, and lists of sites."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import NO_INTS, Ints, Mask
from ...attributes.names import key_of
from ...attributes.values import items_in, typed
from ...conflicts import Conflicts
from ...errors import InputError
from ...instance import Instance
from ..network.assembly import Assembled
from ..network.links import ENDS
from ..source import Source
from ..tables.columns import Layout, Naming
from ..tables.table import Table
from ..text.labels import name_of, names_of, quote
from .columns import optional_rows, with_optional
from .dimacs import is_dimacs, parse_dimacs
from .lookup import links_by_id, listed_links, listed_sites, parts_of, with_whole_lines

LIST_LAYOUTS = (Layout(ENDS, ("link",)), Layout(("link",), ENDS))
CONFLICT_LAYOUTS = (
    Layout(("first", "second"), ("third", "source1", "target1", "source2", "target2")),
    Layout(("source1", "target1", "source2", "target2"), ("first", "second")),
    Layout(("group", "link"), ENDS),
    Layout(("group", *ENDS), ("link",)),
)
_RISK_WORDS = ("srlg", "risk", "sharedrisk")


def _conflicts_in(instance: Instance, table: Table) -> Conflicts:
    if "group" in table:
        members = defaultdict(list)
        for cell, link in zip(table.labels("group"), listed_links(instance, table).tolist(), strict=True):
            for name in items_in(cell):
                members[name].append(link)
        return Conflicts(groups=dict(zip(typed(list(members)), members.values(), strict=True)))
    whole = with_whole_lines(instance)
    for row in np.flatnonzero(links_by_id(whole, table, "third") >= 0)[:1]:
        raise table.error(row, "a conflict is a pair: list more links in a table of 'group,link'")
    first = listed_links(instance, table, "first", ("source1", "target1"))
    second = listed_links(instance, table, "second", ("source2", "target2"))
    for row in np.flatnonzero((first == second) & ~are_merged(instance, first))[:1]:
        raise table.error(row, f"{whole.describe(first[row])} is in conflict with itself")
    return Conflicts(np.column_stack([first, second])[first != second])


def _united(known: Mapping[Hashable, Ints], more: Mapping[Hashable, Ints]) -> dict[Hashable, Ints]:
    """Sets of links, of which those that are spelt alike become one."""
    sets, spelt = dict(known), dict(zip(names_of(known), known, strict=True))
    for name, links in more.items():
        key = spelt.get(name_of(name), name)
        sets[key] = np.union1d(sets[key], links) if key in sets else links
    return sets


def are_merged(instance: Instance, links: Ints) -> Mask:
    """Which of these links the network's file listed in both directions."""
    return np.isin(links, list((instance.aliases or {}).values()))


def _built(network: Assembled, source: Source) -> Instance:
    instance, table = network.instance, _table_of_links(network, source, LIST_LAYOUTS)
    named, links = _links_outside(instance.forbidden, instance, table)
    whole = with_whole_lines(instance)
    for row in np.flatnonzero((whole.tails[named] == whole.heads[named]) & (named < instance.edge_count))[:1]:
        raise table.error(row, f"{instance.describe(named[row])} is a loop, so it cannot be a built link")
    _refuse_second_circuits(whole, table, named)
    return replace(instance, built=np.union1d(instance.built, links[instance.usable[links]]))


def _forbidden(network: Assembled, source: Source) -> Instance:
    instance, table = network.instance, _table_of_links(network, source, LIST_LAYOUTS)
    _, links = _links_outside(instance.built, instance, table)
    return replace(instance, forbidden=np.union1d(instance.forbidden, links))


def _table_of_links(network: Assembled, source: Source, layouts: Sequence[Layout]) -> Table:
    """Refuse a file whose ids fit a column of the network that is not taken for its ids."""
    table = source.table(*layouts)
    if not network.unused_ids:
        return table
    roles = {"link": "source", "first": "source1", "second": "source2"}  # a row's ends vouch for its id
    named = {
        key: row
        for role, end in roles.items()
        for row, (key, site) in enumerate(zip(table.cells(role), table.cells(end), strict=True))
        if key and not site
    }
    for name, cells in network.unused_ids.items() if named else ():
        is_called_alike = key_of(name) == key_of(table.headers.get("link", ""))
        is_open = "id" not in source.options.columns.names and is_called_alike
        if (network.is_numbered or is_open) and named.keys() <= set(cells):
            key, row = next(iter(named.items()))
            other = "--column id= to count its rows from 0" if network.is_numbered else "head this one 'link'"
            cause = f"the link {quote(key)} may go by the network's column {quote(name)}"
            raise table.error(row, f"{cause}: add --column id={name} if it does, or else {other}")
    return table


def _links_outside(others: Ints, instance: Instance, table: Table) -> tuple[Ints, Ints]:
    """The link or whole line of each row, and all their parts."""
    rows, links = parts_of(instance, named := listed_links(instance, table))
    for place in np.flatnonzero(np.isin(links, others))[:1]:
        raise table.error(rows[place], f"{instance.describe(links[place])} is both built and forbidden")
    return named, links


def _refuse_second_circuits(instance: Instance, table: Table, links: Ints) -> None:
    """Two rows with the same ends may be two circuits, of which the network could hold only one."""
    rows = [row for row, key in enumerate(table.cells("link")) if not key]
    sources, merged = table.cells("source"), are_merged(instance, links)
    directions = {(int(links[row]), sources[row]) for row in rows}
    lists_both_directions = len(directions) == 2 * len(set(links[rows].tolist()))
    first: dict[tuple[int, str], int] = {}
    for row in rows:
        direction = sources[row] if lists_both_directions or merged[row] else ""
        if (earlier := first.setdefault((int(links[row]), direction), row)) != row:
            link = instance.describe(links[row])
            cause = f"this row repeats line {table.lines[earlier]}, and the network has only {link}"
            fix = "delete it, or for a second circuit make this file the network, with --upgrade and --sites"
            raise table.error(row, f"{cause}: {fix}")


def _conflicts(network: Assembled, source: Source) -> Instance:
    instance, known = network.instance, network.instance.conflicts
    more, header = _link_sets(network, source)
    if key_of(header).startswith(_RISK_WORDS):
        source.options.note(
            f"Each {quote(header)} counts as a conflict, which allows only one of its links. "
            "If its links fail together, give the file as --risks instead."
        )
    rows, firsts = parts_of(instance, more.pairs[:, 0])
    rows, seconds = parts_of(instance, more.pairs[rows, 1])
    pairs = np.concatenate([known.pairs, np.column_stack([firsts[rows], seconds])[firsts[rows] != seconds]])
    groups = _united(known.groups, _in_parts(instance, more.groups))
    return replace(instance, conflicts=Conflicts(pairs, groups))


def _in_parts(instance: Instance, sets: Mapping[Hashable, Ints]) -> Mapping[Hashable, Ints]:
    if not (instance.parts and sets):
        return sets
    rows, links = parts_of(instance, np.concatenate(list(sets.values())))
    bounds = np.searchsorted(rows, np.cumsum([len(members) for members in sets.values()]))
    return dict(zip(sets, map(np.unique, np.split(links, bounds)), strict=False))


def _risks(network: Assembled, source: Source) -> Instance:
    """A file of risks looks like one of conflicts. A pair is a risk of two links."""
    instance, naming = network.instance, source.options.columns
    names = {role: name for role, name in naming.names.items() if role not in ("risk", "group")}
    names |= {"group": naming.names["risk"]} if naming.names.get("risk") else {}
    source.options = replace(source.options, columns=Naming(names))
    sets, _ = _link_sets(network, source)
    naming.found.update("risk" if role == "group" else role for role in source.options.columns.found)
    ids = with_whole_lines(instance).edge_ids
    pairs: dict[Hashable, Ints] = {f"{ids[pair[0]]} + {ids[pair[1]]}": pair for pair in sets.pairs}
    risks = _united(instance.requirement.risks, _in_parts(instance, sets.groups | pairs))
    return replace(instance, requirement=replace(instance.requirement, risks=risks))


def _link_sets(network: Assembled, source: Source) -> tuple[Conflicts, str]:
    """A file's pairs and groups of links and whole lines, and what it calls the groups."""
    if source.suffix in (".col", ".clq", ".dimacs") or is_dimacs(source.text):
        count, order = network.instance.edge_count, network.file_order
        if order is not None and network.instance.parts:
            lines = np.arange(count)
            for line, parts in enumerate(network.instance.parts.values(), count):
                lines[parts[0]] = line
            order = lines[order]
        return parse_dimacs(source.text, count, order), ""
    table = _table_of_links(network, source, CONFLICT_LAYOUTS)
    return _conflicts_in(network.instance, table), table.headers.get("group", "")


def _optional(network: Assembled, source: Source) -> Instance:
    """All sites of the list, or those that its `optional` column marks."""
    table = source.table(Layout(("site",), ("name", "optional")))
    if "optional" in table:
        table = table.take(optional_rows(table, source.options).tolist())
    return with_optional(network.instance, listed_sites(network.instance, table) if len(table) else NO_INTS)


def _served(network: Assembled, source: Source) -> Instance:
    """All other sites are optional, and so are those that no longer exist."""
    instance = network.instance
    optional = np.setdiff1d(np.arange(instance.node_count), _listed(instance, source))
    requirement = replace(instance.requirement, optional=np.union1d(optional, network.decommissioned))
    return replace(instance, requirement=requirement)


def _hubs(network: Assembled, source: Source) -> Instance:
    instance = network.instance
    return instance.with_requirement(hubs=[instance.nodes[site] for site in _listed(instance, source)])


def _listed(instance: Instance, source: Source) -> Ints:
    table = source.table(Layout(("site",), ("name",)))
    if not len(table):
        raise InputError("the file lists no sites")
    return listed_sites(instance, table)


RULE_READERS: dict[str, Callable[[Assembled, Source], Instance]] = {
    "conflicts": _conflicts,
    "built": _built,
    "forbidden": _forbidden,
    "risks": _risks,
    "served": _served,
    "optional": _optional,
    "hubs": _hubs,
}
