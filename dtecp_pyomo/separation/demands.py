"""How many links the requirement demands at a site, or out of a set of sites."""

import numpy as np

from ..arrays import Ints
from ..instance import Instance


def site_demands(instance: Instance) -> Ints:
    """The right-hand side of each site's degree row: every network has at least so many links there."""
    requirement = instance.requirement
    return np.full(instance.node_count, requirement.paths if requirement.holds_everywhere else 0)
