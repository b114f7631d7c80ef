"""A requirement as a survivable network design problem: which sites must stay joined, after which failure.

Every requirement takes the same form. Some links are *forced*. The sites fall into *terminal sets*, and
`paths` link-disjoint paths must join any two of a set. After a site or a risk fails there are terminal sets
again, each of which one path must join. For the paper's problem, no link is forced and all sites are one set.
Terminal sets are held as a label for each site.

With `where_possible`, take a triangle a, b, c with a spur from c to d. The spur is forced, a, b and c are a
terminal set, and d is in none. If c is optional, it is a terminal even so: the way to d leads through it.
docs/inequalities.md has the proofs.
"""

from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import NO_INTS, Ints, Mask, marked
from ..backbone import with_backbone
from ..instance import Instance
from .certificate import certificate
from .failures import Failure, Failures
from .subgraph import Subgraph

NO_TERMINAL = -1


class Demands:
    """Get one with `demands_of`, since it takes passes over all links."""

    def __init__(self, instance: Instance) -> None:
        requirement, size = instance.requirement, instance.node_count
        assert not len(requirement.hubs), "the backbone must be among the links"
        self.paths, self.failures, self._roots = requirement.paths, Failures(instance), requirement.roots
        self.served = requirement.served(size)
        self.forced = NO_INTS
        self.terminal_sets = self._joined = _terminal_sets(np.zeros(size, dtype=np.intp), self.served)
        self._joined_after: dict[Failure, Ints] = {}  # for the failures that split the usable links
        if requirement.where_possible:
            self._allow_for(instance, Subgraph(instance, certificate(instance, instance.costs)))
        self.forced_ends = np.stack([instance.tails[self.forced], instance.heads[self.forced]])
        forced_at = np.bincount(self.forced_ends.ravel(), minlength=size)
        self.at_sites = np.maximum(self.paths * (self.terminal_sets != NO_TERMINAL), forced_at)

    @property
    def is_everywhere(self) -> bool:
        """Whether every cut needs `paths` links. With good candidates, `where_possible` comes to that too."""
        return not self.terminal_sets.any()

    def terminal_sets_after(self, failure: Failure) -> Ints:
        """The terminal sets that one path must join after a site or a risk has failed."""
        terminal_sets = self._joined_after.get(failure, self._joined)
        if failure.site >= 0:
            terminal_sets = terminal_sets.copy()
            terminal_sets[failure.site] = NO_TERMINAL
        if len(self._roots):  # sites that have lost all hubs need not stay joined to each other
            supplied = np.isin(terminal_sets, terminal_sets[self._roots[:2]])
            terminal_sets = np.where(supplied, terminal_sets, NO_TERMINAL)
        return terminal_sets

    def _allow_for(self, instance: Instance, usable: Subgraph) -> None:
        """Ask no more than the usable links can give."""
        islands = usable.pieces()
        if len(self._roots):
            self.served &= islands == islands[self._roots[0]]
        self._joined = _terminal_sets(islands, self.served)
        classes = usable.classes(self.paths)
        between = np.flatnonzero(classes[usable.tails] != classes[usable.heads])
        has_served = np.bincount(classes, self.served) > 0
        ends = classes[usable.tails[between]], classes[usable.heads[between]]
        needed = between[_leads_to_served(len(has_served), *ends, has_served)]
        terminals = self.served.copy()
        terminals[usable.tails[needed]] = terminals[usable.heads[needed]] = True
        self.forced, self.terminal_sets = usable.edges[needed], _terminal_sets(classes, terminals)
        site_splits = usable.site_splits() if instance.requirement.site_failures else ()
        for failure, pieces in (*site_splits, *usable.risk_splits(self.failures)):
            self._joined_after[failure] = _terminal_sets(pieces, self.served)


_KNOWN: WeakKeyDictionary[Instance, Demands] = WeakKeyDictionary()


def demands_of(instance: Instance) -> Demands:
    if instance not in _KNOWN:
        _KNOWN[instance] = Demands(instance)
    return _KNOWN[instance]


def site_demands(instance: Instance) -> Ints:
    """The right-hand side of each site's degree row: every network has at least so many links there."""
    hubs = instance.requirement.hubs
    if not len(hubs):
        return demands_of(instance).at_sites
    return np.where(marked(instance.node_count, hubs), 0, site_demands(with_backbone(instance)))


def sites_to_reach(instance: Instance) -> int:
    """Roughly the fewest links that a network can have, and at least 1. It takes no search."""
    reached = instance.requirement.served(instance.node_count)
    if instance.requirement.where_possible:
        linked = np.zeros(instance.node_count, dtype=bool)
        linked[instance.tails[instance.usable]] = linked[instance.heads[instance.usable]] = True
        reached &= linked
    return max(int(reached.sum()), 1)


def parted_sets(terminal_sets: Ints, pieces: Ints | Mask) -> list[int]:
    """The terminal sets that have sites in more than one piece."""
    members = np.flatnonzero(terminal_sets != NO_TERMINAL)
    terminal_sets, pieces = terminal_sets[members], pieces[members]
    one_piece = np.empty(terminal_sets.max(initial=0) + 1, dtype=pieces.dtype)
    one_piece[terminal_sets] = pieces
    return sorted(set(terminal_sets[pieces != one_piece[terminal_sets]].tolist()))


def _terminal_sets(pieces: Ints, terminals: Mask) -> Ints:
    """The terminals of each piece are a terminal set, if there are two or more."""
    several = np.bincount(pieces, terminals) > 1
    return np.where(terminals & several[pieces], pieces, NO_TERMINAL).astype(np.int32)


def _leads_to_served(size: int, tails: Ints, heads: Ints, served: Mask) -> Mask:
    """Which edges of a forest have a served node on both sides. The others fall as leaves are plucked."""
    kept = np.ones(len(tails), dtype=bool)
    while True:
        bare = (np.bincount(np.append(tails[kept], heads[kept]), minlength=size) == 1) & ~served
        if not bare.any():
            return kept
        kept &= ~(bare[tails] | bare[heads])
