"""How much a file may hold. Readers check a count before they allocate for it."""

from ...errors import InputError

LIMITS = {
    "sites": 1_000_000,
    "links": 50_000_000,  # the complete graph of 10,000 sites
    "conflicts": 50_000_000,
    "rows": 50_000_000,
    "unpacked bytes": 1_000_000_000,
}
NEAREST_HINT = ": keep only the near pairs with --nearest K"


def check_limit(what: str, count: int, line: int | None = None, hint: str = "") -> None:
    if count > LIMITS[what]:
        raise InputError(f"{count:,} {what} are more than the limit of {LIMITS[what]:,}{hint}", line=line)
