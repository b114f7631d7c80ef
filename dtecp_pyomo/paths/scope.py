"""Which problems suit this method. docs/branch-and-price.md states the rule."""

import math

import numpy as np

from ..graph.demands import NO_TERMINAL, demands_of
from ..search.problem import Problem

MOST_SERVED_SHARE = 0.5  # with more, the parity rows on the links are worth more than the paths
_MOST_TERMINALS = 600  # the master has a few rows and columns for each, and is built as a dense table
_MOST_RIVALS = 12  # for each link; denser conflicts need their own rows
_SPARSE = 4  # links for each site, as on streets
_MOST_DENSE_LINKS = 100_000  # each round searches them all


def suits(problem: Problem) -> bool:
    instance, requirement = problem.instance, problem.instance.requirement
    if not len(requirement.optional) or (problem.own and problem.own.least_cost == -math.inf):
        return False
    links, served = np.count_nonzero(instance.usable), instance.node_count - len(requirement.optional)
    is_sparse = links <= _SPARSE * instance.node_count
    return bool(
        (requirement.paths == 1 or served <= MOST_SERVED_SHARE * instance.node_count)
        and (is_sparse or (requirement.paths < 3 and links <= _MOST_DENSE_LINKS))
        and instance.conflicts.counts(instance.edge_count).sum() <= _MOST_RIVALS * links
        and np.count_nonzero(demands_of(instance).terminal_sets != NO_TERMINAL) <= _MOST_TERMINALS
    )
