"""From a draft to an instance: its costs, its mirror images, its candidates, and the notes on all that."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Ints
from ...attributes.names import RISKS, key_of
from ...attributes.values import MISSING
from ...errors import InputError
from ...instance import Instance
from ..options import Options
from ..rules.columns import without_decommissioned
from ..tables.table import Table
from ..text.labels import quote, some
from .candidates import all_built, between_sites, upgraded
from .costs import priced
from .draft import Draft
from .drawings import connected
from .mirrors import with_mirrors_settled
from .roads import Roads

_SLIPS = re.compile(r"\s|\.0*$")


@dataclass(frozen=True)
class Assembled:
    instance: Instance
    headline: str  # the format, the sheet and the cost
    file_order: Ints | None  # the position of each link of the file, or of its first part, if that differs
    unused_ids: dict[str, list[str]]  # the columns that look like the links' ids, but are not taken for them
    is_numbered: bool  # the links go by their rows, and the user has not asked for that
    decommissioned: Ints


def assemble(draft: Draft, roads: Roads | None, options: Options) -> Assembled:
    if roads and not (draft.all_pairs or options.upgrade):
        raise InputError("with --roads the file lists only sites: if its links exist already, add --upgrade")
    draft = roads.beside(draft, options) if roads else draft
    instance, cost, file_order = draft.instance, draft.cost or "", None
    is_drawn = draft.has_loose_ends or (roads and roads.is_drawn)
    if (options.snap or options.join_crossings) and not is_drawn:
        options.note(
            "--snap and --join-crossings join nothing here, for no line is known only by its points."
        )
    if draft.all_pairs and options.upgrade:
        options.note("The file lists no links, so nothing is built yet.")
    if not draft.all_pairs:
        if options.nearest and not options.upgrade:
            raise InputError("--nearest chooses candidates for a table of sites, or for --upgrade")
        instance, cost = priced(draft, options)
        draft, file_order = connected(replace(draft, instance=instance), options)
        instance, places = with_mirrors_settled(draft.instance, draft.directed_at, options)
        if places is not None:
            file_order = places if file_order is None else places[file_order]
        instance = all_built(instance, cost, options) if options.upgrade else instance

    listed = 0 if draft.all_pairs else instance.edge_count
    if roads:
        if draft.all_pairs and instance.edge_count:
            raise InputError("with --roads the file lists only sites, but this one gives their distances")
        instance, first_links = roads.added_to(replace(draft, instance=instance), options)
        file_order = np.r_[np.arange(listed) if file_order is None else file_order, first_links]
        cost = f"{roads.cost}, for each road"
    elif draft.all_pairs and not draft.cost:
        instance, cost = between_sites(draft, options)
    elif options.upgrade and not draft.all_pairs:
        if instance.coordinates is not None and (draft.cost or "cost" in (draft.table or ())):
            options.note("The total may mix units: the file's costs, and the new links' lengths.")
        instance, cost = upgraded(instance, cost, options)
        if file_order is not None:
            file_order = np.concatenate([file_order, np.arange(listed, instance.edge_count)])
    instance = without_decommissioned(instance, draft, options)
    _note_negative_costs(instance, options)
    _note_unused_columns(draft, options)
    linked = roads.draft if roads and draft.all_pairs else draft
    links = linked.table if linked.table and not linked.all_pairs else Table({}, [])
    is_numbered = "id" not in links and "id" not in options.columns.names
    headline = f"Read as {draft.form}. The cost is {cost}."
    unused_ids = _unused_ids(links, is_numbered, options)
    return Assembled(instance, headline, file_order, unused_ids, is_numbered, draft.decommissioned)


def _unused_ids(links: Table, is_numbered: bool, options: Options) -> dict[str, list[str]]:
    """Without rule files, only columns of numbers can be mistaken for the rows."""
    found = {}
    for name, column in links.possible_ids.items():
        if options.rule_files or (is_numbered and next(filter(None, column), "").strip()[:1].isdigit()):
            cells = [cell.strip().removesuffix(".0") for cell in column]
            filled = [cell for cell in cells if cell not in MISSING]
            ids = links.cells("id") if "id" in links else list(map(str, range(len(links))))
            if cells != ids and len(set(filled)) > len(filled) / 2:  # ids may have slips and gaps
                found[name] = cells
    for name in found if is_numbered else ():
        options.note(f"The links are numbered from 0. If rules go by {quote(name)}, add --column id={name}.")
    return found


def _note_negative_costs(instance: Instance, options: Options) -> None:
    """Some programs write -1 for "no link", or for an unknown cost."""
    if instance.costs.min(initial=0) < 0:
        link = instance.describe(instance.costs.argmin())
        options.note(f"A negative cost, as of {link}, is a gain. To leave a link out, forbid it.")


def _note_unused_columns(draft: Draft, options: Options) -> None:
    unused = list(draft.table.unused) if draft.table else []
    risky = [name for name in unused if key_of(name) in RISKS.split() and not draft.all_pairs]
    for name in risky:
        options.note(
            f"The column {quote(name)} is not used: --column risk={name} makes its links fail together, "
            f"and --column group={name} allows only one."
        )
    if others := [name for name in unused if name not in risky]:
        options.note(f"Not used: {some(others, 8)}.")


def note_lookalikes(instance: Instance, options: Options) -> None:
    """`Bonn` beside `bonn`, or `7` beside `7.0`, is usually one name that was typed in two ways."""
    groups, risks = instance.conflicts.groups, instance.requirement.risks
    for what, names in (("sites", instance.nodes), ("groups", groups), ("risks", risks)):
        spellings = defaultdict(list)
        for name in names:
            if isinstance(name, str):
                spellings[_SLIPS.sub("", unicodedata.normalize("NFKC", name).casefold())].append(name)
        for alike in [alike for alike in spellings.values() if len(alike) > 1][:1]:
            options.note(f"Names that are nearly the same count as different {what}, such as {some(alike)}.")
