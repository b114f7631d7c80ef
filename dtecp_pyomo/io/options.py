"""What the user said about the files, and what we have to say back."""

import math
from dataclasses import dataclass, field
from numbers import Integral, Real

from ..errors import InputError
from .tables.columns import Naming


@dataclass(frozen=True, kw_only=True)
class Options:
    columns: Naming = field(default_factory=Naming)
    decimal: str | None = None
    encoding: str | None = None
    upgrade: bool = False
    nearest: int | None = None
    mirrored: str | None = None
    rule_files: tuple[tuple[str, str], ...] = ()  # each rule and its path, which may be the network's
    has_sites_file: bool = False
    snap: float | None = None
    split: bool = True
    join_crossings: bool = False
    has_roads: bool = False
    are_roads: bool = False  # this is the file of roads
    reach: float | None = None
    corridor: float | None = None
    corridor_as: str | None = None
    notes: list[str] = field(default_factory=list)  # shared by all copies

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}")
        if self.mirrored not in (None, "merge", "keep"):
            raise InputError(f"--mirrored is 'merge' or 'keep', not {self.mirrored!r}")
        for name in ("upgrade", "split", "join_crossings"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} is True or False, not {getattr(self, name)!r}")
        self._check_map_options()
        count = self.nearest
        if count is not None and (isinstance(count, bool) or not isinstance(count, Integral) or count < 1):
            raise InputError(f"--nearest is a whole number of at least 1, not {count!r}")

    def _check_map_options(self) -> None:
        for name in ("snap", "reach", "corridor"):
            distance = getattr(self, name)
            is_number = isinstance(distance, Real) and not isinstance(distance, bool)
            if distance is not None and not (is_number and 0 <= distance < math.inf):
                raise InputError(f"--{name} is a distance in metres, not {distance!r}")
        if self.corridor_as not in (None, "risk", "conflict"):
            raise InputError(f"--corridor-as is 'risk' or 'conflict', not {self.corridor_as!r}")
        if self.corridor == 0:
            raise InputError("--corridor is a distance above 0")
        if self.corridor_as and self.corridor is None:
            raise InputError("--corridor-as needs --corridor M")
        if self.reach is not None and not self.has_roads:
            raise InputError("--reach needs --roads FILE")
        if self.join_crossings and not self.split:
            raise InputError("--join-crossings splits lines, which --no-split forbids")
        if self.nearest and self.has_roads:
            raise InputError("--nearest chooses straight candidates, but --roads has none")

    def note(self, text: str) -> None:
        """Tell the user of something that was assumed, merged or left unused."""
        if text not in self.notes:
            self.notes.append(text)
