"""The rules that a network's own columns or attributes state."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import NO_INTS, Ints
from ...attributes.names import LINK_RULES
from ...attributes.values import RuleColumns, are_ratings
from ...conflicts import Conflicts
from ...instance import Instance
from ...requirement import Requirement
from ..network.draft import Draft
from ..options import Options
from ..tables.table import Table
from ..text.labels import quote, some_at


def with_link_rules(instance: Instance, table: Table, options: Options, lenient: bool) -> Instance:
    """Maps are `lenient`: nobody should have to edit their loops and their own statuses."""
    columns, is_loop = _columns(table, LINK_RULES, options, lenient), instance.tails == instance.heads
    built, forbidden = columns.marked("built"), columns.marked("forbidden")
    for row in np.flatnonzero(built & forbidden)[:1]:
        raise table.error(row, "the link is both built and forbidden")
    for row in NO_INTS if lenient else np.flatnonzero(built & is_loop)[:1]:
        raise table.error(row, "the link is a loop, so it cannot be a built link")
    if any("NA" in columns.cells.get(role, ()) for role in ("group", "risk")):
        options.note("A group or risk 'NA' is taken for a missing value.")
    risks, header = {}, quote(table.headers.get("risk", ""))
    if "risk" not in options.columns.names and are_ratings(columns.cells.get("risk", ())):
        options.note(f"The column {header} looks like a rating, and is not used: --column risk=NAME uses it.")
    elif "risk" in table:
        options.note(f"Links with the same {header} fail together: --column risk= ignores the column.")
        risks = columns.members("risk")
    return replace(
        instance,
        conflicts=Conflicts(groups=columns.members("group")),
        built=np.flatnonzero(built & ~is_loop),
        forbidden=np.flatnonzero(forbidden),
        requirement=Requirement(risks=risks),
    )


def built_rows(table: Table, options: Options) -> Ints:
    """With the closed lines, which are built links once they are split."""
    return np.flatnonzero(_columns(table, LINK_RULES, options, lenient=True).marked("built"))


def with_site_rules(draft: Draft, sites: Table, options: Options) -> Draft:
    """Of a site's statuses only one matters: that it is gone."""
    statuses = RuleColumns({"status": sites.cells("status")}, len(sites), lambda *_: None)
    instance = with_optional(draft.instance, optional_rows(sites, options))
    return replace(draft, instance=instance, decommissioned=np.flatnonzero(statuses.marked("forbidden")))


def without_decommissioned(instance: Instance, draft: Draft, options: Options) -> Instance:
    """Such a site and its links keep their places, so that no link's number shifts."""
    listed, sites = draft.instance, np.array(draft.decommissioned, dtype=np.int64)
    in_use = np.intersect1d(sites, [listed.tails[listed.built], listed.heads[listed.built]])
    if names := some_at(instance.nodes, in_use):
        options.note(f"Decommissioned sites at which a built link still ends are optional: {names}.")
    if names := some_at(instance.nodes, gone := np.setdiff1d(sites, in_use)):
        options.note(f"Decommissioned sites are left out, and their links are forbidden: {names}.")
        links = np.flatnonzero(np.isin(instance.tails, gone) | np.isin(instance.heads, gone))
        forbidden = np.union1d(instance.forbidden, links)
        instance = replace(instance, built=np.setdiff1d(instance.built, links), forbidden=forbidden)
    return with_optional(instance, sites)


def optional_rows(table: Table, options: Options) -> Ints:
    return np.flatnonzero(_columns(table, ["optional"], options).says_yes("optional"))


def with_optional(instance: Instance, sites: Ints) -> Instance:
    if not len(sites):
        return instance
    optional = np.union1d(instance.requirement.optional, sites)
    return replace(instance, requirement=replace(instance.requirement, optional=optional))


def _columns(table: Table, roles: Sequence[str], options: Options, lenient: bool = False) -> RuleColumns:
    cells = {role: table.cells(role) for role in roles if role in table}

    def on_unknown(role: str, row: int, known: str) -> None:
        cause = f"{quote(cells[role][row])} means nothing in the {role} column"
        if not lenient:
            fix = f"use {known} or nothing, or ignore the column with --column {role}="
            raise table.error(row, f"{cause}: {fix}")
        options.note(f"{cause}, which knows {known}. Such cells count as empty.")

    return RuleColumns(cells, len(table), on_unknown)
