"""Which row is a table's header, and which column plays which role."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ...attributes.names import GLOBE, LINK_RULES, NAMES, PLANE, places_by_role
from ...errors import InputError
from ..text.labels import quote, tidy

# Without these a file still reads, so a misspelt name for one would go unnoticed.
_SILENT_ROLES = {"id", "cost", "site", "optional", "geometry", *LINK_RULES, *GLOBE, *PLANE}
_POSITION = re.compile(r"#?([1-9][0-9]{0,4})")
Row = tuple[int, list[str]]  # the line and the cells

HEADER_ROWS = 100  # how far down a header may stand
_HEADER_COLUMNS = 1000


@dataclass(frozen=True)
class Layout:
    """One kind of table."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()

    def __str__(self) -> str:
        return ",".join(self.required)


@dataclass(frozen=True)
class Naming:
    """The columns that the user named, by header or by position from 1."""

    names: Mapping[str, str] = field(default_factory=dict)
    found: set[str] = field(default_factory=set)  # the roles whose named column some file had

    def __post_init__(self) -> None:
        for role in sorted(self.names.keys() - NAMES.keys()):
            raise InputError(f"--column has no role {role!r}: the roles are {', '.join(NAMES)}")

    @classmethod
    def of(cls, columns: Mapping[str, str | int] | None) -> "Naming":
        given = (columns or {}).items()
        return cls({role: name if isinstance(name, str) else f"#{name}" for role, name in given})

    def declines(self, role: str) -> bool:
        """Whether the user said `--column ROLE=`: no column plays this role."""
        return self.names.get(role) == ""

    def is_position(self, role: str) -> bool:
        return bool(_POSITION.fullmatch(self.names.get(role, "")))

    def without_positions(self, keep: Sequence[str] = ()) -> "Naming":
        """For the other files of a command, whose columns stand elsewhere."""
        kept = (role for role in self.names if role in keep or not self.is_position(role))
        return Naming({role: self.names[role] for role in kept}, self.found)

    def candidates(self, header: Sequence[str], layout: Layout) -> dict[str, list[int]]:
        """For each role that the header has, the columns that fit it best."""
        roles = [role for role in (*layout.required, *layout.optional) if not self.declines(role)]
        named = {role: places for role in roles if (places := self.named_places(header, role))}
        claimed = {place for places in named.values() for place in places}
        others = ["" if place in claimed else tidy(name) for place, name in enumerate(header)]
        return places_by_role(others, roles, layout.required) | named

    def named_places(self, header: Sequence[str], role: str) -> list[int]:
        name = tidy(self.names.get(role) or (self.names.get("id", "") if role == "link" else "")).casefold()
        if not name:
            return []
        places = [place for place, cell in enumerate(header) if tidy(cell).casefold() == name]
        position = _POSITION.fullmatch(name)
        if not position or (places and places_by_role(header, NAMES)):  # a header may be a number too
            return places
        place = int(position[1]) - 1
        return [place] if place < len(header) and sum(map(bool, header)) > 1 else []

    def check_all_found(self) -> None:
        for role, name in self.names.items():
            if name and role in _SILENT_ROLES and role not in self.found:
                raise InputError(f"there is no column {name!r} for --column {role}={name}")


@dataclass(frozen=True)
class Header:
    """A row, seen as the header of one layout."""

    row: Row
    layout: Layout
    roles: frozenset[str]

    @property
    def missing(self) -> list[str]:
        return [role for role in self.layout.required if role not in self.roles]

    @property
    def merit(self) -> tuple[bool, int]:
        return not self.missing, len(self.roles.intersection(self.layout.required))


def best_header(rows: Iterable[Row], layouts: Sequence[Layout], naming: Naming) -> Header:
    """The row that comes closest to being a header. Of equals the first wins."""
    best = Header((1, []), layouts[0], frozenset())
    perfect = True, max(len(layout.required) for layout in layouts)
    for row in rows:
        for layout in layouts if any(row[1]) else ():
            header = Header(row, layout, frozenset(naming.candidates(row[1][:_HEADER_COLUMNS], layout)))
            if header.merit > best.merit or not best.row[1]:
                best = header
        if best.merit == perfect:
            break
    return best


def no_header(closest: Header, layouts: Sequence[Layout]) -> InputError:
    line, cells = closest.row
    names = ", ".join(quote(cell.strip()) for cell in cells[:12] if cell.strip())
    if closest.merit[1]:
        role = closest.missing[0]
        fix = f"name it with --column {role}=NAME"
        fix += ", or that of the WKT with --column geometry=NAME" * (Layout(("geometry",)) in layouts)
        return InputError(f"there is no {role} column among {names}: {fix}", line=line)
    wanted = " or ".join(f"'{layout}'" for layout in layouts)
    fix = "add one, or give each column's name or number with --column ROLE=NAME"
    return InputError(f"there is no header such as {wanted}: {fix}", line=line)
