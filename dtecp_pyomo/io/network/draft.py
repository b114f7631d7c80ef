"""What a format hands on."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...arrays import NO_INTS, Floats, Ints
from ...errors import InputError
from ...instance import Instance
from ..tables.table import Table
from ..text.limits import check_limit


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A network as its file lists it. Its costs wait for any table of sites."""

    instance: Instance
    form: str = ""  # the format in words, where its name alone would say too little
    cost: str | None = None  # what the instance's costs are, in words, if the format has settled them
    table: Table | None = None  # a row for each link; with `all_pairs`, for each site
    all_pairs: bool = False  # the file lists only sites, and any two may be linked
    lengths: Floats | None = None  # of the routes; NaN for a link that has none
    directed_at: int | None = None  # the line that makes the graph directed, or 0 if that is not known
    other_names: Sequence[str] | None = None  # for each site, by which another table may know it
    decommissioned: Ints = field(default_factory=lambda: NO_INTS)  # sites that no longer exist
    has_loose_ends: bool = False  # some ends of lines are known only by their points
    loose: Ints = field(default_factory=lambda: NO_INTS)  # the lines that name neither end
    nameless: Ints = field(default_factory=lambda: NO_INTS)  # the sites that the user gave no name
    crs: str | None = None  # the coordinate system that the file names
    sites: Draft | None = None  # from another sheet

    def error(self, row: int, cause: str) -> InputError:
        """It names the line if the table has this row."""
        return self.table.error(row, cause) if self.table and row < len(self.table) else InputError(cause)


def numbered(
    name: str, nodes: Sequence[Hashable], ends: Ints = NO_INTS, costs: Floats | None = None
) -> Instance:
    """An instance without rules, whose links count from 0. `ends` holds each link's two sites in turn."""
    check_limit("sites", len(nodes))
    tails, heads = ends.reshape(-1, 2).T.astype(np.int32, order="C")
    costs, ids = np.zeros(len(tails)) if costs is None else costs, range(len(tails))
    return Instance(nodes=tuple(nodes), edge_ids=ids, tails=tails, heads=heads, costs=costs, name=name)
