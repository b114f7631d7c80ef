"""Places for the nodes of a graph that has no coordinates. The same graph always gets the same places."""

import igraph
import numpy as np

from ..arrays import Floats, Ints

_PIVOTS = 30
_MOST_REFINED = 600  # Kamada–Kawai is quadratic


def layout(count: int, ends: Ints) -> Floats:
    """Lay out each component on about the same scale, and set them in rows, the tallest first."""
    components = igraph.Graph(n=count, edges=ends.tolist()).simplify().connected_components()
    rng = np.random.default_rng(0)
    shapes = [_shape(component, rng) for component in components.subgraphs()]
    boxes = np.array([shape.max(axis=0) + 1 for shape in shapes]).reshape(-1, 2)
    width = max(boxes[:, 0].max(initial=0), 1.2 * np.sqrt(boxes.prod(axis=1).sum()))

    places, members = np.empty((count, 2)), list(components)
    left = top = bottom = 0.0
    for component in np.argsort(-boxes[:, 1], kind="stable"):
        if left + boxes[component, 0] > width:
            left, top = 0.0, bottom
        places[members[component]] = shapes[component] * (1, -1) + (left, top)
        left, bottom = left + boxes[component, 0], min(bottom, top - boxes[component, 1])
    return places


def _shape(graph: igraph.Graph, rng: np.random.Generator) -> Floats:
    count = graph.vcount()
    if count < 3:
        return np.array([[0.0, 0.0], [1.0, 0.0]])[:count]
    places = _scaled_distances(graph, rng)
    if count <= _MOST_REFINED:
        places = np.array(graph.layout_kamada_kawai(seed=places.tolist()).coords)
        tails, heads = np.array(graph.get_edgelist()).T
        places /= np.linalg.norm(places[tails] - places[heads], axis=1).mean()
    places -= places.min(axis=0)
    return places * max(1, 0.6 * np.sqrt(count) / places.max())  # a dense component needs room too


def _scaled_distances(graph: igraph.Graph, rng: np.random.Generator) -> Floats:
    """Multidimensional scaling of the hop counts from a few pivots, which is linear in the graph's size."""
    pivots = rng.permutation(graph.vcount())[:_PIVOTS]
    hops = np.array(graph.distances(pivots.tolist()), dtype=float).T
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    vectors, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    places = vectors[:, :2] * np.sqrt(sizes[:2])
    places *= hops.max() / np.ptp(places, axis=0).max()
    return places + rng.normal(scale=0.2, size=places.shape)  # twins would otherwise coincide
