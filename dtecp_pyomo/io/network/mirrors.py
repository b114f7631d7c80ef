"""A→B and B→A at the same cost: one link listed from both ends, or two links?"""

from dataclasses import replace

import numpy as np

from ...arrays import NO_INTS, Ints, locate
from ...conflicts import Conflicts
from ...errors import InputError
from ...instance import Instance
from ..options import Options
from ..rules.lookup import pair_codes

_SAME_COST = 1e-9  # a length summed from the other end differs in its last digits


def with_mirrors_settled(
    instance: Instance, directed_at: int | None, options: Options
) -> tuple[Instance, Ints | None]:
    """The instance, and if links were merged, the new position of each link of the file."""
    if directed_at is not None and options.mirrored is None:
        cause = "the graph is directed, but links work both ways"
        raise InputError(f"{cause}: --mirrored merge makes one link of A→B and B→A", line=directed_at or None)
    if options.mirrored == "keep":
        return instance, None
    two_way = _with_a_reverse(instance, np.arange(instance.edge_count))
    kept, mirrors = _mirror_pairs(instance, two_way) if len(two_way) else (NO_INTS, NO_INTS)
    for link in _with_a_reverse(instance, np.setdiff1d(two_way, [kept, mirrors]))[:1]:
        cause = f"Some links, such as {instance.describe(link)}, have a reverse link at another cost"
        options.note(f"{cause}: these count as separate links.")
    if instance.parts:  # a line that comes back on itself is two cables
        are_two_lines = instance.lines[kept] != instance.lines[mirrors]
        kept, mirrors = kept[are_two_lines], mirrors[are_two_lines]
    if not len(kept):
        return instance, None
    is_whole = 2 * len(kept) == (instance.tails != instance.heads).sum() and instance.node_count >= 3
    if not (is_whole or options.mirrored):
        cause = f"Some links, such as {instance.describe(kept[0])}, are also listed in reverse"
        options.note(f"{cause}: they count as separate links, unless you add --mirrored merge.")
        return instance, None
    count = f"{len(kept):,} of {instance.edge_count - len(kept):,}"
    options.note(
        f"Links that are listed in both directions count once ({count}): --mirrored keep keeps both."
    )
    return _merged(instance, kept, mirrors)


def _with_a_reverse(instance: Instance, links: Ints) -> Ints:
    """Those of some links between whose ends another of them runs the other way."""
    tails, heads = instance.tails[links], instance.heads[links]
    codes = pair_codes(tails, heads)
    both = np.intersect1d(codes[tails < heads], codes[tails > heads])
    return links[locate(both, codes)[1]]


def _mirror_pairs(instance: Instance, links: Ints) -> tuple[Ints, Ints]:
    """The earlier and the later link of each pair. Parallel links pair up in their order."""
    backwards = instance.tails > instance.heads
    codes = pair_codes(instance.tails, instance.heads)
    links = links[np.lexsort((instance.costs[links], codes[links]))]
    costs = instance.costs[links]
    is_alike = (np.diff(codes[links]) == 0) & np.isclose(costs[:-1], costs[1:], rtol=_SAME_COST, atol=0)
    kinds = np.cumsum(np.r_[0, ~is_alike])  # links of one kind have the same ends and the same cost
    links = links[np.lexsort((links, backwards[links], kinds))]  # in each kind, the forward ones come first

    sizes = np.bincount(kinds)
    backward = np.bincount(kinds[backwards[links]], minlength=len(sizes))
    forward = sizes - backward
    ranks = np.arange(len(links)) - (np.cumsum(sizes) - sizes)[kinds]
    paired = np.flatnonzero(ranks < np.minimum(forward, backward)[kinds])
    one, other = links[paired], links[paired + forward[kinds[paired]]]
    return np.minimum(one, other), np.maximum(one, other)


def _merged(instance: Instance, kept: Ints, mirrors: Ints) -> tuple[Instance, Ints]:
    """A merged link has the rules of both, and answers to both ids."""
    stays = np.setdiff1d(np.arange(instance.edge_count), mirrors)
    places = np.empty(instance.edge_count, dtype=np.int64)
    places[stays] = np.arange(len(stays))
    places[mirrors] = places[kept]
    built, forbidden = np.unique(places[instance.built]), np.unique(places[instance.forbidden])
    for link in stays[np.intersect1d(built, forbidden)][:1]:
        cause = f"{instance.describe(link)} is built in one direction and forbidden in the other"
        raise InputError(f"{cause}: if these are two links, add --mirrored keep")

    pairs, ids = places[instance.conflicts.pairs], instance.edge_ids
    groups = {name: places[members] for name, members in instance.conflicts.groups.items()}
    risks = {name: np.unique(places[members]) for name, members in instance.requirement.risks.items()}
    known = instance.routes or {}
    routes = {int(places[link]): known[link][::-1] for link in mirrors.tolist() if link in known}
    routes |= {place: known[link] for place, link in enumerate(stays.tolist()) if link in known}
    merged = replace(
        instance,
        edge_ids=tuple(ids[link] for link in stays.tolist()),
        tails=instance.tails[stays],
        heads=instance.heads[stays],
        costs=instance.costs[stays],
        conflicts=Conflicts(pairs[pairs[:, 0] != pairs[:, 1]], groups),
        built=built,
        forbidden=forbidden,
        requirement=replace(instance.requirement, risks=risks),
        routes=routes or None,
        aliases={ids[link]: int(places[link]) for link in mirrors.tolist()},
        parts=instance.parts and {line: places[parts] for line, parts in instance.parts.items()},
    )
    return merged, places
