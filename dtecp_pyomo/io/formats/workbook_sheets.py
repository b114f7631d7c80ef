"""Which of a workbook's sheets hold the links and the sites."""

import os
from collections import Counter
from dataclasses import replace

from ...errors import InputError
from ..network.draft import Draft
from ..network.rules import CONFLICT_LAYOUTS, LIST_LAYOUTS
from ..source import Source
from ..tables.headers import Header
from ..tables.sheets import Sheet, fitting_sheet, only
from ..text.labels import name_of, names_of
from ..text.wording import some
from .table_kinds import LINES, LINK_LAYOUTS, MARKED_SITES, SITE_LAYOUTS, draft_of_sheet, wkt_kinds_in

_LINK_TITLES = ("links", "edges", "lines", "spans", "cables", "routes", "kanten")


def draft_of_workbook(source: Source) -> Draft:
    links = {} if source.only_sites else link_sheets(source)
    by_position = source.options.columns.is_position("cost")  # which any wide sheet has
    priced = [sheet for sheet, header in links.items() if "cost" in header.roles and not by_position]
    titled = [sheet for sheet in links if _has_link_title(sheet)]
    if candidates := priced or titled or list(links) or _site_sheets(source):
        sheet = only(candidates)
    else:
        sheet = fitting_sheet(source.sheets, (*LINK_LAYOUTS, *SITE_LAYOUTS), source.options)
    draft = draft_of_sheet(sheet, source, source.only_sites)
    if draft.all_pairs and source.sheet is None and not source.only_sites:
        _refuse_to_pass_over_links(draft, sheet, source)
    return with_other_sheets(draft, sheet, source)


def link_sheets(source: Source) -> dict[Sheet, Header]:
    found = {}
    for sheet in source.sheets:
        layouts = (*LINK_LAYOUTS, LINES) if "LINESTRING" in wkt_kinds_in(sheet) else LINK_LAYOUTS
        header = sheet.header(layouts, source.options)
        if not header.missing and ("cost" in header.roles or not _holds_rules(sheet, source)):
            found[sheet] = header
    return found


def with_other_sheets(draft: Draft, sheet: Sheet, source: Source) -> Draft:
    """One sheet of sites goes with the links, unless the user has said what to read."""
    if source.only_sites:
        return draft
    read = [sheet]
    if not (draft.all_pairs or source.sheet or source.options.has_sites_file):
        sites = [other for other in _site_sheets(source) if other is not sheet]
        if len(sites) == 1:
            read += sites
            form = f"{draft.form}, with the sites of {sites[0].title!r}"
            draft = replace(draft, form=form, sites=draft_of_sheet(sites[0], source, only_sites=True))
    others = [
        other.title for other in source.all_sheets if other not in read and not _is_named(other, source)
    ]
    if others:
        source.options.note(f"Sheets that are not read as the network: {some(others, 8)}.")
    return draft


def _site_sheets(source: Source) -> list[Sheet]:
    options = source.options
    return [
        sheet
        for sheet in source.sheets
        if (
            "POINT" in wkt_kinds_in(sheet) or not sheet.header((*SITE_LAYOUTS, MARKED_SITES), options).missing
        )
        and sheet.header(
            LINK_LAYOUTS[1:], replace(options, columns=options.columns.without_positions())
        ).missing
    ]


def _refuse_to_pass_over_links(draft: Draft, chosen: Sheet, source: Source) -> None:
    """Whatever its header, a sheet with two columns of site names lists links."""
    names = {*names_of(draft.instance.nodes), *(draft.other_names or ())} - {""}
    for sheet in source.all_sheets:
        if sheet is chosen or _holds_rules(sheet, source):
            continue
        rows = [cells for _, cells in sheet.top if any(cells)]
        hits = Counter(at for cells in rows for at, cell in enumerate(cells) if name_of(cell) in names)
        columns = sorted(at + 1 for at, count in hits.most_common(2) if count >= len(rows) / 3)
        if len(columns) == 2 or (_has_link_title(sheet) and len(rows) > 1):
            source_at, target_at = columns if len(columns) == 2 else ("NAME", "NAME")
            flags = f"--sheet {sheet.title!r} --column source={source_at} --column target={target_at}"
            cause = f"the sheet {sheet.title!r} looks like links, but it is hidden or has an unknown header"
            raise InputError(
                f"{cause}: read it with {flags}, or link all sites with --sheet {chosen.title!r}"
            )


def _has_link_title(sheet: Sheet) -> bool:
    return (sheet.title or "").strip().lower() in _LINK_TITLES


def _is_named(sheet: Sheet, source: Source) -> bool:
    """Whether the command gives this sheet for its conflicts, its built links or the like."""
    return any(
        path.lower() == f"{source.path}#{sheet.title}".lower() for _, path in source.options.rule_files
    )


def _holds_rules(sheet: Sheet, source: Source) -> bool:
    """A sheet of rules names links too, so the command must show that it is meant as one."""
    if source.sheet is not None:
        return False
    rules = {rule for rule, path in source.options.rule_files if path == os.fspath(source.path)}
    sets, lists = (sheet.header(layouts, source.options) for layouts in (CONFLICT_LAYOUTS, LIST_LAYOUTS))
    holds_sets = not sets.missing and bool(rules & {"conflicts", "risks"} or "source" not in sets.roles)
    holds_list = not lists.missing and bool(rules & {"built", "forbidden"})
    return _is_named(sheet, source) or ((holds_sets or holds_list) and not _has_link_title(sheet))
