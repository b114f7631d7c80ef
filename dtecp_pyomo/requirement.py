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

    With `hubs`, each served site that remains must reach a hub instead, where possible or always.
    """

    paths: int = 2
    site_failures: bool = False
    risks: Mapping[Hashable, Ints] = field(default_factory=dict)  # ascending link positions, by name
    optional: Ints = field(default_factory=lambda: NO_INTS)  # ascending positions of the unserved sites
    where_possible: bool = False
    hubs: Ints = field(default_factory=lambda: NO_INTS)  # ascending positions; a backbone joins them
    roots: Ints = field(default_factory=lambda: NO_INTS)  # the hubs, once that backbone is among the links

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"hubs": NO_INTS, "roots": NO_INTS} | state)  # older pickles have neither

    def __post_init__(self) -> None:
        if len(self.hubs):
            object.__setattr__(self, "optional", np.setdiff1d(self.optional, self.hubs))
        if self.where_possible and len(self.hubs) and self.paths > 2:
            raise InputError(
                f"{self.paths} paths where possible cannot be combined with hubs:"
                " ask for two paths, or leave out where_possible"
            )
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
        return not (len(self.optional) or len(self.hubs) or self.where_possible)

    def fails_with_its_hub(self, site_count: int) -> bool:
        """Whether nothing can meet this, as a served site depends on a single hub that may fail."""
        is_lone = len(self.hubs) + len(self.roots) == 1 and site_count - len(self.optional) > 1
        return is_lone and self.site_failures and not self.where_possible

    def served(self, site_count: int) -> Mask:
        """Which sites are not optional."""
        served = np.ones(site_count, dtype=bool)
        served[self.optional] = False
        return served
