"""A plan in a few sentences: what to build, what it survives, what is proven, and what stays weak."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import NO_INTS
from ...instance import Instance
from ...maps.designs import NOTED_WIDTH
from ...result import Result, Status
from ...savings import ConflictCost, ConflictCosts
from ...verify import Verdict
from .plan import Case, Plan
from .wording import STOPS, amount, counted, demand, explanation_lines, is_sum_of_links, percent, total_unit

_MOST_FAULTS = 5


def headline(plan: Plan) -> str:
    outcome, unit = plan.outcome, plan.instance.cost_unit
    if isinstance(outcome, Verdict):
        found = f"{exposure(plan)} in " if plan.weaknesses else ""
        return f"{validity(plan)}: {found}{checked_links(plan)}"
    if not plan.has_network:
        return "No network exists" if outcome.status == Status.INFEASIBLE else "No network was found"
    if not plan.new_routes:
        return "Nothing needs to be built"
    links = counted(len(plan.new_routes), "new link" if len(plan.instance.built) else "link")
    return f"Build {links}, at a cost of {amount(plan.new_cost, unit)}"


def facts(plan: Plan) -> Iterator[tuple[str, str]]:
    """A heading and its sentences. A line break parts the items of a list."""
    outcome, needs = plan.outcome, demand_on(plan.instance)
    who = "Each site" if len(plan.instance.requirement.hubs) else "The network"
    if isinstance(outcome, Verdict):
        yield "Requirement", f"{who} must {needs}."
        new = f", of which {amount(plan.new_cost, plan.instance.cost_unit)} is new"
        is_upgrade = plan.new_routes and len(plan.instance.built)
        yield "Cost", amount(outcome.cost, unit_of_total(plan)) + (new if is_upgrade else "")
        if faults := other_faults(outcome):
            rest = [f"and {len(faults) - _MOST_FAULTS:,} more"] if len(faults) > _MOST_FAULTS else []
            yield "Faults", "\n".join([*map(sentence, faults[:_MOST_FAULTS]), *rest])
    elif plan.has_network:
        yield "Survives", f"{who} will {needs}."
        yield "Proven", _proof(plan, outcome)
    else:
        yield "Requirement", f"{who} must {needs}."
        why = explanation_lines(outcome, whole="the JSON output") or [_stop(outcome) + "None is ruled out."]
        yield "Why", "\n".join(why)
    if plan.has_network:
        yield "Stays weak" if isinstance(outcome, Result) else "Weak", _weakness(plan)
    if plan.corridors:
        yield "Corridors", corridor_words(plan)
    if plan.instance.drops:
        yield "Drops", drop_words(plan.instance)
    if plan.conflict_costs:
        yield "Conflicts", _best_saving(plan.conflict_costs)


def demand_on(instance: Instance) -> str:
    """The junctions of roads are optional sites, but nobody thinks of them so."""
    return demand(replace(instance.requirement, optional=NO_INTS) if instance.roads else instance.requirement)


def validity(plan: Plan) -> str:
    verdict, pieces = "Valid" if plan.outcome else "Invalid", len(plan.islands) + 1
    return f"{verdict}, {'but' if plan.outcome else 'and'} in {pieces:,} pieces" if pieces > 1 else verdict


def checked_links(plan: Plan) -> str:
    if not plan.is_audit:
        return counted(len(plan.routes), "link")
    kind = "built link" if len(plan.instance.built) else "usable link"
    return f"the input's {counted(len(plan.links), kind)}"


def other_faults(verdict: Verdict) -> list[str]:
    """Those that are no weak point. A weak point's fault starts with its cause."""
    causes = {point.cause for point in verdict.weak_points}
    return [fault for fault in verdict.faults if fault.rpartition(", ")[0] not in causes]


def unit_of_total(plan: Plan) -> str:
    if isinstance(plan.outcome, Result):
        return total_unit(plan.outcome)
    return "" if plan.instance.mixes_units else plan.instance.cost_unit


def exposure(plan: Plan) -> str:
    """How many weak points and islands there are."""
    points = counted(len(plan.weaknesses), "weak point") if plan.weaknesses else "no weak point"
    if any(weakness.point.kind == "links" for weakness in plan.weaknesses):  # their listing has a limit
        points = f"at least {points}"
    return f"{points} and {counted(len(plan.islands), 'island')}" if plan.islands else points


def length_words(length: float, instance: Instance) -> str:
    """For a drop or a corridor."""
    if not instance.geographic:
        return amount(length)
    return f"{length:,.0f} m" if length < 10_000 else f"{length / 1000:,.1f} km"


def corridor_words(plan: Plan) -> str:
    instance, corridors = plan.instance, plan.corridors
    length = length_words(math.fsum(corridor.length for corridor in corridors), instance)
    text = f"Links run together in {counted(len(corridors), 'shared corridor')}, over {length}."
    risks_of = defaultdict(list)
    for links in instance.requirement.risks.values():
        for link in np.intersect1d(links, plan.links).tolist():
            risks_of[link].append(links)
    if all(any(np.isin(c.links, risk).all() for risk in risks_of[int(c.links[0])]) for c in corridors):
        return f"{text} Each counts as one failure."
    advice = "" if instance.corridor_width else f" --corridor {NOTED_WIDTH:g} plans for it."
    return f"{text} One dig could cut them together, and the requirement does not cover that.{advice}"


def drop_words(instance: Instance) -> str:
    lengths = [drop.length for drop in (instance.drops or {}).values()]
    total, longest = (length_words(length, instance) for length in (math.fsum(lengths), max(lengths)))
    drops = f"{counted(len(lengths), 'drop')} from road to site: {total} in all, the longest {longest}"
    return f"{drops}. They are not in the cost, and not protected."


def case_words(case: Case) -> str:
    if not case.worst:
        tried = "that the network must survive" if case.is_complete else "of those tried"
        return f"Without it, no failure {tried} would cut off more sites."
    worst = case.worst[0]
    sites = counted(worst.cut_off, "site") + (f" ({worst.anyway:,} with it)" if worst.anyway else "")
    if worst.outage.kind == "nothing":
        return f"Without it, {sites} would be cut off even with no failure."
    failures = ("" if case.is_complete else "at least ") + counted(case.failures, "failure")
    which = "The worst" if case.is_complete else "The worst of those tried"
    if case.is_complete and case.failures == 1:
        return f"Without it, the failure of {worst.outage.words} would cut off {sites}."
    return f"Without it, {failures} would cut off sites. {which}, of {worst.outage.words}, cuts off {sites}."


def conflict_words(found: ConflictCost) -> str:
    if found.group is not None:
        return f"group {found.group}"
    return " with ".join(f"link {edge.id} ({edge.source} – {edge.target})" for edge in found.edges)


def saving_words(found: ConflictCost, unit: str = "") -> str:
    """A range is rounded outwards."""
    if math.isinf(found.least_saving):
        return f"allows a network for {amount(found.cost, unit)}"
    if found.saving is not None:
        return amount(found.saving, unit)
    if math.isinf(found.most_saving):
        return f"at least {amount(found.least_saving, unit, math.floor)}"
    return f"{amount(found.least_saving, '', math.floor)} to {amount(found.most_saving, unit, math.ceil)}"


def other_savings(costs: ConflictCosts) -> str:
    """What is proven of the conflicts that are not listed, and whether the listed savings are."""
    other = "other " if costs.binding else ""
    ranges = " A range is all that is proven." if any(found.saving is None for found in costs.binding) else ""
    if not (costs.undecided or ranges):
        helps = "allow a network" if costs.result.cost is None else "save anything"
        return f"No {other}conflict would {helps} if it alone were lifted."
    text = f"The search was stopped.{ranges}"
    if costs.undecided:
        most, unit = costs.most_other_saving, costs.result.instance.cost_unit
        limit = "something" if math.isinf(most) else f"up to {amount(most, unit, math.ceil)} each"
        text += f" {counted(costs.undecided, f'{other}conflict')} may yet save {limit}."
    return text


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _best_saving(costs: ConflictCosts) -> str:
    if not costs.binding:
        return other_savings(costs)
    best, verb = costs.binding[0], "" if math.isinf(costs.binding[0].least_saving) else "saves "
    saving = saving_words(best, costs.result.instance.cost_unit)
    return f"Lifting the conflict of {conflict_words(best)} {verb}{saving}."


def _stop(result: Result) -> str:
    reason = result.stats.stopped_by
    return f"The search was stopped {STOPS.get(reason, reason)}. " if reason else ""


def _proof(plan: Plan, result: Result) -> str:
    instance = plan.instance
    if result.status == Status.OPTIMAL:
        better = "cheaper" if is_sum_of_links(result) else "better"
        return f"No {better} plan can be made of the candidate links."
    text = f"{_stop(result)}This plan is valid, but a better one may exist."
    if result.bound is None or result.new_gap is None:
        return text
    least = result.bound - math.fsum(instance.costs[instance.built])
    if not is_sum_of_links(result) or least <= 0:
        return f"{text} The gap is {percent(result.new_gap)}."
    least_words = amount(least, instance.cost_unit, math.floor)
    return f"{text} None costs less than {least_words}, a gap of {percent(result.new_gap)}."


def _weakness(plan: Plan) -> str:
    if not (plan.weaknesses or plan.islands):
        return "Nothing: no such failure cuts off a site."
    text = sentence(exposure(plan))
    text += ", which no choice of the candidates avoids." if plan.outcome else "."
    if plan.weaknesses:
        _, outage, point = plan.weaknesses[0]
        text += f" At worst, the failure of {outage.words} cuts off {counted(point.cut_off, 'site')}."
    return text
