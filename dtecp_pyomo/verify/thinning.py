"""A few links of a dense design that fall apart exactly as all of them do.

Take a breadth-first forest, then one of the links that are left, k times over. The ends of any link that is
still left are joined by k paths in those forests that share no site (Nagamochi and Ibaraki, 1992). So the
link makes no difference while fewer than k sites or links fail. Links in a risk are simply all kept.
"""

import numpy as np
from scipy.sparse import coo_array, csgraph

from ..arrays import NO_INTS, Ints
from ..instance import Instance


def thinned(instance: Instance, links: Ints, forests: int) -> Ints:
    size = instance.node_count
    at_risk = np.isin(links, np.concatenate([NO_INTS, *instance.requirement.risks.values()]))
    pairs = _pair_codes(instance.tails[links], instance.heads[links], size)
    left = pairs[~at_risk]
    for _ in range(forests):
        left = left[~np.isin(left, _forest(left, size))]
    return links[at_risk | ~np.isin(pairs, left)]


def _pair_codes(tails: Ints, heads: Ints, size: int) -> Ints:
    return np.minimum(tails, heads).astype(np.int64) * (size + 1) + np.maximum(tails, heads)


def _forest(pairs: Ints, size: int) -> Ints:
    """One extra node, joined to a site of each component, makes the whole forest one search."""
    shape = size + 1, size + 1
    graph = coo_array((np.ones(len(pairs)), np.divmod(pairs, size + 1)), shape).tocsr()
    roots = np.unique(csgraph.connected_components(graph, directed=False)[1], return_index=True)[1]
    graph += coo_array((np.ones(len(roots)), (roots, np.full(len(roots), size))), shape)
    parents = csgraph.breadth_first_order(graph, size, directed=False)[1]
    return _pair_codes(np.arange(size), parents[:size], size)
