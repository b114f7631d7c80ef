"""The risks or conflicts that the routes show."""

from dataclasses import replace

import numpy as np

from ...conflicts import Conflicts
from ...errors import InputError
from ...instance import Instance
from ...maps.corridors import LONG, MOST_PAIRS, corridors_of, shared_stretches
from ...maps.distances import measure
from ...maps.drawing import drawn_links, routes_of
from ...maps.polylines import Crowded, Polylines
from ..options import Options
from ..text.labels import some, some_at


def with_corridors(instance: Instance, width: float, options: Options) -> Instance:
    usable = np.flatnonzero(instance.usable)
    links, within = drawn_links(instance, usable), measure(width, instance.geographic)
    if len(usable) and not len(links):
        raise InputError("--corridor needs routes or coordinates: give the latter with --sites FILE")
    if unknown := some_at(instance.edge_ids, np.setdiff1d(usable, links)):
        options.note(f"Links with no route and no coordinates share no corridor: {unknown}.")
    try:
        if len(links) > 2 * MOST_PAIRS:
            raise Crowded
        lines = Polylines.of(routes_of(instance, links), instance.geographic)
        if 0 < (longest := lines.lengths.max(initial=0)) < width:
            cause = f"the longest link is {measure(longest, instance.geographic)} long"
            raise InputError(f"--corridor {width:g} is too wide to tell routes apart, for {cause}")
        stretches = shared_stretches(lines, instance.lines[links], width)
        corridors = corridors_of(instance, links, lines, stretches, width)
    except Crowded:
        fix = "give it a smaller distance, or keep fewer straight candidates with --nearest K"
        raise InputError(f"too many links lie within --corridor {width:g} of each other: {fix}") from None

    instance = replace(instance, corridors=tuple(corridors), corridor_width=width)
    rule = f"within {within} of each other for more than {measure(LONG * width, instance.geographic)}"
    if not corridors:
        options.note(f"No two links run {rule}.")
        return instance
    names = some([corridor.name for corridor in corridors])
    if options.corridor_as == "conflict":
        options.note(f"Links that run {rule} exclude each other, unless both are built: {names}.")
        pairs = links[np.column_stack([stretches.lines, stretches.others])]
        pairs = np.r_[instance.conflicts.pairs, pairs[~np.isin(pairs, instance.built).all(axis=1)]]
        return replace(instance, conflicts=Conflicts(pairs, instance.conflicts.groups))
    options.note(f"Links that run {rule} fail together: {names}.")
    risks = dict(instance.requirement.risks)
    risks.update((corridor.name, corridor.links) for corridor in corridors)
    return replace(instance, requirement=replace(instance.requirement, risks=risks))
