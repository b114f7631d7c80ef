"""The values that flags take."""

from argparse import ArgumentTypeError
from contextlib import suppress


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals):
        raise ArgumentTypeError(f"expected a name, '=' and a value, not {text!r}")
    return key.strip(), value


def option(text: str) -> tuple[str, bool | int | float | str]:
    key, value = pair(text)
    for number in (int, float):
        with suppress(ValueError):
            return key, number(value)
    return key, {"true": True, "false": False}.get(value.lower(), value)
