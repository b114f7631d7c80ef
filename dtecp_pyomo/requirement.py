"""What a network must survive."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np

from .arrays import NO_INTS, Ints, Mask
from .errors import InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class Requirement:
    """After each failure, all served sites that remain must still be joined.

    A failure is nothing at all, up to `paths` − 1 links, one site if `site_failures` is set, or all links of
    one risk. With `where_possible`, two sites count only if all usable links together would join them then.
    """

    paths: int = 2
    site_failures: bool = False
    risks: Mapping[Hashable, Ints] = field(default_factory=dict)  # ascending link positions, by name
    optional: Ints = field(default_factory=lambda: NO_INTS)  # ascending positions of the unserved sites
    where_possible: bool = False

    def __post_init__(self) -> None:
        if self.where_possible and len(self.optional) and self.paths > 2:
            raise InputError(
                f"{self.paths} paths where possible cannot be combined with optional sites:"
                " ask for two paths, serve all sites, or leave out where_possible"
            )

    @property
    def is_default(self) -> bool:
        """Whether this is the paper's problem: every site survives any one link failure."""
        return self.paths == 2 and self.holds_everywhere and not (self.site_failures or self.risks)

    @property
    def holds_everywhere(self) -> bool:
        """Whether every cut, without exception, must hold `paths` links."""
        return not (len(self.optional) or self.where_possible)

    def served(self, site_count: int) -> Mask:
        """Which sites are not optional."""
        served = np.ones(site_count, dtype=bool)
        served[self.optional] = False
        return served
