"""The family `odd_partition`: F-partition inequalities for other requirements than the paper's."""

from ...instance import Instance
from ..protocol import Separator
from .f_partition import FPartitionSeparator


def separator_for(instance: Instance, formulation: str) -> Separator | None:
    requirement = instance.requirement
    left_to_others = requirement.paths == 1 or (requirement.paths == 2 and requirement.holds_everywhere)
    return None if left_to_others else OddPartitionSeparator()


class OddPartitionSeparator(FPartitionSeparator):
    name = "odd_partition"
    special_case_of = None  # {0, ½} cuts lack most of its sets
