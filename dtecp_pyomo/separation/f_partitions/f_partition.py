"""Disjunctive F-partition inequalities, over a laminar family of node sets.

Add up the cut rows of some sets V₁, …, V_p. The links that leave the *handle*, the sites in an odd number of
the sets, get odd coefficients. Make those even with bounds: x ≤ 1 for some *teeth*, and x ≥ 0 for the others.
If the right-hand side is odd, halve it and round up. That is a Chvátal–Gomory cut, which is violated if all
that was added has less than 1 of slack. Mahjoub (1994) has it for disjoint sets and two paths.

Take two triangles at ½, joined by three links at 1. Let the sets be the three sites of one triangle, and the
teeth the three joining links. Nothing has slack, and the row says that the triangle needs 2, where it has 1½.
With three paths, a row may need no tooth: 8 links touch any five sites, where their cuts ask for 7½.

So the task is to find a light odd cut (odd_cuts.py), in a graph that holds both the point and a family of its
tight sets (laminar.py). Then teeth.py chooses the teeth. See "F-partitions" in docs/inequalities.md.
"""

from collections.abc import Iterator

from ...instance import Instance
from ..protocol import Inequality, Point, Separator
from .laminar import LaminarFamily
from .odd_cuts import odd_cuts
from .paper_handles import PaperFPartitionSeparator
from .teeth import f_partition_row

_FEWEST_ROWS, _SITES_PER_ROW = 5, 14  # in one round; they are dense, so more at once only slow the LP


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    if instance.requirement.paths != 2 or not instance.requirement.holds_everywhere:
        return None  # `odd_partition` has the same rows for these
    return PaperFPartitionSeparator() if formulation == "paper" else FPartitionSeparator()


class FPartitionSeparator:
    name = "f_partition"
    lazy = False
    special_case_of: str | None = "zero_half"
    frequency = 3

    def separate(self, point: Point) -> Iterator[Inequality]:
        if point.is_integer:
            return
        family = LaminarFamily(point)
        ranked = sorted(odd_cuts(point, family), key=lambda cut: cut.rank)
        for cut in ranked[: _FEWEST_ROWS + point.instance.node_count // _SITES_PER_ROW]:
            if row := f_partition_row(point, *family.sets_parted_by(cut.side)):
                yield row
