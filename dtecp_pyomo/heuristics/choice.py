"""Which heuristics suit a requirement."""

import math
from copy import copy
from dataclasses import replace
from typing import Protocol

import numpy as np

from ..arrays import Ints
from ..bounding.root import Root
from ..conflicts import Conflicts
from ..graph.demands import demands_of
from ..instance import Instance
from ..requirement import Requirement
from ..search.state import HeuristicContext
from ..separation import Point
from ..separation.protocol import Columns
from .construction.rounding import DualRounding
from .lns.rerouting import Rerouting
from .local_search.iterated import IteratedLocalSearch

_ROUNDING_PAUSE = 5  # nodes between two roundings; it doubles with each one in vain
_LONGEST_PAUSE = 80


class NetworkFinder(Protocol):
    """Offers networks to the state, at three moments of a solve."""

    def first_network(self) -> None:
        """Before the root LP."""

    def starting_network(self, root: Root) -> None:
        """After the root LP, and before the first tree."""

    def assist(self, point: Point, nodes: int) -> None:
        """At each node of a tree."""


def heuristics_for(context: HeuristicContext, nearby: Ints, seed: int) -> NetworkFinder:
    finder = _for_requirement(context, nearby, seed)
    return WithOwnVariables(context, finder, seed) if context.problem.own else finder


def _for_requirement(context: HeuristicContext, nearby: Ints, seed: int) -> NetworkFinder:
    instance = context.problem.instance
    if instance.requirement.is_default:
        return IteratedLocalSearch(context, nearby, seed)
    if instance.requirement.paths == 2 and demands_of(instance).is_everywhere:
        return TwoPaths(context, nearby, seed)
    return Rerouting(context, nearby, seed)


class WithOwnVariables:
    """Rounding by the duals, beside the heuristics that see only the costs of links."""

    def __init__(self, context: HeuristicContext, finder: NetworkFinder, seed: int) -> None:
        self._context, self._finder, self._rounding = context, finder, DualRounding(context, seed)
        self._next_node = self._pause = _ROUNDING_PAUSE

    def first_network(self) -> None:
        self._finder.first_network()
        if self._context.upper() == math.inf and len(self._context.problem.instance.requirement.optional):
            self._rounding.serve_all()

    def starting_network(self, root: Root) -> None:
        if root.point is not None:
            self._rounding.charge(root.charges)
            self._rounding.round(root.point)
        self._finder.starting_network(root)

    def assist(self, point: Point, nodes: int) -> None:
        self._finder.assist(point, nodes)
        if nodes >= self._next_node:
            before = self._context.upper()
            self._rounding.round(point)
            has_paid = self._context.upper() < before
            self._pause = _ROUNDING_PAUSE if has_paid else min(2 * self._pause, _LONGEST_PAUSE)
            self._next_node = nodes + self._pause


class TwoPaths:
    """The local search and then rerouting, where a requirement asks for two paths everywhere and for more.

    That search knows only link failures and conflicts. So it is shown the paper's problem, with each risk as
    a conflict: a network with at most one link of each risk survives them all. Its networks seldom lack much
    for site failures either, and those that do are mended.
    """

    def __init__(self, context: HeuristicContext, nearby: Ints, seed: int) -> None:
        self._context, self._rerouting = context, Rerouting(context, nearby, seed)
        plain = copy(context.problem)
        plain.instance = self._plain = _with_risks_as_conflicts(context.problem.instance)
        self._chains = IteratedLocalSearch(replace(context, problem=plain, offer=self._offer), nearby, seed)

    def first_network(self) -> None:
        self._chains.first_network()
        self._rerouting.first_network()

    def starting_network(self, root: Root) -> None:
        if root.point is not None:
            self._chains.starting_network(replace(root, point=self._on_plain(root.point)))
        self._rerouting.starting_network(root)

    def assist(self, point: Point, nodes: int) -> None:
        self._chains.assist(self._on_plain(point), nodes)
        self._rerouting.assist(point, nodes)

    def _offer(self, edges: Ints) -> None:
        """A network that is refused gets mended, if it is cheap."""
        self._context.offer(edges)
        if self._context.problem.costs[edges].sum() < self._context.upper():
            self._rerouting.offer_mended(edges)

    def _on_plain(self, point: Point) -> Point:
        return Point.of_columns(Columns(self._plain, point.support.edges), point.weights)


def _with_risks_as_conflicts(instance: Instance) -> Instance:
    risks, conflicts = instance.requirement.risks.values(), instance.conflicts
    if risks:
        pairs = np.vstack([conflicts.pairs, *(links for links in risks if len(links) == 2)])
        groups = [*conflicts.groups.values(), *(links for links in risks if len(links) > 2)]
        conflicts = Conflicts(pairs, dict(enumerate(groups)))
    return replace(instance, conflicts=conflicts, requirement=Requirement())
