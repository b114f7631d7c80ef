"""The best of two networks, place by place, which for tours is known as partition crossover.

Two good networks agree on most edges, and their differences fall into patches that share no site and no
conflict. A network that is dearer in all may still be cheaper in some patch, and each such patch is taken
over if the result stays two-edge-connected.

If A is 5 cheaper than B in the north and B is 3 cheaper in the south, then A with B's south beats both.

See "Local search" in docs/algorithm.md.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...graph.algorithms import bridgeless_components, components
from ...instance import Instance
from ...search.state import HeuristicContext


def offer_merged(context: HeuristicContext, network: Ints) -> None:
    """Offer a valid network, and the best of it and the best known."""
    problem, best = context.problem, context.best()
    merger = network if best is None else merged(problem.instance, problem.costs, best, network)
    context.offer(merger)
    if merger is not network:  # the user's own rules may have refused the merger
        context.offer(network)


def merged(instance: Instance, costs: Floats, one: Ints, other: Ints) -> Ints:
    """A valid network that is no dearer than either of two valid ones."""
    base, donor = sorted([one, other], key=lambda network: costs[network].sum())
    differing = np.setxor1d(base, donor, assume_unique=True)
    if not len(differing):
        return base
    patches = _patches(instance, differing)
    changes = np.bincount(patches, np.where(np.isin(differing, donor), 1, -1) * costs[differing])
    for patch in np.argsort(changes)[: np.count_nonzero(changes < 0)]:
        trial = np.setxor1d(base, differing[patches == patch], assume_unique=True)
        if not bridgeless_components(instance.node_count, instance.tails[trial], instance.heads[trial]).any():
            base = trial
    return base


def _patches(instance: Instance, edges: Ints) -> Ints:
    """The patch of each edge. Edges that share a site or a conflict are in the same one."""
    tails, heads = instance.tails[edges], instance.heads[edges]
    first, second = instance.conflicts.among(edges).T
    sites = components(instance.node_count, np.append(tails, tails[first]), np.append(heads, tails[second]))
    return sites[tails]
