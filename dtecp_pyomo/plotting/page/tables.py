"""The tables of a page. Each row says what to mark on the map when it is chosen."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ...arrays import Floats
from ...io.outputs.answer import (
    case_words,
    conflict_words,
    length_words,
    other_savings,
    saving_words,
    sentence,
)
from ...io.outputs.plan import Outage, Plan, Route
from ...io.outputs.wording import cost_heading, counted, first_sites
from ...io.text.labels import name_of
from ...verify.design import Runs
from .geography import Geography

Row = dict[str, Any]


class Tables:
    def __init__(self, plan: Plan, geography: Geography) -> None:
        self._plan, self._instance, self._map = plan, plan.instance, geography
        self._outages: dict[Outage, int] = {}
        self._cost = cost_heading(plan.instance.cost_unit)

    def content(self) -> dict[str, Any]:
        plan, drop = self._plan, ["Drop"] if self._instance.drops else []
        built_cost = "Cost" if self._instance.mixes_units else self._cost
        others = "Built links" if len(self._instance.built) else "Links"
        tables = [
            _table("new", "New links", ["No.", "From", "To"], [self._cost, "Protects"], self._new_links()),
            _table("weak", "Weak points", ["No.", "What fails"], ["Sites cut off"], self._weak_points()),
            _table("islands", "Islands", ["Island"], ["Sites"], self._islands()),
            _table("corridors", "Corridors", ["Links that run together"], ["Length"], self._corridors()),
            _table("conflicts", "Conflicts", ["Conflict"], ["Saving if lifted"], self._conflicts()),
            _table("built", others, ["Id", "From", "To"], [built_cost], self._other_links()),
            _table("sites", "Sites", ["Site"], ["Links", *drop], self._sites()),
        ]
        hints = {
            "new": "Protects: the most sites that one failure would cut off without the link.",
            "weak": "Choose one to see who is cut off.",
            "conflicts": other_savings(plan.conflict_costs) if plan.conflict_costs else "",
        }
        has_losses = plan.new_routes or plan.weaknesses
        return {
            "tables": [table | {"hint": hints.get(table["kind"], "")} for table in tables if table["rows"]],
            "outages": [
                {
                    "words": sentence(name_of(words)),
                    "lines": self._map.lines(links),
                    "sites": self._map.dots([site]),
                }
                for _, words, links, site in self._outages
            ],
            "servedOrder": self._map.dots(plan.survey.design.served_in_order) if has_losses else [],
        }

    def _new_links(self) -> Iterator[Row]:
        decimals = _decimals(np.array([route.cost for route in self._plan.new_routes]))
        for route, case in zip(self._plan.new_routes, self._plan.cases, strict=True):
            protects = ("" if case.is_complete else "≥ ") + f"{case.protects:,}"
            cells = [route.number, *self._plan.ends(route), f"{route.cost:,.{decimals}f}", protects]
            row = _row(cells, self._map.lines(route.links))
            losses = [self._loss(*loss) for loss in case.worst]
            text = f"{self._made_of(route)} {case_words(case)}"
            yield row | {"text": name_of(text), "losses": losses, "unlisted": case.failures - len(losses)}

    def _made_of(self, route: Route) -> str:
        if route.links[0] in self._instance.roads:
            return f"It follows {counted(len(route.links), 'road')}."
        return f"Its id is {self._instance.edge_ids[route.links[0]]}."

    def _weak_points(self) -> Iterator[Row]:
        for name, outage, point in self._plan.weaknesses:
            cells = [name, sentence(outage.words), f"{point.cut_off:,}"]
            loss = self._loss(outage, point.cut_off, 0, self._plan.survey.lost_to(point))
            yield _row(cells, self._map.lines(outage.links), self._map.dots([outage.site])) | {"loss": loss}

    def _islands(self) -> Iterator[Row]:
        for island in self._plan.islands:
            dots = self._map.dots(map(self._instance.node_position, island))
            yield _row([first_sites(island), f"{len(island):,}"], sites=dots)

    def _corridors(self) -> Iterator[Row]:
        plan = self._plan
        for corridor, lines in zip(plan.corridors, self._map.corridor_lines, strict=True):
            links = sentence(plan.links_in(corridor))
            yield _row([links, length_words(corridor.length, self._instance)], lines)

    def _conflicts(self) -> Iterator[Row]:
        instance, costs = self._instance, self._plan.conflict_costs
        for found in costs.binding if costs else ():
            cells = [sentence(conflict_words(found)), saving_words(found, instance.cost_unit)]
            added, dropped = (
                first_sites([f"{edge.source} – {edge.target}" for edge in edges]) or "nothing"
                for edges in (found.added, found.dropped)
            )
            row = _row(cells, self._map.lines(instance.positions(found.edges).tolist()))
            change = f"Without this conflict, the plan adds {added}, and drops {dropped}."
            yield row | {"text": name_of(change)}

    def _other_links(self) -> Iterator[Row]:
        instance, plan = self._instance, self._plan
        links = plan.links if plan.has_network else instance.built
        new = np.array([link for route in plan.new_routes for link in route.links], dtype=int)
        links = np.setdiff1d(links, new)
        decimals = _decimals(instance.costs[links])
        for link in self._map.shown(links):
            ends = instance.nodes[instance.tails[link]], instance.nodes[instance.heads[link]]
            cells = [instance.edge_ids[link], *ends, f"{instance.costs[link]:,.{decimals}f}"]
            yield _row(cells, self._map.lines([link]))

    def _sites(self) -> Iterator[Row]:
        instance, drops = self._instance, self._instance.drops or {}
        links = self._plan.links if self._plan.has_network else instance.usable
        ends = np.r_[instance.tails[links], instance.heads[links]]
        degrees = np.bincount(ends, minlength=instance.node_count)
        served = instance.requirement.served(instance.node_count)
        for site in self._plan.sites.tolist():
            if served[site] or site in drops or not instance.roads:
                drop = [length_words(drops[site].length, instance) if site in drops else ""] if drops else []
                lines = [self._map.drop_line[site]] if site in drops else []
                yield _row([instance.nodes[site], degrees[site], *drop], lines, self._map.dots([site]))

    def _loss(self, outage: Outage, cut_off: int, anyway: int, lost: Runs) -> list[Any]:
        """The sites are ranges of `servedOrder`, since the lists of a long spur would be quadratic."""
        place = self._outages.setdefault(outage, len(self._outages))
        return [place, int(cut_off), anyway, self._plan.survey.design.places(lost)]


def _decimals(costs: Floats) -> int:
    """The same for a whole column: none for whole numbers, and else two, or three digits of a usual cost."""
    if not (costs % 1).any():
        return 0
    return max(2, 2 - math.floor(math.log10(np.median(np.abs(costs[costs != 0])))))


def _table(
    kind: str, title: str, texts: list[str], numbers: list[str], rows: Iterable[Row]
) -> dict[str, Any]:
    return {"kind": kind, "title": title, "texts": texts, "numbers": numbers, "rows": list(rows)}


def _row(cells: Sequence[Any], lines: Sequence[int] = (), sites: Sequence[int] = ()) -> Row:
    return {"cells": list(map(name_of, cells)), "lines": lines, "sites": sites}
