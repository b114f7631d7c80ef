"""Find the row that is a table's header."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...errors import InputError
from ..text.wording import quote
from .columns import Layout, Naming

Row = tuple[int, list[str]]  # the line and the cells

HEADER_ROWS = 100  # how far down a header may stand
_HEADER_COLUMNS = 1000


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
        return InputError(
            f"there is no {role} column among {names}: name it with --column {role}=NAME", line=line
        )
    wanted = " or ".join(f"'{layout}'" for layout in layouts)
    fix = "add one, or give each column's name or number with --column ROLE=NAME"
    return InputError(f"there is no header such as {wanted}: {fix}", line=line)
