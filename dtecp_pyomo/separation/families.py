"""The one list of inequality families. Their names, counts and flags all follow from it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ..errors import InputError

if TYPE_CHECKING:
    from ..instance import Instance
    from .protocol import Separator

FORMULATIONS = ("basic", "paper", "full")  # the baselines first


@dataclass(frozen=True)
class Family:
    """The module has a function `separator_for(instance, formulation)`.

    It answers None where the family's rows are not proven for the instance's requirement.
    """

    name: str
    module: str
    formulations: tuple[str, ...]  # those that separate it by default
    required: bool = False  # its rows define the problem, so it cannot be switched off

    def separator(self, instance: Instance, formulation: str) -> Separator | None:
        return import_module(f".{self.module}", __package__).separator_for(instance, formulation)


# In the order of separation.
FAMILIES = (
    Family("cut", "connectivity.cut", FORMULATIONS, required=True),
    Family("site_failure", "connectivity.site_failure", FORMULATIONS, required=True),
    Family("risk", "connectivity.risk", FORMULATIONS, required=True),
    Family("clique", "conflicts.clique", ("paper", "full")),
    Family("implication", "conflicts.implication", ("full",)),
    Family("odd_cycle", "conflicts.odd_cycle", ("paper", "full")),
    Family("f_partition", "f_partitions.f_partition", ("paper", "full")),
    Family("tree_partition", "f_partitions.tree_partition", ("full",)),
    Family("odd_partition", "f_partitions.odd_partition", ("full",)),
    Family("zero_half", "zero_half.separator", ("full",)),
)
FAMILY_NAMES = tuple(family.name for family in FAMILIES)


def all_separators(
    instance: Instance,
    formulation: str = "full",
    families: Iterable[str] | None = None,
    lazy: Iterable[str] = (),
    own: Iterable[Separator] = (),
) -> list[Separator]:
    """The required families, then a user's own separators, then the other chosen families."""
    from ..backbone import with_backbone
    from .hubs import OverBackbone
    from .users import checked_separators

    if formulation not in FORMULATIONS:
        choices = ", ".join(reversed(FORMULATIONS))
        raise InputError(f"unknown formulation {formulation!r}: choose from {choices}")
    if families is None:
        families = [family.name for family in FAMILIES if formulation in family.formulations]
    chosen = _checked_names(families) | {family.name for family in FAMILIES if family.required}
    made_lazy = _checked_names(lazy)
    if switched_off := made_lazy - chosen:
        raise InputError(f"the family {min(switched_off)!r} is switched off, so it cannot be lazy")
    whole = with_backbone(instance)
    required: list[Separator] = []
    strengthening: list[Separator] = []
    for family in FAMILIES:
        if family.name in chosen and (separator := family.separator(whole, formulation)):
            separator.lazy |= family.name in made_lazy
            chosen_kind = required if family.required else strengthening
            chosen_kind.append(separator if whole is instance else OverBackbone(separator))
    return [*required, *checked_separators(own), *strengthening]


def _checked_names(names: Iterable[str]) -> set[str]:
    chosen = {names} if isinstance(names, str) else set(names)
    for name in chosen - set(FAMILY_NAMES):
        raise InputError(f"unknown family {name!r}: choose from {', '.join(FAMILY_NAMES)}")
    return chosen
