"""Users' native options. A value may be a password, so no message holds one."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError


@dataclass(frozen=True)
class Ceiling:
    """The highest value of an option that still gives right answers."""

    most: int
    reason: str  # what a higher one does

    def refusal(self, title: str, name: str) -> InputError:
        return InputError(f"the {title} option {name} {self.reason}: leave it out")


def apply_options(title: str, set_option: Callable[[str, Any], object], options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        try:
            set_option(name, value)
            continue
        except Exception as error:  # PySCIPOpt raises bare exceptions
            cause = without_values(error, {name: value})
        # Raised out here, so that it does not carry the solver's error along.
        raise InputError(f"{title} refuses the option {name}: {cause}")


def without_values(error: Exception, options: Mapping[str, Any]) -> str:
    """A solver's message, with stars for each text that was given as a value."""
    message = str(error)
    texts = [value for value in options.values() if isinstance(value, str) and value]
    for text in sorted(texts, key=len, reverse=True):
        message = re.sub(rf"(?<!\w){re.escape(text)}(?!\w)", "***", message)
    return message
