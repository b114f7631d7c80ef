"""Which links a picture or a page of a plan shows, and as what."""

import numpy as np

from ..arrays import NO_INTS, Ints
from ..instance import Instance
from ..io.outputs.plan import Plan
from ..result import Result

_MOST_CANDIDATES_PER_SITE = 5
_MOST_ROADS = 30_000


class Scene:
    """All links and sites go by position."""

    def __init__(self, plan: Plan) -> None:
        instance, outcome = plan.instance, plan.outcome
        self.new = self.ruled_out = self.candidates = self.blamed = self.blamed_sites = NO_INTS
        self.built = np.intersect1d(plan.links, instance.built)
        weak = np.array([link for weakness in plan.weaknesses for link in weakness.outage.links], dtype=int)
        roads = np.arange(instance.roads.start, instance.roads.stop)
        if plan.has_network and not plan.is_audit:
            self.new = np.setdiff1d(plan.links, instance.built)
            if isinstance(outcome, Result):
                self.ruled_out = _ruled_out(instance, plan.links)
        elif not (plan.is_audit and len(instance.built)):
            if isinstance(outcome, Result) and (why := outcome.explanation):
                named = (edge for edges in (why.edges, *why.conflicts) for edge in edges)
                self.blamed = np.unique(instance.positions(named))
                self.blamed_sites = np.array([instance.node_position(s) for s in why.nodes], dtype=int)
            are_few = instance.usable.sum() <= _MOST_CANDIDATES_PER_SITE * instance.node_count
            context = np.setdiff1d(np.flatnonzero(instance.usable), roads) if are_few else NO_INTS
            self.built = np.setdiff1d(instance.built, self.blamed)
            self.candidates = np.setdiff1d(np.union1d(context, weak), np.append(self.built, self.blamed))
        main = (self.new, self.built, self.candidates, self.blamed)
        self.backbone = np.unique(np.concatenate(main))
        self.shown = np.unique(np.concatenate([self.backbone, self.ruled_out, weak]))
        self.roads = np.setdiff1d(roads, self.shown) if len(roads) <= _MOST_ROADS else NO_INTS


def _ruled_out(instance: Instance, chosen: Ints) -> Ints:
    in_network, excluded = np.zeros((2, instance.edge_count), dtype=bool)
    in_network[chosen] = True
    pairs = instance.conflicts.pairs
    excluded[pairs[in_network[pairs[:, ::-1]]]] = True
    for members in instance.conflicts.groups.values():
        excluded[members] |= in_network[members].any()
    links = np.flatnonzero(excluded & instance.usable & ~in_network)

    dearest = np.full(instance.node_count, -np.inf)
    for ends in (instance.tails, instance.heads):
        np.maximum.at(dearest, ends[chosen], instance.costs[chosen])
    worth = np.maximum(dearest[instance.tails[links]], dearest[instance.heads[links]])
    return links[instance.costs[links] < worth]
