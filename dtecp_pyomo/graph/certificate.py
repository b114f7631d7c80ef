"""A sparse certificate: a few usable links, which any failure leaves in the same pieces as all of them.

Start from the cheapest links of each site. While a failure splits these, and some other usable link would
join two of the pieces, take in the cheapest such links. A complete graph ends with about four for each site.
"""

from collections.abc import Callable, Iterable

import numpy as np

from ..arrays import Floats, Ints
from ..instance import Instance
from .failures import Failure, Failures
from .nearby import cheapest_between
from .subgraph import Subgraph

_Splits = Callable[[Subgraph], Iterable[tuple[Failure, Ints]]]


def certificate(instance: Instance, costs: Floats, count: int = 6) -> Ints:
    """The built links, at least the `count` cheapest of each site, and what it takes beyond those."""
    requirement, failures = instance.requirement, Failures(instance)
    if np.count_nonzero(instance.usable) <= count * instance.node_count // 2:  # few enough as they are
        return np.flatnonzero(instance.usable)
    count = max(count, min(2 * requirement.paths, instance.edge_count))
    cheapest = cheapest_between(instance, costs, np.arange(instance.node_count), count)
    edges = np.union1d(instance.built, cheapest)
    prices = costs.astype(float)  # infinite for the links that are not on offer

    def joining(failure: Failure, pieces: Ints) -> Ints:
        failed = failures.links(failure)
        before, prices[failed] = prices[failed], np.inf
        found = cheapest_between(instance, prices, pieces, count)
        prices[failed] = before
        return found

    # In this order, since a risk of fewer links than there are paths is settled by the first.
    kinds: list[_Splits] = [lambda graph: [(Failure(), graph.classes(requirement.paths))]]
    kinds += [Subgraph.site_splits] if requirement.site_failures else []
    kinds += [lambda graph: graph.risk_splits(failures, requirement.paths)] if requirement.risks else []
    for splits in kinds:
        while len(edges) < np.count_nonzero(instance.usable):
            prices[edges] = np.inf
            found = [joining(*split) for split in splits(Subgraph(instance, edges)) if split[1].any()]
            if not any(map(len, found)):
                break
            edges = np.unique(np.concatenate([edges, *found]))
    return edges
