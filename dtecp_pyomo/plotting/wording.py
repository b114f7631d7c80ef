"""Labels, numbers and outcomes as pictures and summaries show them."""

from ..result import Result, Status


def shorten(label: object, most: int = 24) -> str:
    """One printable line of at most this many characters."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(label)[: most + 1])
    return text if len(text) <= most else text[: most - 1] + "…"


def number(value: float | None) -> str:
    return "none" if value is None else f"{value + 0.0:,.12g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def outcome(result: Result) -> str:
    if result.status == Status.INFEASIBLE:
        return "no network exists"
    if result.cost is None:
        return "no network found"
    if result.status == Status.OPTIMAL:
        return f"cost {number(result.cost)}, proven optimal"
    gap = "not proven optimal" if result.gap is None else f"gap {100 * result.gap:.3g} %"
    return f"cost {number(result.cost)}, {gap}"
