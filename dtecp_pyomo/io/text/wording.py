"""Pieces of messages and notes."""

from collections.abc import Sequence


def quote(text: str) -> str:
    """A piece of the file, cut short for a message."""
    return repr(text if len(text) <= 60 else text[:60] + "…")


def some(labels: Sequence[object], most: int = 4) -> str:
    shown = ", ".join(quote(str(label)) for label in labels[:most])
    return f"{shown} and {len(labels) - most:,} more" if len(labels) > most else shown
