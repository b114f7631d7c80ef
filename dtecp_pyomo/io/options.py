"""What the user said about the files, and what we have to say back."""

from dataclasses import dataclass, field
from numbers import Integral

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
    notes: list[str] = field(default_factory=list)  # shared by all copies

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is '.' or ',', not {self.decimal!r}")
        if self.mirrored not in (None, "merge", "keep"):
            raise InputError(f"--mirrored is 'merge' or 'keep', not {self.mirrored!r}")
        if self.upgrade not in (True, False):
            raise InputError(f"upgrade is True or False, not {self.upgrade!r}")
        count = self.nearest
        if count is not None and (isinstance(count, bool) or not isinstance(count, Integral) or count < 1):
            raise InputError(f"--nearest is a whole number of at least 1, not {count!r}")

    def note(self, text: str) -> None:
        """Tell the user of something that was assumed, merged or left unused."""
        if text not in self.notes:
            self.notes.append(text)
