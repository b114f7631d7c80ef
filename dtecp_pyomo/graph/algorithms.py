"""igraph's routines on NumPy arrays: components, bridges, minimum cuts and Gomory–Hu (1961) trees.

`GraphBase` returns plain lists. The clustering objects of `Graph` would cost more than the work itself.
"""

from collections.abc import Iterator

import numpy as np
from igraph import GraphBase

from ..arrays import Floats, Ints, Mask, marked

_UNIT = 2.0**30  # max-flow on floats can return a wrong side, so capacities become whole numbers
_LARGEST_AT_ONCE = 1000  # nodes; igraph holds the interpreter meanwhile, so that no stop is answered


def make_graph(size: int, tails: Ints, heads: Ints) -> GraphBase:
    return GraphBase(size, list(zip(tails.tolist(), heads.tolist(), strict=True)))


def components(size: int, tails: Ints, heads: Ints) -> Ints:
    """The component of each node, numbered from 0."""
    return np.array(make_graph(size, tails, heads).connected_components())


def bridgeless_components(size: int, tails: Ints, heads: Ints) -> Ints:
    """The two-edge-connected component of each node."""
    graph = make_graph(size, tails, heads)
    graph.delete_edges(graph.bridges())
    return np.array(graph.connected_components())


def degrees(size: int, tails: Ints, heads: Ints, weights: Floats) -> Floats:
    return (np.bincount(tails, weights, size) + np.bincount(heads, weights, size)).astype(float, copy=False)


def cut_tree(graph: GraphBase, capacities: list[float]) -> tuple[GraphBase, list[float]]:
    """A Gomory–Hu tree and its weights. A large one is built flow by flow, by Gusfield's (1990) method."""
    size = graph.vcount()
    if size <= _LARGEST_AT_ONCE:
        return graph.gomory_hu_tree(capacities)
    parents, flows = np.zeros(size, dtype=np.intp), [0.0] * size
    for node in range(1, size):
        parent = int(parents[node])
        flows[node], _, near, _ = graph.st_mincut(node, parent, capacities)
        side = marked(size, near)
        side ^= ~side[node]
        parents[side & (parents == parent)] = node
        parents[node] = parent
        if parent and side[parents[parent]]:
            parents[node], parents[parent] = parents[parent], node
            flows[node], flows[parent] = flows[parent], flows[node]
    return make_graph(size, np.arange(1, size), parents[1:]), flows[1:]


def light_cuts(size: int, tails: Ints, heads: Ints, capacities: Floats, below: float) -> tuple[Mask, Floats]:
    """The Gomory–Hu cuts lighter than `below`, as rows true on the side without node 0, and their weights."""
    whole = np.rint(capacities * _UNIT).tolist()
    tree, flows = cut_tree(make_graph(size, tails, heads), whole)
    order, _, parents = tree.bfs(0)
    sides = np.eye(size, dtype=bool)
    for node in order[:0:-1]:
        sides[parents[node]] |= sides[node]
    weights = np.array(flows) / _UNIT
    lower = np.array([u if parents[u] == v else v for u, v in tree.get_edgelist()])
    return sides[lower[weights < below]], weights[weights < below]


def component_cuts(
    size: int, tails: Ints, heads: Ints, capacities: Floats, below: float
) -> Iterator[tuple[Mask, float]]:
    """Each component with an edge, unless it is the whole graph, and the light Gomory–Hu cuts within it."""
    component = components(size, tails, heads)
    for label in np.flatnonzero(np.bincount(component) > 1):
        inside = component == label
        if not inside.all():
            yield inside, 0.0
        place, edges = np.cumsum(inside) - 1, inside[tails]
        small = int(place[-1]) + 1, place[tails[edges]], place[heads[edges]]
        sides, weights = light_cuts(*small, capacities[edges], below)
        yield from zip(sides[:, place] & inside, weights.tolist(), strict=True)


def source_side(graph: GraphBase, capacities: Floats, source: int, sink: int) -> Mask:
    """The side of a minimum cut between two nodes that holds the first."""
    side = marked(graph.vcount(), graph.st_mincut(source, sink, np.rint(capacities * _UNIT).tolist())[2])
    return side if side[source] else ~side


def flow_between(graph: GraphBase, capacities: Floats, source: int, sink: int) -> float:
    return graph.maxflow_value(source, sink, np.rint(capacities * _UNIT).tolist()) / _UNIT
