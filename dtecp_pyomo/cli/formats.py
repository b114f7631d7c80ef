"""Numbers and tables for a terminal."""

from collections.abc import Sequence


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:.12g}"


def percent(fraction: float | None) -> str:
    if fraction is None:
        return "-"
    return "<0.01%" if 0 < fraction < 1e-4 else f"{fraction:.2%}"


def aligned(table: Sequence[Sequence[str]], text_columns: int = 1) -> list[str]:
    """Text to the left, then numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    specs = [f"{'<' if place < text_columns else '>'}{width}" for place, width in enumerate(widths)]
    return ["  ".join(map(format, line, specs)).rstrip() for line in table]
