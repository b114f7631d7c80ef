"""The routes of links: their pieces, their lengths and their direction."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ..options import Options
from .draft import Draft
from .geometry import apart, placed
from .shapes import Shape, is_line

_SAME_SPOT = 1e-9  # in degrees 0.1 mm, and in metres far less
_ASTRAY = 0.5  # a route that misses its site by this share of its length is worth a note


def stitched(parts: Shape, geographic: bool) -> Shape:
    """Parts that follow on from each other become one, whichever way each was drawn."""
    chains = [[parts[0]]]
    for part in parts[1:]:
        chain = chains[-1]
        for piece in (part, part[::-1]):
            if len(chain) == 1 and _meet(chain[0][0], piece[0], geographic):
                chain[0] = chain[0] if _meet(chain[0][-1], piece[0], geographic) else chain[0][::-1]
            if _meet(chain[-1][-1], piece[0], geographic):
                chain.append(piece[1:])
                break
        else:
            chains.append([part])
    return [chain[0] if len(chain) == 1 else np.concatenate(chain) for chain in chains]


def with_routes(draft: Draft, shapes: Sequence[Shape], options: Options) -> Draft:
    """Each route comes to run from its link's source to its target."""
    instance = draft.instance
    links = np.flatnonzero([is_line(shape) for shape in shapes])
    if not len(links) or instance.coordinates is None:
        return draft
    lines = [shapes[link] for link in links.tolist()]
    routes = [parts[0] if len(parts) == 1 else np.concatenate(parts) for parts in lines]
    lengths = np.full(instance.edge_count, np.nan)
    lengths[links] = _lengths(lines, instance.geographic)

    sites = instance.coordinates[np.column_stack([instance.tails[links], instance.heads[links]])]
    tips = np.array([route[[0, -1]] for route in routes])
    as_drawn, reverse = (misses(tips[:, ::step], sites, instance.geographic) for step in (1, -1))
    astray = links[np.minimum(as_drawn, reverse) > _ASTRAY * lengths[links]]
    for link in astray[instance.tails[astray] != instance.heads[astray]][:1]:
        options.note(f"Some routes end far from the sites that they name, such as {instance.describe(link)}.")
    turned = [route[::-1] if turn else route for route, turn in zip(routes, reverse < as_drawn, strict=True)]
    instance = replace(instance, routes=dict(zip(links.tolist(), turned, strict=True)))
    return replace(draft, instance=instance, lengths=lengths)


def misses(tips: Floats, sites: Floats, geographic: bool) -> Floats:
    """How far the two tips of each route lie from its two sites, of which those without a point count 0."""
    tips, sites = tips.reshape(-1, 2), sites.reshape(-1, 2)
    return np.where(placed(sites), apart(tips, sites, geographic), 0).reshape(-1, 2).sum(axis=1)


def _lengths(shapes: Sequence[Shape], geographic: bool) -> Floats:
    parts = [part for shape in shapes for part in shape]
    points, sizes = np.concatenate(parts), np.array([len(part) for part in parts])
    steps = np.append(apart(points[:-1], points[1:], geographic), 0)
    steps[np.cumsum(sizes) - 1] = 0  # from one part's end to the next one's start
    owners = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
    return np.bincount(np.repeat(owners, sizes), steps).astype(float)


def _meet(here: Floats, there: Floats, geographic: bool) -> bool:
    across, up = np.abs(here - there).tolist()
    return max(min(across, abs(across - 360)) if geographic else across, up) <= _SAME_SPOT
