"""Windows: free some nearby links, keep the rest of the best network, and solve that exactly.

This is large neighbourhood search. As in RINS, it looks where the best network and the LP disagree.

A window is a small instance of its own, so it serves every requirement and a model's rows. What is kept
shrinks to a few built links: a path through sites that have no free link becomes one link, and where only
links can fail, a part that survives by itself becomes one site. The state verifies each network that comes
back, so nothing here needs a proof. See "Windows" in docs/algorithm.md.
"""

from dataclasses import replace

import numpy as np

from ...arrays import NO_INTS, Ints, Mask, locate, marked
from ...bounding.tightening import Optimum
from ...graph.contraction import contracted
from ...instance import Instance
from ...search.problem import Problem
from ...separation import Inequality, Point, Separator
from ...separation.pool import RowPool, Rows
from ...separation.protocol import ZERO, Columns
from ...separation.tolerance import with_links_built

_NEGLIGIBLE = 1e-12  # of the dearest free link; such a cost must not set the window's scale


class Window:
    def __init__(self, whole: Problem, optimum: Optimum, network: Ints, free: Mask) -> None:
        """`free` marks columns of the optimum. The links of `network` that are not among them stay."""
        instance, columns = whole.instance, optimum.point.columns
        self.kept = np.setdiff1d(network, columns.edges[free], assume_unique=True)
        free = free & ~_ruled_out(instance, columns.edges, free, self.kept)
        site_of, standing = _shrunk(instance, self.kept, columns.edges[free])
        free &= site_of[columns.tails] != site_of[columns.heads]
        self.free = columns.edges[free]
        if not len(self.free):
            return
        window = _window_instance(whole, self.free, site_of, standing)
        rows = (self.within(window, row) for row in whole.written_rows)
        own = whole.own and whole.own.on_links(self.free, self.kept, window.edge_count)
        separators = [_Inside(self, whole, separator) for separator in whole.own_separators if own]
        self.problem = Problem(window, separators, [row for row in rows if len(row.edges)], own)
        self.start = np.append(np.flatnonzero(np.isin(self.free, network)), self.problem.instance.built)
        self.seeds = self._borrowed(optimum.binding, free, locate(self.kept, columns.edges)[1])

    def whole_network(self, edges: Ints) -> Ints:
        """A network of the window as one of the whole instance."""
        return np.append(self.kept, self.free[edges[edges < len(self.free)]])

    def _borrowed(self, rows: Rows, free: Mask, kept: Mask) -> list[Inequality]:
        """The core's cuts, with numbers for the links that are not free. They spare most rounds."""
        inside = replace(rows.restricted_to(free), rhs=rows.rhs - rows.matrix @ kept.astype(float))
        can_fail = inside.matrix.minimum(0).sum(axis=1) < inside.rhs - ZERO
        columns = RowPool(self.problem.instance, np.arange(len(self.free)))
        return columns.inequalities(inside[np.flatnonzero(can_fail)])

    def within(self, window: Instance, row: Inequality) -> Inequality:
        row = with_links_built(row, self.kept)
        places, present = locate(self.free, row.edges)
        return replace(row, instance=window, edges=places[present], weights=row.weights[present])


class _Inside:
    """A user's separator in a window. It sees the whole network, and its rows are those of the window."""

    def __init__(self, window: Window, whole: Problem, separator: Separator) -> None:
        self.name, self.lazy = separator.name, separator.lazy
        self._window, self._instance, self._separator = window, whole.instance, separator

    def separate(self, point: Point) -> list[Inequality]:
        window = self._window
        edges = window.whole_network(point.support.edges)
        values = np.append(np.ones(len(window.kept)), point.weights)[: len(edges)]
        columns = Columns(self._instance, np.sort(edges))
        rows = self._separator.separate(Point.of_columns(columns, values[edges.argsort()], point.others))
        return [window.within(point.instance, row) for row in rows if not len(row.members)]


def _ruled_out(instance: Instance, edges: Ints, free: Mask, kept: Ints) -> Mask:
    """The free links that are in conflict with a kept one."""
    staying, ruled_out = set(kept.tolist()), np.zeros(len(edges), dtype=bool)
    for place in np.flatnonzero(free & locate(instance.conflicts.edges, edges)[1]).tolist():
        ruled_out[place] = not staying.isdisjoint(instance.conflicts.rivals(int(edges[place])).tolist())
    return ruled_out


def _shrunk(instance: Instance, kept: Ints, free: Ints) -> tuple[Ints, Ints]:
    """The window's site for each site, or -1, and the kept links that still stand between two of those."""
    requirement, ends = instance.requirement, np.array([instance.tails[kept], instance.heads[kept]])
    in_play = marked(instance.node_count, np.append(instance.tails[free], instance.heads[free]))
    links_only = requirement.paths == 2 and not (requirement.site_failures or requirement.risks)
    at_risk = np.isin(kept, np.concatenate([NO_INTS, *requirement.risks.values()]))
    nodes = contracted(ends, in_play, np.full(len(kept), links_only), ~at_risk)
    standing = nodes[ends[0]] != nodes[ends[1]]
    places, present = locate(np.union1d(nodes[in_play], nodes[ends[:, standing]]), nodes)
    return np.where(present, places, -1), kept[standing]


def _window_instance(whole: Problem, free: Ints, site_of: Ints, standing: Ints) -> Instance:
    instance, edges = whole.instance, np.append(free, standing)
    requirement, size = instance.requirement, int(site_of.max()) + 1
    served = np.delete(site_of, requirement.optional)
    risks = {name: np.flatnonzero(np.isin(edges, links)) for name, links in requirement.risks.items()}
    costs = whole.costs[free]
    costs = np.where(np.abs(costs) < _NEGLIGIBLE * np.abs(costs).max(), 0, costs)
    return Instance(
        nodes=tuple(range(size)),
        edge_ids=range(len(edges)),
        tails=site_of[instance.tails[edges]],
        heads=site_of[instance.heads[edges]],
        costs=np.append(costs, np.zeros(len(standing))),
        conflicts=instance.conflicts.restricted_to(free),
        built=np.arange(len(free), len(edges)),
        requirement=replace(
            requirement,
            risks={name: links for name, links in risks.items() if len(links)},
            optional=np.setdiff1d(np.arange(size), served),
            roots=NO_INTS,
        ),
    )
