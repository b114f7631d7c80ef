"""Putting a design through each failure that the requirement names."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import NO_INTS, Ints, chunks
from ..backbone import backbone_of, with_backbone
from ..instance import Instance
from ..result import WeakPoint
from .design import Design, Runs
from .link_sets import decisive_cuts, small_cuts


class Failure(NamedTuple):
    kind: str  # as in `WeakPoint`, or "nothing"
    what: Any  # the positions of the links, the position of the site, or the name of the risk


class Split(NamedTuple):
    """A failure that parts served sites."""

    failure: Failure
    cut_off: int
    served_pieces: int  # of the whole design, after the failure; without a hub, each served site is one
    pieces: list[Runs]
    lost: Runs  # the pieces that are cut off, with their optional sites


# Into how many pieces a failure parts the served sites even with all usable links. No design changes that.
_FEWEST_PIECES: WeakKeyDictionary[Instance, dict[Failure, int]] = WeakKeyDictionary()


class Survey:
    """What parts the served sites of a design, which is given as ascending link positions.

    It answers for `spare` more missing links than the requirement's failures take.
    """

    def __init__(self, instance: Instance, links: Ints, spare: int = 0) -> None:
        links, instance = np.append(links, backbone_of(instance)), with_backbone(instance)
        self._instance, self._requirement = instance, instance.requirement
        self._hubs: list[int] = instance.requirement.roots.tolist()
        links = links[instance.tails[links] != instance.heads[links]]
        forests = max(self._requirement.paths, 2)
        if len(links) > 2 * (forests + spare) * instance.node_count:
            from .thinning import thinned  # SciPy is slow to import

            links = thinned(instance, links, forests + spare)
        self._links, self.design = links, Design(instance, links)
        self._link_sets, self._listed_all = (
            small_cuts(self.design, forests - 1) if forests > 2 else ([], True)
        )

    @cached_property
    def served_islands(self) -> list[list[int]]:
        """The served sites of each component that has any: that of the hubs, and then the largest."""
        served = self.design.served.nonzero()[0].tolist()
        if not any(self.design.roots):
            return [served] if served else []
        islands: dict[int, list[int]] = {}
        for site in served:
            islands.setdefault(self.design.roots[site], []).append(site)
        home = self.design.roots[self._hubs[0]] if self._hubs else None
        return sorted(islands.values(), key=lambda sites: (self.design.roots[sites[0]] != home, -len(sites)))

    @cached_property
    def _served_pieces(self) -> int:
        return 1 + sum(map(len, self.served_islands[1:])) if self._hubs else len(self.served_islands)

    @property
    def islands(self) -> tuple[tuple[Hashable, ...], ...]:
        """The served sites that lie apart from the first component, by their labels."""
        nodes = self._instance.nodes
        return tuple(tuple(nodes[site] for site in sites) for sites in self.served_islands[1:])

    @property
    def weak_points(self) -> tuple[WeakPoint, ...]:
        """The worst first. Of sets of several links, only so many are listed."""
        return tuple(map(self.weak_point, self._splits))

    def is_needlessly_disconnected(self) -> bool:
        count = self._served_pieces
        return count > 1 and not self._is_excused(Split(Failure("nothing", None), 0, count, [], []))

    def needless_weak_points(self) -> list[WeakPoint]:
        """Those that break the requirement. Unlike the listing, this never misses that there is one."""
        needless = [split for split in self._splits if not self._is_excused(split)]
        if not (needless or self._listed_all):
            cuts = decisive_cuts(self._instance, self._links, self._requirement.paths - 1)
            splits = self._splits_of(Failure("links", cut) for cut in dict.fromkeys(cuts))
            needless = [split for split in splits if not self._is_excused(split)]
        return [self.weak_point(split) for split in needless]

    @cached_property
    def _splits(self) -> list[Split]:
        return self._splits_of(self._failures())

    def _failures(self) -> Iterator[Failure]:
        requirement, design = self._requirement, self.design
        bridges = sorted(link for link, signature in design.signatures.items() if not signature)
        if requirement.paths > 1:
            yield from (Failure("link", (link,)) for link in bridges)
        yield from (Failure("links", links) for links in self._link_sets)
        if requirement.site_failures:
            sites = (site for site, links in enumerate(design.around) if len(links) > 1 or site in self._hubs)
            yield from (Failure("site", site) for site in sites)
        yield from (Failure("risk", name) for name in self._risks_in_design(bridges))

    def _risks_in_design(self, bridges: list[int]) -> Iterator[Hashable]:
        """Those with a bridge or with several links of the design. No other can split it."""
        risks = self._requirement.risks
        if risks:
            links = np.concatenate(list(risks.values()))
            owners = np.repeat(np.arange(len(risks)), list(map(len, risks.values())))
            weights = np.isin(links, self._links).astype(int) + np.isin(links, bridges)
            yield from compress(risks, np.bincount(owners, weights, len(risks)) > 1)

    def _splits_of(self, failures: Iterable[Failure]) -> list[Split]:
        return sorted(filter(None, map(self.split, failures)), key=lambda split: -split.cut_off)

    def split(self, failure: Failure, without: Sequence[int] = ()) -> Split | None:
        """What a failure cuts off, if the links `without` are missing as well. None if it cuts off nobody."""
        design, site = self.design, failure.what if failure.kind == "site" else None
        by_island = design.pieces([*self.failed_links(failure), *without])
        lost, served_pieces = list[tuple[int, int]](), self._served_pieces
        for root, pieces in by_island.items():
            parts = [design.rest(root, pieces), *pieces]
            if site is not None and design.roots[site] == root:
                parts.remove([(design.numbers[site], design.numbers[site] + 1)])  # a piece of its own
            parts = sorted(filter(design.served_in, parts), key=design.served_in, reverse=True)
            if not self._hubs:
                lost += [run for part in parts[1:] for run in part]
                served_pieces += len(parts) - bool(design.served_in(design.island(root)))
            elif root == design.roots[self._hubs[0]]:
                lost = [run for part in parts if not self._holds_a_hub(part) for run in part]
                served_pieces += design.served_in(lost)
        if not lost:
            return None
        pieces = [piece for pieces in by_island.values() for piece in pieces]
        return Split(failure, design.served_in(lost), served_pieces, pieces, lost)

    def failed_links(self, failure: Failure) -> list[int]:
        if failure.kind == "site":
            return [link for _, link in self.design.around[failure.what]]
        return self._listed_links(failure).tolist()

    def lost_to(self, point: WeakPoint) -> Runs:
        """The sites that a weak point cuts off."""
        if point.kind == "site":
            split = self.split(Failure("site", self._instance.node_position(point.site)))
        else:
            split = self.split(Failure("links", tuple(self._instance.positions(point.edges).tolist())))
        return split.lost if split else []

    def _holds_a_hub(self, piece: Runs) -> bool:
        numbers = [self.design.numbers[hub] for hub in self._hubs[:2]]  # the backbone joins all that remain
        return any(start <= number < stop for start, stop in piece for number in numbers)

    def _listed_links(self, failure: Failure) -> Ints:
        if failure.kind == "risk":
            return self._requirement.risks[failure.what]
        return np.array(failure.what) if failure.kind in ("link", "links") else NO_INTS

    def _is_excused(self, split: Split) -> bool:
        """Whether all usable links together would do no better, and the requirement allows for that."""
        if not self._requirement.where_possible:
            return False
        known = _FEWEST_PIECES.setdefault(self._instance, {}) if self._is_usable else {}
        if split.failure not in known:
            known[split.failure] = self._fewest_pieces(split)
        return known[split.failure] == split.served_pieces

    @cached_property
    def _is_usable(self) -> bool:
        return bool(self._instance.usable[self._links].all())

    def _fewest_pieces(self, split: Split) -> int:
        """Join the design's pieces by every usable link that has not failed, and count the served ones."""
        instance, labels = self._instance, self.design.labels(split.pieces)
        working, served = instance.usable.copy(), self.design.served.copy()
        working[self._listed_links(split.failure)] = False
        if split.failure.kind == "site":
            labels[split.failure.what], served[split.failure.what] = -1, False
        for chunk in chunks(instance.edge_count):
            tails, heads = instance.tails[chunk][working[chunk]], instance.heads[chunk][working[chunk]]
            while (crossing := labels[tails] != labels[heads]).any():
                crossing &= (labels[tails] >= 0) & (labels[heads] >= 0)
                tails, heads = tails[crossing], heads[crossing]
                labels = _merged(labels, labels[tails], labels[heads])
        if self._hubs:
            return 1 + int(np.count_nonzero(~np.isin(labels[served], labels[self._hubs])))
        return len(np.unique(labels[served]))

    def weak_point(self, split: Split) -> WeakPoint:
        instance, (kind, what) = self._instance, split.failure
        if kind == "site":
            return WeakPoint(kind=kind, cut_off=split.cut_off, site=instance.nodes[what])
        links = self._listed_links(split.failure)
        if kind == "risk":
            links = np.array([link for link in links.tolist() if link in self.design.signatures])
        edges, risk = tuple(instance.records(links)), what if kind == "risk" else None
        return WeakPoint(kind=kind, cut_off=split.cut_off, edges=edges, risk=risk)


def _merged(labels: Ints, first: Ints, second: Ints) -> Ints:
    """Each label gives way to the lowest that it is paired with, and that one in its turn."""
    lowest = np.arange(labels.max() + 1)
    np.minimum.at(lowest, np.maximum(first, second), np.minimum(first, second))
    while (lowest != lowest[lowest]).any():
        lowest = lowest[lowest]
    return np.where(labels < 0, labels, lowest[labels])
