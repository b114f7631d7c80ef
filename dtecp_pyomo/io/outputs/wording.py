"""Labels, numbers, requirements and outcomes as pictures and summaries show them."""

import math
from collections.abc import Callable, Sequence

from ...requirement import Requirement
from ...result import Result, Status, WeakPoint

_MOST_NAMED = 6  # sites of an island
_MOST_EXPLANATION_LINES = 500
_NOISE = 4  # decimals beyond the last digit shown, which do not count when a bound is rounded down

STOPS = {
    "time_limit": "at the time limit",
    "gap": "at the requested gap",
    "interrupt": "by an interrupt",
    "callback": "by a callback",
    "solver": "by one of the solver's own limits",
}


def shorten(label: object, most: int = 24) -> str:
    """One printable line of at most this many characters."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(label)[: most + 1])
    return text if len(text) <= most else text[: most - 1] + "…"


def number(value: float | None) -> str:
    return "none" if value is None else f"{value + 0.0:,.12g}"


def rounded(value: float, rounding: Callable[[float], int] = round) -> float:
    """Six digits, since a distance has a dozen. Cents are always kept."""
    decimals = max(2, 5 - math.floor(math.log10(abs(value) or 1)))
    if rounding is round or not 1e-100 < abs(value) < 1e100:
        return round(value, decimals)
    return rounding(round(value * 10**decimals, _NOISE)) / 10**decimals


def amount(value: float, unit: str = "", rounding: Callable[[float], int] = round) -> str:
    return f"{rounded(float(value), rounding) + 0.0:,.15g} {unit}".rstrip()


def cost_heading(unit: str) -> str:
    return f"Cost ({unit})" if unit else "Cost"


def percent(fraction: float | None) -> str:
    if fraction is None:
        return "-"
    return "<0.01%" if 0 < fraction < 1e-4 else f"{fraction:.2%}"


def is_sum_of_links(result: Result) -> bool:
    """A model's own objective may be anything else."""
    return result.cost is None or math.isclose(result.cost, math.fsum(edge.cost for edge in result.edges))


def total_unit(result: Result) -> str:
    return result.instance.cost_unit if is_sum_of_links(result) and not result.instance.mixes_units else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def outcome(result: Result) -> str:
    if result.status == Status.INFEASIBLE:
        return "no network exists"
    if result.cost is None:
        return "no network found"
    cost = f"cost {amount(result.cost, total_unit(result))}"
    if len(result.instance.built):
        cost += f" ({amount(result.new_cost or 0, result.instance.cost_unit)} new)"
    return f"{cost}, {proof(result)}"


def proof(result: Result) -> str:
    if result.status == Status.OPTIMAL:
        return "proven optimal"
    if result.new_gap is None:
        return "not proven optimal"
    return f"gap {100 * result.new_gap:.3g} %" + (" of the new cost" if len(result.instance.built) else "")


def demand(requirement: Requirement) -> str:
    """What the network must do, as in "survive the failure of any one link or any one site"."""
    failures = []
    if requirement.paths > 1:
        failures.append("any one link" if requirement.paths == 2 else f"any {requirement.paths - 1} links")
    if requirement.site_failures:
        failures.append("any one site")
    if risks := len(requirement.risks):
        failures.append("the one shared risk" if risks == 1 else f"any one of {risks:,} shared risks")
    text = f"survive the failure of {' or '.join(failures)}" if failures else "join the sites"
    if hubs := len(requirement.hubs):
        reach = "reach the hub" if hubs == 1 else f"reach one of {hubs:,} hubs"
        text = f"{reach} after the failure of {' or '.join(failures)}" if failures else reach
    if requirement.where_possible:
        text += ", where possible"
    if len(requirement.optional):
        text += f", with {counted(len(requirement.optional), 'optional site')}"
    return text


def what_fails(point: WeakPoint) -> str:
    if point.kind == "site":
        return f"site {point.site}"
    if point.kind == "risk":
        return f"risk {point.risk} ({counted(len(point.edges), 'link')})"
    return " and ".join(f"link {edge.id} ({edge.source} – {edge.target})" for edge in point.edges)


def first_sites(island: Sequence[object]) -> str:
    rest = f" and {len(island) - _MOST_NAMED:,} more" if len(island) > _MOST_NAMED else ""
    return ", ".join(map(str, island[:_MOST_NAMED])) + rest


def explanation_lines(result: Result, whole: str) -> list[str]:
    """Why no network exists. A very long list loses its end, but not the advice after it.

    Args:
        whole: Where the reader finds all lines.
    """
    lines = str(result.explanation).split("\n") if result.explanation else []
    if len(lines) > _MOST_EXPLANATION_LINES + 2:
        left_out = len(lines) - _MOST_EXPLANATION_LINES - 1
        lines[_MOST_EXPLANATION_LINES:-1] = [f"  and {left_out:,} more: {whole} has them all"]
    return lines
