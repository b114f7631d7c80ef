"""A place for every dot, also where some or all have no coordinates. The same graph gets the same places."""

from collections.abc import Sequence

import igraph
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import spsolve

from ..arrays import Floats, Ints, Mask
from ..instance import Instance
from ..maps.distances import placed

_SPARSE = 3  # links for each site
_PULL_OF_OTHER_LINKS = 1e-3  # beside 1 for the backbone, so they place only the sites that it leaves out
_NUDGE = 0.35  # as a share of the usual distance between sites
_ROOM_BELOW = 0.3  # as a share of the map's size
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))

_PIVOTS = 30
_MOST_REFINED = 600  # Kamada–Kawai is quadratic


def located_sites(instance: Instance) -> Mask:
    if instance.coordinates is None:
        return np.zeros(instance.node_count, dtype=bool)
    return placed(instance.coordinates)


def site_places(instance: Instance, backbone: Ints) -> Floats:
    """The coordinates where there are any. The links of `backbone` decide which other sites lie close."""
    located = located_sites(instance)
    if instance.coordinates is None or not located.any():
        sparse = instance.edge_count <= _SPARSE * instance.node_count
        guiding = np.arange(instance.edge_count) if sparse else backbone
        return layout(instance.node_count, _ends(instance, guiding))
    places = instance.coordinates.copy()
    if instance.geographic:
        places[located, 0] = _side_by_side(places[located, 0])
    return places if located.all() else _near_neighbours(instance, places, located, backbone)


def placed_routes(instance: Instance, places: Floats, links: Ints) -> dict[int, Floats]:
    """The known routes among these links. On the globe, each goes on from its source with no jump at 180°."""
    known = (instance.routes or {}) if located_sites(instance).any() else {}
    routes = {link: known[link].astype(float) for link in links.tolist() if link in known}
    if instance.geographic:
        for link, route in routes.items():
            longitudes = np.append(places[instance.tails[link], 0], route[:, 0])
            route[:, 0] = np.unwrap(longitudes, period=360)[1:]
    return routes


def beside(instance: Instance, places: Floats, paths: Sequence[Floats]) -> Sequence[Floats]:
    """Paths in the instance's coordinates, moved by whole turns of the globe to where the sites are drawn."""
    if not instance.geographic:
        return paths
    middle = (places[:, 0].min() + places[:, 0].max()) / 2
    return [
        path
        if np.abs(path[:, 0] - middle).max() < 90
        else np.column_stack([np.unwrap(np.append(middle, path[:, 0]), period=360)[1:], path[:, 1]])
        for path in paths
    ]


def _side_by_side(longitudes: Floats) -> Floats:
    """Sites within half of the globe stay together, even where the map's usual edge runs between them."""
    if np.ptp(longitudes) <= 180:
        return longitudes
    around = np.sort(longitudes % 360)
    gaps = np.diff(around, prepend=around[-1] - 360)
    if gaps.max() <= 180:
        return longitudes
    west = around[gaps.argmax()]
    return west + (longitudes % 360 - west) % 360


def _near_neighbours(instance: Instance, places: Floats, located: Mask, backbone: Ints) -> Floats:
    """Each site goes to the mean of its neighbours. Those that reach no located site go below the map."""
    links = np.flatnonzero(~(located[instance.tails] & located[instance.heads]))
    ends, pulls = _ends(instance, links), np.where(np.isin(links, backbone), 1, _PULL_OF_OTHER_LINKS)
    graph = coo_array((pulls, tuple(ends.T)), shape=(len(places), len(places)))
    piece = connected_components(graph, directed=False)[1]
    adrift = ~np.isin(piece, piece[located])
    tied = np.flatnonzero(~located & ~adrift)
    size = np.ptp(places[located], axis=0).max() or 1
    nudge = _NUDGE * size / np.sqrt(len(places))

    if len(tied):
        springs = laplacian(graph + graph.T).tocsr()[tied]
        places[tied] = spsolve(springs[:, tied], -springs[:, np.flatnonzero(located)] @ places[located])
        # The mean of one neighbour is that neighbour's own place, so each site steps aside in its own way.
        angles = _GOLDEN_ANGLE * np.arange(1, len(tied) + 1)
        places[tied] += nudge * np.column_stack([np.cos(angles), np.sin(angles)])
    if adrift.any():
        shape = layout(int(adrift.sum()), (np.cumsum(adrift) - 1)[ends[adrift[ends[:, 0]]]])
        shape -= shape[:, 0].min(), shape[:, 1].max() + 1
        step = min(nudge, _ROOM_BELOW * size / np.abs(shape).max())
        places[adrift] = places[~adrift].min(axis=0) + step * shape
    return places


def _ends(instance: Instance, links: Ints) -> Ints:
    return np.column_stack([instance.tails[links], instance.heads[links]])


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
