"""A map's lines are snapped and split, and the notes say what that did and what it left open."""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Ints, Mask, marked
from ...attributes.values import typed
from ...errors import InputError
from ...instance import Instance
from ...maps.distances import measure, spot_name
from ...maps.drawing import Drawing
from ...maps.gaps import NEAR_MISS, Gap, Gaps
from ...maps.polylines import Crowded
from ...maps.splitting import Changes, Joining, connect, originals
from ..options import Options
from ..rules.columns import built_rows
from ..text.labels import quote, some, some_at
from ..text.limits import check_limit
from .draft import Draft

_MOST_GAPS_SHOWN = 4
_LIKE_THE_MEDIAN = 4  # a gap that is this many times wider is another kind of gap
_WIDEST_SLIP = 10 * NEAR_MISS  # times the rounding: 100 m


def connected(draft: Draft, options: Options) -> tuple[Draft, Ints | None]:
    """The draft with its drawing's own sites and links, and if these are new, the first link of each line."""
    instance = draft.instance
    if not (draft.has_loose_ends and instance.routes):
        return draft, None
    assert draft.table is not None
    is_gone = marked(instance.node_count, draft.decommissioned)
    is_named = is_gone | ~marked(len(is_gone), np.setdiff1d(draft.nameless, instance.requirement.optional))
    drawing, changes = joined(Drawing.of(instance), draft.loose, is_named, is_gone, options)

    links = np.flatnonzero(~np.isin(drawing.lines, instance.forbidden))
    sites = np.setdiff1d(np.flatnonzero(drawing.is_kept), draft.decommissioned)
    options.note("Lines that do not name their ends are joined where they meet.")
    nameless = np.r_[np.flatnonzero(~is_named), len(is_named) : len(drawing.points)]
    if (count := drawing.is_kept[nameless].sum()) and "served" not in dict(options.rule_files):
        options.note(
            f"Ends and junctions with no name are sites too, unless --served lists others: {count:,}."
        )
    note_changes(instance, drawing, changes, options)
    if unlinked := some_at(instance.nodes, sites[drawing.degrees[sites] == 0]):
        options.note(f"No line ends at {unlinked}.")
    _note_idle_lines(instance, drawing, options)
    note_gaps(instance, drawing, Gaps(drawing, links, sites), options)
    if not (len(changes.snapped) or (len(changes.cut_at) and options.split)):
        return draft, None

    instance = drawing.applied_to(instance, built_rows(draft.table, options))
    if all(isinstance(node, str) for node in instance.nodes):
        instance = replace(instance, nodes=tuple(typed(list(map(str, instance.nodes)))))
    gone = drawing.site_places(draft.decommissioned)
    draft = replace(draft, instance=instance, decommissioned=gone, nameless=drawing.site_places(nameless))
    return draft, drawing.first_links()


def joined(
    drawing: Drawing, loose: Ints, is_named: Mask, is_idle: Mask, options: Options
) -> tuple[Drawing, Changes]:
    """`connect` under the user's options, with a refusal that names the one to blame."""
    if options.snap and options.snap > drawing.rounding:
        lengths = drawing.polylines(loose).lengths
        if lengths.any() and options.snap >= (usual := float(np.median(lengths[lengths > 0]))):
            cause = f"half of the lines are no longer than {measure(usual, drawing.geographic)}"
            raise InputError(f"--snap {options.snap:g} would shrink the map to dots, for {cause}")
    joining = Joining(
        snap=options.snap,
        split=options.split,
        crossings=options.join_crossings,
        shared_vertices=options.are_roads,
    )
    try:
        drawing, changes = connect(drawing, loose, is_named, is_idle, joining)
    except Crowded as error:
        fixes = ["give --snap a smaller distance"] * bool(options.snap)
        fixes += ["leave out --join-crossings"] * options.join_crossings
        raise InputError(f"{error.cause}: {', or '.join(fixes) or 'add --no-split'}") from None
    check_limit("sites", int(drawing.is_kept.sum()))
    return drawing, changes


def note_changes(instance: Instance, drawing: Drawing, changes: Changes, options: Options) -> None:
    def at(sites: Ints) -> str:
        shown = [_label(instance, drawing, site) for site in sites[:_MOST_GAPS_SHOWN].tolist()]
        return some(shown + [""] * (len(sites) - len(shown)), _MOST_GAPS_SHOWN)

    if len(changes.snapped):
        within = measure(drawing.rounding if options.snap is None else options.snap, drawing.geographic)
        options.note(f"Ends and points within {within} are snapped together at {at(changes.snapped)}.")
    if len(changes.crossings):
        options.note(f"Lines that cross meet at a new site: {at(changes.crossings)}.")
    if len(changes.cut_at) and options.split:
        lines = some_at(instance.edge_ids, changes.cut_lines)
        options.note(f"Lines are split into parts, which share their cost: {lines}, at {at(changes.cut_at)}.")
    elif len(changes.cut_at):
        options.note(f"A line passes through {at(changes.cut_at)}, but joins only at its ends: --no-split.")


def _note_idle_lines(instance: Instance, drawing: Drawing, options: Options) -> None:
    is_loop = drawing.ends[:, 0] == drawing.ends[:, 1]
    if loops := some_at(instance.edge_ids, np.unique(drawing.lines[is_loop])):
        options.note(f"A line or a part of one that ends where it starts joins nothing: {loops}.")
    positions = np.arange(len(is_loop))
    repeats = (originals(drawing, drawing.rounding, positions.astype(float)) != positions) & ~is_loop
    if twice := some_at(instance.edge_ids, np.unique(drawing.lines[repeats])):
        options.note(f"A line that is drawn on top of another counts as a second link: {twice}.")


def note_gaps(instance: Instance, drawing: Drawing, gaps: Gaps, options: Options) -> None:
    def listed(found: list[Gap]) -> str:
        shown = ", ".join(
            f"{measure(gap.length, drawing.geographic)} at {quote(_label(instance, drawing, gap.site))}"
            for gap in found[:_MOST_GAPS_SHOWN]
        )
        if len(found) > _MOST_GAPS_SHOWN:
            widest = measure(found[-1].length, drawing.geographic)
            shown += f" and {len(found) - _MOST_GAPS_SHOWN:,} more of up to {widest}"
        return shown + _remedy(found, drawing, options)

    if gaps.piece_count > 1:
        found = gaps.between_pieces()
        between = f" The gaps between them are {listed(found)}." if found else ""
        crossing = " Lines that cross meet only with --join-crossings." * (not options.join_crossings)
        options.note(f"The drawing is in {gaps.piece_count:,} pieces.{between}{crossing}")
    elif found := gaps.near_misses():
        options.note(f"Some ends are very near to another line, but not joined to it: {listed(found)}.")


def _remedy(gaps: list[Gap], drawing: Drawing, options: Options) -> str:
    """The round tolerance that closes most of the gaps that could be slips of the pen."""
    lengths = np.array([gap.length for gap in gaps])
    lengths = lengths[lengths > max(options.snap or 0, drawing.rounding)]
    slips = lengths[lengths <= _WIDEST_SLIP * drawing.rounding]
    if not len(slips):
        return ""
    needed = 1.01 * float(slips[slips <= _LIKE_THE_MEDIAN * np.median(slips)].max())
    unit = 10.0 ** math.floor(math.log10(needed))
    snap = math.ceil(needed / unit) * unit
    return f": --snap {snap:g} would close {(lengths <= snap).sum():,} of {len(gaps):,}"


def _label(instance: Instance, drawing: Drawing, site: int) -> str:
    return str(instance.nodes[site]) if site < instance.node_count else spot_name(drawing.points[site])
