"""Find the links and sites that a table names, many at once."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Ints, chunks, locate, spans
from ...conflicts import Conflicts
from ...errors import InputError
from ...instance import EdgeId, Instance
from ..tables.table import Table
from ..text.decoding import blame
from ..text.labels import names_of, quote

_BLOCK = 1 << 20


def listed_links(
    instance: Instance, table: Table, id_role: str = "link", ends: Sequence[str] = ("source", "target")
) -> Ints:
    """The link of each row, by its id, its ends, or both if they agree, as `with_whole_lines` has it."""
    split, instance = instance, with_whole_lines(instance)
    links = links_by_id(instance, table, id_role)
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

    for known in (split, instance) if split.parts else (instance,):
        if len(nameless := np.flatnonzero(links < 0)):
            links[nameless] = links_between(known, tails[nameless], heads[nameless])
    for row in np.flatnonzero(links < 0)[:1]:
        with blame(line=table.lines[row] or None):  # raises, and says whether it is missing or ambiguous
            instance.position((instance.nodes[tails[row]], instance.nodes[heads[row]]))
    return links


def with_whole_lines(instance: Instance) -> Instance:
    """After the links comes one more for each line that was split, by which files may name all its parts."""
    if not instance.parts:
        return instance
    firsts, lasts = np.array([parts[[0, -1]] for parts in instance.parts.values()]).T
    return replace(
        instance,
        edge_ids=(*instance.edge_ids, *instance.parts),
        tails=np.r_[instance.tails, instance.tails[firsts]],
        heads=np.r_[instance.heads, instance.heads[lasts]],
        costs=np.r_[instance.costs, np.zeros(len(firsts))],
        parts=None,
    )


def parts_of(instance: Instance, links: Ints) -> tuple[Ints, Ints]:
    """Each whole line among the links gives way to its parts. First comes the place that each is from."""
    if not instance.parts:
        return np.arange(len(links)), links
    count, parts = instance.edge_count, instance.parts.values()
    sizes = np.r_[np.ones(count, dtype=np.int64), list(map(len, parts))]
    places = spans((np.cumsum(sizes) - sizes)[links], sizes[links])
    return np.arange(len(links)).repeat(sizes[links]), np.concatenate([np.arange(count), *parts])[places]


def id_names(instance: Instance) -> Sequence[EdgeId]:
    """Each link's id as a table spells it."""
    return instance.edge_ids if isinstance(instance.edge_ids, range) else names_of(instance.edge_ids)


def listed_sites(instance: Instance, table: Table) -> Ints:
    """The site of each row. Where the table has ids and names, the network may know either."""
    known = set(names_of(instance.nodes))
    role = max(("site", "name"), key=lambda role: len(known.intersection(table.cells(role))))
    table.labels(role)
    return _sites(instance, table, role)


def links_between(instance: Instance, tails: Ints, heads: Ints) -> Ints:
    """The link between each pair of node positions, or -1 where there is none or more than one."""
    wanted, back = np.unique(pair_codes(tails, heads), return_inverse=True)
    found, counts = np.full(len(wanted), -1), np.zeros(len(wanted), dtype=np.int64)
    for block in chunks(instance.edge_count, _BLOCK):  # an index of all links would double the memory
        places, present = locate(wanted, pair_codes(instance.tails[block], instance.heads[block]))
        found[places[present]] = block.start + np.flatnonzero(present)
        np.add.at(counts, places[present], 1)
    return np.where(counts == 1, found, -1)[back]


def check_pair_count(pairs: Ints, promised: int, last_line: int) -> None:
    """A header may count the lines, or count once a pair that is listed in both orders."""
    if promised != len(pairs) and promised != (distinct := len(Conflicts(pairs))):
        doubt = ": is the file truncated?" if distinct < promised else ""
        cause = f"the header promises {promised} conflicts, but the file has {distinct}{doubt}"
        raise InputError(cause, line=last_line)


def pair_codes(tails: Ints, heads: Ints) -> Ints:
    return np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)


def links_by_id(instance: Instance, table: Table, role: str) -> Ints:
    if role not in table:
        return np.full(len(table), -1)
    cells, ids, hint = table.cells(role), id_names(instance), ""
    if isinstance(ids, range):  # millions of numbered links need no dictionary
        numbers = {cell: int(cell) for cell in set(cells) if re.fullmatch("-?[0-9]{1,18}", cell)}
        places = {cell: ids.index(number) for cell, number in numbers.items() if number in ids}
        hint = f": the links are numbered from {ids.start} to {ids.stop - 1}"
    else:
        places = {str(name): place for place, name in enumerate(ids)}
        places |= {str(name): place for name, place in (instance.aliases or {}).items()}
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
