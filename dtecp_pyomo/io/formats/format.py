"""What a format must say about itself."""

from collections.abc import Callable
from dataclasses import dataclass

from ..network.draft import Draft
from ..source import Source


@dataclass(frozen=True)
class Format:
    name: str  # as the notes and the list of formats give it
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Draft]
