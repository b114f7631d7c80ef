"""What a format must say about itself."""

from collections.abc import Callable
from dataclasses import dataclass

from ...instance import Instance
from ..source import Source


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Instance]
