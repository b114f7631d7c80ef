"""The inequality families, independent of any solver."""

from collections.abc import Iterable

from ..errors import InputError
from ..instance import Instance
from ..result import FAMILIES
from .clique import CliqueSeparator, PaperCliqueSeparator
from .cut import CutSeparator
from .f_partition import FPartitionSeparator, PaperFPartitionSeparator
from .odd_cycle import OddCycleSeparator
from .protocol import Inequality, Point, Separator
from .rounds import checked_separators

__all__ = ["Inequality", "Point", "Separator", "all_separators"]

FORMULATIONS = ("full", "paper", "basic")


def all_separators(
    instance: Instance,
    formulation: str = "full",
    families: Iterable[str] | None = None,
    lazy: Iterable[str] = (),
    own: Iterable[Separator] = (),
) -> list[Separator]:
    """The chosen families in the paper's order, and a user's own after the cut inequalities.

    Those define the problem, so they are always on.
    """
    if formulation not in FORMULATIONS:
        raise InputError(f"unknown formulation {formulation!r}: choose from {', '.join(FORMULATIONS)}")
    if families is None:
        families = () if formulation == "basic" else FAMILIES
    chosen, made_lazy = _family_names(families), _family_names(lazy)
    if switched_off := made_lazy - chosen - {"cut"}:
        raise InputError(f"the family {min(switched_off)!r} is switched off, so it cannot be lazy")
    paper = formulation == "paper"
    separators: list[Separator] = [CutSeparator()]
    if "clique" in chosen:
        separators.append(PaperCliqueSeparator(instance.conflicts) if paper else CliqueSeparator())
    if "odd_cycle" in chosen:
        separators.append(OddCycleSeparator())
    if "f_partition" in chosen:
        separators.append(PaperFPartitionSeparator() if paper else FPartitionSeparator())
    for separator in separators:
        separator.lazy |= separator.name in made_lazy
    return [separators[0], *checked_separators(own), *separators[1:]]


def _family_names(names: Iterable[str]) -> set[str]:
    chosen = {names} if isinstance(names, str) else set(names)
    for name in chosen - set(FAMILIES):
        raise InputError(f"unknown family {name!r}: choose from {', '.join(FAMILIES)}")
    return chosen
