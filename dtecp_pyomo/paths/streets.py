"""The reductions: the graph that paths between terminals run in.

A simple path between two terminals enters no dead end and no block without a terminal, and it takes a chain
of optional sites whole or not at all. So only the paths are confined to this graph. Costs and rules still
speak of the input's links, and a link that no path uses can still be built.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import NO_INTS, Floats, Ints, Mask
from ..graph.algorithms import components, degrees, make_graph
from ..graph.demands import NO_TERMINAL, demands_of
from ..graph.subgraph import Subgraph
from ..instance import Instance

NOWHERE = -1


@dataclass(frozen=True, eq=False)
class Streets:
    """A simple graph. A *street* is a chain of links, and a *junction* is a site or a built ring of sites."""

    tails: Ints
    heads: Ints
    terminal_sets: Ints  # of each junction
    junction_of: Ints  # each site's, or NOWHERE
    street_of: Ints  # each link's, or NOWHERE

    @classmethod
    def of(cls, instance: Instance) -> "Streets":
        node_of, of_sites = _built_pieces(instance), demands_of(instance).terminal_sets
        terminal_sets = np.full(node_of.max() + 1, NO_TERMINAL)
        np.maximum.at(terminal_sets, node_of, of_sites)
        tails, heads = node_of[instance.tails], node_of[instance.heads]
        links = np.flatnonzero(instance.usable & (tails != heads))
        if instance.requirement.paths > 1:
            links = np.delete(links, make_graph(len(terminal_sets), tails[links], heads[links]).bridges())
        links = links[_between_terminals(tails[links], heads[links], terminal_sets != NO_TERMINAL)]
        chain_of, ends = chains(tails[links], heads[links], terminal_sets != NO_TERMINAL)

        nodes = np.unique(ends)
        junction_of, street_of = np.full(len(terminal_sets), NOWHERE), np.full(instance.edge_count, NOWHERE)
        junction_of[nodes], street_of[links] = np.arange(len(nodes)), chain_of
        tails, heads, added = _without_parallels(junction_of[ends], len(nodes))
        terminal_sets = np.append(terminal_sets[nodes], np.full(added, NO_TERMINAL))
        return cls(tails, heads, terminal_sets, junction_of[node_of], street_of)

    def __len__(self) -> int:
        return len(self.tails)

    @property
    def junction_count(self) -> int:
        return len(self.terminal_sets)

    @property
    def item_count(self) -> int:
        """Streets and links together."""
        return len(self) + len(self.street_of)

    @cached_property
    def terminals(self) -> Ints:
        return np.flatnonzero(self.terminal_sets != NO_TERMINAL)

    @cached_property
    def pieces(self) -> Ints:
        """The component of each junction. Each holds one terminal set."""
        return components(self.junction_count, self.tails, self.heads)

    @cached_property
    def links(self) -> Ints:
        """Those that lie in a street."""
        return np.flatnonzero(self.street_of != NOWHERE)

    def totals(self, of_links: Floats) -> Floats:
        """The sum over each street's links."""
        return np.bincount(self.street_of[self.links], of_links[self.links], len(self)).astype(float)

    def spread(self, of_streets: Floats | Mask) -> Floats:
        """For each link the value of its street, or 0."""
        return np.append(of_streets, 0.0)[self.street_of]

    def values(self, of_items: Floats) -> tuple[Floats, Floats]:
        """The load of each street and the x of each link, from the flows on streets and the spares."""
        loads, spares = of_items[: len(self)], of_items[len(self) :]
        return loads, self.spread(loads) + spares

    def holding(self, links: Ints) -> Ints:
        """The streets that hold any of these links."""
        return np.setdiff1d(self.street_of[links], [NOWHERE])

    def degrees(self, loads: Floats) -> Floats:
        return degrees(self.junction_count, self.tails, self.heads, loads)

    def counts(self, streets: Ints) -> Ints:
        """How many of these streets each junction has."""
        return np.bincount(np.append(self.tails[streets], self.heads[streets]), minlength=self.junction_count)

    def touching(self, junctions: Sequence[int]) -> Mask:
        chosen = np.zeros(self.junction_count, dtype=bool)
        chosen[list(junctions)] = True
        return chosen[self.tails] | chosen[self.heads]


def _built_pieces(instance: Instance) -> Ints:
    """A label for each site. Those that built links keep joined after any failure share one."""
    requirement = instance.requirement
    if requirement.site_failures or requirement.paths > 2 or not len(instance.built):
        return np.arange(instance.node_count)
    safe = np.setdiff1d(instance.built, np.concatenate([NO_INTS, *requirement.risks.values()]))
    return Subgraph(instance, safe).classes(requirement.paths)


def _between_terminals(tails: Ints, heads: Ints, is_terminal: Mask) -> Mask:
    """The edges on some simple path between terminals: they share a block with a node joined to them all."""
    top, terminals = len(is_terminal), np.flatnonzero(is_terminal)
    ends = np.stack([np.append(tails, terminals), np.append(heads, np.full(len(terminals), top))])
    reached = np.zeros(top + 1, dtype=bool)
    for tree in make_graph(top + 1, *ends).biconnected_components(False):
        if len(tree) > 1 and max(tree) >= len(tails):
            reached[ends[:, tree]] = True
    return reached[tails] & reached[heads]


def chains(tails: Ints, heads: Ints, is_terminal: Mask) -> tuple[Ints, Ints]:
    """The chain of each edge, and a row with the two ends of each chain. A bare cycle ends at NOWHERE."""
    nodes, edges = np.append(tails, heads), np.tile(np.arange(len(tails)), 2)
    inner = ((np.bincount(nodes, minlength=len(is_terminal)) == 2) & ~is_terminal)[nodes]
    neighbours = edges[inner][np.argsort(nodes[inner])].reshape(-1, 2)
    chain_of = components(len(tails), *neighbours.T).astype(np.intp)
    ends, owners = np.full((chain_of.max(initial=-1) + 1, 2), NOWHERE), chain_of[edges[~inner]]
    ends[np.unique(owners)] = nodes[~inner][np.argsort(owners, kind="stable")].reshape(-1, 2)
    return chain_of, ends


def _without_parallels(ends: Ints, size: int) -> tuple[Ints, Ints, int]:
    """A second street between two junctions ends at a new one, from which a street of no links goes on."""
    tails, heads = np.sort(ends).T.copy()
    repeated = np.delete(np.arange(len(ends)), np.unique(tails * size + heads, return_index=True)[1])
    middles, far_ends = size + np.arange(len(repeated)), heads[repeated]
    heads[repeated] = middles
    return np.append(tails, middles), np.append(heads, far_ends), len(repeated)
