"""A design as every output shows it: numbered new links, ranked weak points, and the case for each link."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...instance import Corridor, Instance
from ...maps.designs import Run, road_runs, shared_corridors
from ...result import Result, WeakPoint
from ...savings import ConflictCosts
from ...verify import Survey, Verdict
from ...verify.design import Runs
from ...verify.failures import Failure
from ...verify.necessity import necessities
from .wording import what_fails

_MOST_SURVEYED_LINKS = 2_000_000
_SPOT = re.compile(r"-?[\d.]+ -?[\d.]+")
_RULES_TO_BLAME = ("built_conflict", "conflicts", "model")  # kinds of explanation
_LISTED_LOSSES, _LEAST_LISTED, _MOST_LISTED = 20_000, 3, 50  # for all new links together, and for each


class Route(NamedTuple):
    """One link, or a run of new roads. Links and sites go by position."""

    links: tuple[int, ...]
    source: int
    target: int
    cost: float
    points: Floats | None
    is_built: bool
    number: int | None  # of a new link, from 1


class Outage(NamedTuple):
    """What fails."""

    kind: str  # as in `WeakPoint`, or "nothing"
    words: str
    links: tuple[int, ...] = ()
    site: int | None = None


class Weakness(NamedTuple):
    name: str  # W1 is the worst
    outage: Outage
    point: WeakPoint


class Loss(NamedTuple):
    """What a failure would do without some link."""

    outage: Outage
    cut_off: int
    anyway: int  # the sites that it cuts off even with the link
    lost: Runs


class Case(NamedTuple):
    """Why a new link is there."""

    worst: list[Loss]
    failures: int  # how many would cut off more without it
    is_complete: bool  # or else there may be more failures, and worse ones

    @property
    def protects(self) -> int:
        """The most sites that it keeps joined in any one failure."""
        return self.worst[0].cut_off - self.worst[0].anyway if self.worst else 0


@dataclass(frozen=True, eq=False)
class Plan:
    """The links of a solve's result, or those that a verdict speaks of."""

    instance: Instance
    links: Ints
    outcome: Result | Verdict
    is_audit: bool = False  # the links are the input's own, so none is new
    conflict_costs: ConflictCosts | None = None
    is_interim: bool = False  # the solve is still running, and cannot wait for a search of the map

    @classmethod
    def of(cls, result: Result, conflict_costs: ConflictCosts | None = None) -> Plan:
        links = result.instance.positions(result.edges)
        return cls(result.instance, links, result, conflict_costs=conflict_costs)

    @property
    def has_network(self) -> bool:
        return self.outcome.cost is not None

    @cached_property
    def routes(self) -> list[Route]:
        instance, known = self.instance, self.instance.routes or {}
        runs = _in_walking_order(road_runs(instance, self.links)) if self._has_runs else []
        single = self.links[~np.isin(self.links, [link for run in runs for link in run.links])]
        columns = (single, instance.tails[single], instance.heads[single], instance.costs[single])
        parts = [
            ((link,), tail, head, cost, known.get(link))
            for link, tail, head, cost in zip(*(column.tolist() for column in columns), strict=True)
        ]
        for run in runs:
            cost = math.fsum(instance.costs[run.links].tolist())
            parts.append((tuple(run.links.tolist()), run.source, run.target, cost, run.route))
        built, numbers = set(instance.built.tolist()), iter(range(1, len(parts) + 1))
        return [
            Route(*part, is_built, None if is_built or self.is_audit else next(numbers))
            for part, is_built in ((part, part[0][0] in built) for part in parts)
        ]

    @cached_property
    def new_routes(self) -> list[Route]:
        return [route for route in self.routes if route.number]

    @cached_property
    def new_cost(self) -> float:
        new = () if self.is_audit else self.instance.costs[np.setdiff1d(self.links, self.instance.built)]
        return math.fsum(new)

    @cached_property
    def sites(self) -> Ints:
        """All but the junctions of roads, unless a link of the plan ends there."""
        instance = self.instance
        if not instance.roads:
            return np.arange(instance.node_count)
        roads = slice(instance.roads.start, instance.roads.stop)
        is_listed = np.ones(instance.node_count, dtype=bool)
        is_listed[instance.tails[roads]] = is_listed[instance.heads[roads]] = False
        is_listed[[site for route in self.routes for site in (route.source, route.target)]] = True
        is_listed[list(instance.drops or ())] = True
        return np.flatnonzero(is_listed | instance.requirement.served(instance.node_count))

    @cached_property
    def corridors(self) -> list[Corridor]:
        instance = self.instance
        is_generated = self.is_audit and not len(instance.built) and (instance.roads or not instance.routes)
        return [] if is_generated or self.is_interim else shared_corridors(instance, self.links)

    @cached_property
    def weaknesses(self) -> list[Weakness]:
        """The worst first. A run of roads is one weak point, and not one for each road and junction."""
        distinct: dict[Outage, WeakPoint] = {}
        for point in () if self._exposed is None else self._exposed.weak_points:
            outage = self._outage(point)
            if outage.site is None or Failure("site", outage.site) not in self._within_runs:
                distinct.setdefault(outage, point)
        return [Weakness(f"W{rank}", *pair) for rank, pair in enumerate(distinct.items(), 1)]

    @property
    def islands(self) -> tuple[tuple[Hashable, ...], ...]:
        return () if self._exposed is None else self._exposed.islands

    @cached_property
    def cases(self) -> list[Case]:
        """One for each new link."""
        if not self.new_routes:
            return []
        survey, firsts = self.survey, [route.links[0] for route in self.new_routes]
        listed = min(max(_LISTED_LOSSES // len(firsts), _LEAST_LISTED), _MOST_LISTED)
        outages: dict[Failure, Outage] = {Failure("nothing", None): Outage("nothing", "no failure at all")}
        cases = []
        for losses, is_complete in necessities(survey, self.instance.requirement, firsts, self._within_runs):
            worst = []
            for split, anyway in losses[:listed]:
                if split.failure not in outages:
                    outages[split.failure] = self._outage(survey.weak_point(split))
                worst.append(Loss(outages[split.failure], split.cut_off, anyway, split.lost))
            cases.append(Case(worst, len(losses), is_complete))
        return cases

    @cached_property
    def survey(self) -> Survey:
        """Of the design, or without one, of all usable links."""
        links = np.unique(self.links) if self.has_network else np.flatnonzero(self.instance.usable)
        return Survey(self.instance, links, spare=1)

    def first_sites(self, lost: Runs, most: int) -> list[int]:
        design = self.survey.design
        places = (place for start, stop in design.places(lost) for place in range(start, stop))
        return [design.served_in_order[place] for place in islice(places, most)]

    def routes_of(self, links: Iterable[int]) -> list[Route]:
        """Those of the plan that hold any of these links."""
        places = dict.fromkeys(self._route_places[link] for link in links if link in self._route_places)
        return [self.routes[place] for place in places]

    @cached_property
    def junctions(self) -> dict[int, int]:
        """A number for each junction of roads at which new links end. Its label is only its coordinates."""
        instance = self.instance
        if not self._has_runs:
            return {}
        is_served = instance.requirement.served(instance.node_count)
        ends = dict.fromkeys(site for route in self.new_routes for site in (route.source, route.target))
        bare = (site for site in ends if not is_served[site] and _SPOT.fullmatch(str(instance.nodes[site])))
        return {site: number for number, site in enumerate(bare, 1)}

    def site_name(self, site: int) -> str:
        """As people read it. Files keep the label."""
        label = self.instance.nodes[site]
        return f"junction {self.junctions[site]}" if site in self.junctions else str(label)

    def ends(self, route: Route) -> tuple[str, str]:
        return self.site_name(route.source), self.site_name(route.target)

    def describe(self, route: Route, by_id: bool = False) -> str:
        """A new link goes by its number on the map. A run of roads has no id, so it always does."""
        ends = " – ".join(self.ends(route))
        if route.number and (not by_id or route.links[0] in self.instance.roads):
            return f"new link {route.number} ({ends})"
        return f"link {self.instance.edge_ids[route.links[0]]} ({ends})"

    def links_in(self, corridor: Corridor, by_id: bool = False) -> str:
        return " and ".join(self.describe(route, by_id) for route in self.routes_of(corridor.links.tolist()))

    def words_by_id(self, weakness: Weakness) -> str:
        """What fails, for the terminal, where there is no map and ids serve to write rules."""
        return weakness.outage.words if self._has_runs else what_fails(weakness.point)

    @property
    def _has_runs(self) -> bool:
        return bool(self.instance.roads) and not self.is_audit

    @cached_property
    def _route_places(self) -> dict[int, int]:
        return {link: place for place, route in enumerate(self.routes) for link in route.links}

    @cached_property
    def _within_runs(self) -> set[Failure]:
        """The failures for which that of a run's first road stands."""
        are_counted = self._has_runs and self.instance.requirement.paths > 1
        return set(self._inner_failures()) if are_counted else set()

    def _inner_failures(self) -> Iterator[Failure]:
        tails, heads = self.instance.tails, self.instance.heads
        for route in self.routes:
            for link in route.links[1:]:
                yield Failure("link", (link,))
                inner = {int(tails[link]), int(heads[link])} - {route.source, route.target}
                yield from (Failure("site", site) for site in inner)

    @property
    def _exposed(self) -> Result | Verdict | Survey | None:
        """What knows the weak points. If the links are why no network exists, theirs are shown."""
        if self.has_network or isinstance(self.outcome, Verdict):
            return self.outcome
        why = self.outcome.explanation
        if why is None or why.kind in _RULES_TO_BLAME or self.instance.edge_count > _MOST_SURVEYED_LINKS:
            return None
        return self.survey

    def _outage(self, point: WeakPoint) -> Outage:
        if point.kind == "site":
            site = self.instance.node_position(point.site)
            words = self.site_name(site) if site in self.junctions else what_fails(point)
            return Outage(point.kind, words, site=site)
        links = self.instance.positions(point.edges).tolist()
        routes = [] if self.is_audit else self.routes_of(links)
        if point.kind == "risk" or not routes:
            return Outage(point.kind, what_fails(point), tuple(links))
        routes.sort(key=lambda route: route.links)
        whole = tuple(link for route in routes for link in route.links)
        return Outage(point.kind, " and ".join(map(self.describe, routes)), whole)


def _in_walking_order(runs: list[Run]) -> list[Run]:
    """Depth first, so that the numbers go round a ring, and each run starts where the last one ended."""
    runs_at: dict[int, list[Run]] = defaultdict(list)
    for run in reversed(runs):
        runs_at[run.source].append(run)
        runs_at[run.target].append(run)
    walk: dict[Run, Run] = {}
    way_back = [run.source for run in reversed(runs)]
    while way_back:
        site = way_back[-1]
        if not runs_at[site]:
            way_back.pop()
        elif (run := runs_at[site].pop()) not in walk:
            walk[run] = run if run.source == site else Run(site, run.source, run.links[::-1], run.route[::-1])
            way_back.append(walk[run].target)
    return list(walk.values())
