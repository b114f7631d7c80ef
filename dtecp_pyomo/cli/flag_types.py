"""The values that flags take."""

from argparse import ArgumentTypeError
from contextlib import suppress

# How the names of credentials end. Those stay text, also when they look like numbers.
_CREDENTIALS = ("secret", "secretkey", "password", "token", "accessid", "username")


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals):
        raise ArgumentTypeError(f"expected a name, '=' and a value, not {text!r}")
    return key.strip(), value


def option(text: str) -> tuple[str, bool | int | float | str]:
    try:
        key, value = pair(text)
    except ArgumentTypeError:  # the text may be a secret
        raise ArgumentTypeError("expected a name, '=' and a value") from None
    if key.lower().endswith(_CREDENTIALS):
        return key, value
    for number in (int, float):
        with suppress(ValueError):
            return key, number(value)
    return key, {"true": True, "false": False}.get(value.lower(), value)
