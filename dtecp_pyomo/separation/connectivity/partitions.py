"""The partition that a point joins worst: p parts need p − 1 links between them.

Three sites with ½ on each link between them pass every cut x(δ(W)) ≥ 1, but 1½ links cannot join them. The
partition with the largest p − x(δ(V₁, …, V_p)) is built by taking in one node at a time. The parts so far
stay whole, and a minimum cut chooses those that merge with the new node (Cunningham, 1985).
"""

import numpy as np

from ...arrays import Ints, Mask
from ...graph.algorithms import make_graph, source_side
from ..protocol import ZERO
from .reductions import Minor
from .shrinking import without_heavy_edges


def weakest_partition(graph: Minor, terminals: Mask) -> Ints:
    """A part for each site, with a terminal in each part. It is exact if all sites are terminals."""
    graph = without_heavy_edges(_around_terminals(graph, terminals), 1)
    part = np.arange(graph.size)
    later = np.maximum(graph.tails, graph.heads)
    for node in range(1, graph.size):
        if graph.weights[later == node].sum() > 1 - ZERO:  # else no merger gains
            so_far = (later <= node) & (part[graph.tails] != part[graph.heads])
            ends = part[graph.tails[so_far]], part[graph.heads[so_far]]
            merged = _best_merger(Minor(node + 1, part, *ends, graph.weights[so_far]), node)
            part[:node][merged[part[:node]]] = node
    return part[graph.node_of]


def _best_merger(graph: Minor, node: int) -> Mask:
    """The set S with this node that has the least 2·|S| − 2·x(E(S)) = Σ (2 − degree) + x(δ(S))."""
    price = 2 - graph.degrees
    others, sink = np.arange(node), graph.size
    tails = np.append(graph.tails, others)
    heads = np.append(graph.heads, np.where(price[others] > 0, sink, node))
    capacities = np.append(graph.weights, np.abs(price[others]))
    return source_side(make_graph(sink + 1, tails, heads), capacities, node, sink)


def _around_terminals(graph: Minor, terminals: Mask) -> Minor:
    """Each node without a terminal joins its heaviest neighbour or, with none, a node that has one."""
    while True:
        graph = graph.merge_parallel()
        bare = np.bincount(graph.node_of, terminals, graph.size) == 0
        order = np.argsort(graph.weights, kind="stable")
        heaviest = np.full(graph.size, -1)
        heaviest[np.column_stack([graph.tails, graph.heads])[order].ravel()] = order.repeat(2)
        chosen = heaviest[bare & (heaviest >= 0)]
        if not len(chosen):
            largest = np.bincount(graph.node_of[terminals]).argmax()
            return graph.contract((np.cumsum(~bare) - 1)[np.where(bare, largest, np.arange(graph.size))])
        graph = graph.contract_edges(chosen)
