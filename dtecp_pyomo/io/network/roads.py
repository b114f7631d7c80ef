"""The candidates along a map of roads, and the sites' places on them."""

from dataclasses import replace

import numpy as np

from ...arrays import NO_INTS, Ints, marked
from ...errors import InputError
from ...instance import EdgeId, Instance
from ...maps.distances import measure, placed
from ...maps.drawing import Drawing, drawn_links
from ...maps.gaps import Gaps
from ...maps.polylines import Crowded, Feet
from ...maps.roads import along_roads, nearest_roads, roads_beside_built, with_stops
from ...maps.snapping import join_loose_ends
from ...maps.splitting import originals
from ..options import Options
from ..rules.columns import without_decommissioned
from ..text.labels import quote, some_at
from .costs import in_unit, priced
from .draft import Draft
from .drawings import joined, note_changes, note_gaps
from .lines import misses, on_the_globe

REACH = 500.0
BUILT_CORRIDOR = 20.0
_SAME_ROAD = 10  # times the rounding: two directions may be rounded apart
_MOST_ASTRAY = 0.05  # the share of roads that may end far from the junctions that they name
_MOST_DROPS_SHOWN = 4


class Roads:
    """A file's roads, which meet at their junctions, each of them once."""

    def __init__(self, draft: Draft, has_degrees: bool, options: Options) -> None:
        """`has_degrees` says that the sites have, so that plain x and y may be degrees too."""
        self._options = options
        if draft.all_pairs or not draft.instance.edge_count:
            raise InputError("the file holds no roads: --roads takes lines, or a graph with coordinates")
        self.draft = draft = on_the_globe(draft, draft.crs, options, or_degrees=has_degrees)
        drawn = drawn_links(draft.instance, np.arange(draft.instance.edge_count))
        for link in np.setdiff1d(np.arange(draft.instance.edge_count), drawn)[:1]:
            cause = f"{draft.instance.describe(link)} has neither a line nor coordinates for its ends"
            raise draft.error(link, cause)
        instance, self.cost = priced(draft, options)
        if len(instance.built):
            options.note(
                "A road that is marked as built holds no cable yet, and is a candidate like any other."
            )
        instance = without_decommissioned(replace(instance, built=NO_INTS), draft, options)
        self.instance, self.drawing = self._network_of(instance, draft.loose)

    def _network_of(self, instance: Instance, loose: Ints) -> tuple[Instance, Drawing]:
        drawing, options = Drawing.of(instance), self._options
        tips, lines = np.array([route[[0, -1]] for route in drawing.routes]), np.arange(instance.edge_count)
        ways = misses(tips, drawing.points[drawing.ends], instance.geographic)
        lengths = drawing.polylines(lines).lengths / (1000 if instance.geographic else 1)
        if len(loose) < len(lines) and (ways > lengths / 2).mean() > _MOST_ASTRAY:
            options.note("The names of their ends do not fit the drawing, and are not used.")
            ends, junctions = join_loose_ends(drawing.points[:0], tips.reshape(-1, 2), instance.geographic)
            ends = ends.reshape(-1, 2) + instance.node_count
            drawing = replace(drawing.with_junctions(junctions), ends=ends)
            loose = lines

        drawing = replace(drawing, is_kept=drawing.degrees > 0)  # the file's own points are no junctions
        is_named = marked(len(drawing.points), np.delete(drawing.ends, loose, axis=0))
        self.is_drawn = bool(len(loose))
        if self.is_drawn:
            drawing, changes = joined(drawing, loose, is_named, np.zeros_like(is_named), options)
            note_changes(instance, drawing, changes, options)
        costs = (instance.costs[drawing.lines] * drawing.shares).astype(np.float32)  # so that equals tie
        tolerance = max(options.snap or 0, _SAME_ROAD * drawing.rounding)
        single = drawing.without_doubles(originals(drawing, tolerance, costs.astype(float)))
        if repeats := len(drawing.lines) - len(single.lines):
            options.note(f"What is drawn twice, as for both directions, is one road: {repeats:,} are merged.")
        return instance, single

    def beside(self, draft: Draft, options: Options) -> Draft:
        """The network's draft in coordinates of the roads' kind."""
        network, on_globe = draft.instance, self.instance.geographic
        if on_globe and not network.geographic and network.coordinates is not None:
            draft = on_the_globe(draft, draft.crs or self.draft.crs, options, or_degrees=True)
        if network.coordinates is None:
            raise InputError("the sites have no coordinates to find their roads by: add --sites FILE")
        if draft.instance.geographic != on_globe:
            kinds = ("x and y in an unknown system", "longitude and latitude")
            cause = f"the sites have {kinds[not on_globe]}, but the roads have {kinds[on_globe]}"
            raise InputError(f"{cause}: save both in a known coordinate system")
        return draft

    def added_to(self, draft: Draft, options: Options) -> tuple[Instance, Ints]:
        """The network with these candidates, and the first link of each line of the roads' file."""
        network, lines = draft.instance, self.instance
        closed = np.r_[
            np.flatnonzero(np.isin(self.drawing.lines, lines.forbidden)),
            self.drawing.doubles[np.isin(self.drawing.doubles[:, 0], lines.forbidden), 1],
        ]
        open_roads = np.setdiff1d(np.arange(len(self.drawing.lines)), closed)
        feet = self._feet(draft, open_roads, options)
        drawing, stops = with_stops(self.drawing, feet)
        open_parts = np.flatnonzero(~np.isin(drawing.lines, lines.forbidden))
        gaps = Gaps(drawing, open_parts, np.flatnonzero(drawing.is_kept))
        pieces = gaps.piece_of[stops]
        if apart := some_at(network.nodes, feet.points[pieces != np.bincount(pieces, minlength=1).argmax()]):
            options.note(f"No road leads from most sites to the road that is nearest to {apart}.")
            note_gaps(lines, drawing, gaps, self._options)

        roads = drawing.applied_to(_with_own_ids(lines, network), NO_INTS)
        instance = along_roads(network, roads, feet.points, drawing.site_places(stops), feet.gaps)
        instance = in_unit(instance, roads.cost_unit)
        if instance.mixes_units:
            options.note("The total may mix units: the built links' costs, and the roads'.")
        options.note(f"The candidates are the roads of {lines.name!r}, read as {self.draft.form}.")
        for note in self._options.notes:
            options.note(f"Roads: {note}")
        _note_drops(instance, feet, stops, options)
        return _without_roads_beside_built(instance, options), network.edge_count + drawing.first_links()

    def _feet(self, draft: Draft, roads: Ints, options: Options) -> Feet:
        network, reach = draft.instance, REACH if options.reach is None else options.reach
        assert network.coordinates is not None
        sites = np.setdiff1d(np.arange(network.node_count), draft.decommissioned)
        lacking = sites[~placed(network.coordinates[sites])]
        for site in lacking[:1] if draft.all_pairs else ():
            raise draft.error(site, f"the coordinates of {quote(str(network.nodes[site]))} are missing")
        if len(lacking):
            options.note(f"No road can reach sites without coordinates: {some_at(network.nodes, lacking)}.")
        sites = np.setdiff1d(sites, lacking)
        try:
            feet = nearest_roads(self.drawing, roads, network.coordinates[sites], reach)
        except Crowded:
            raise InputError("many sites lie far from all roads: give --reach a smaller distance") from None
        beyond, within = np.delete(sites, feet.points), measure(reach, network.geographic)
        named = beyond if draft.all_pairs else np.setdiff1d(beyond, draft.nameless)
        for site in named[:1]:
            cause = f"no road lies within {within} of {some_at(network.nodes, named)}"
            cause += ": check the coordinates, or give --reach a larger distance"
            raise draft.error(site, cause) if draft.all_pairs else InputError(cause)
        if len(beyond):
            options.note(f"No road lies within {within} of the junctions {some_at(network.nodes, beyond)}.")
        return feet._replace(points=sites[feet.points])


def _with_own_ids(roads: Instance, network: Instance) -> Instance:
    """Beside built links, road 7 is `road-7`."""
    if not network.edge_count:
        return roads
    taken: list[EdgeId] = [*network.edge_ids, *(network.aliases or ()), *(network.parts or ())]
    prefix = "road-"
    while any(str(name).startswith(prefix) for name in taken):
        prefix = f"new-{prefix}"
    return replace(roads, edge_ids=tuple(f"{prefix}{name}" for name in roads.edge_ids))


def _note_drops(instance: Instance, feet: Feet, stops: Ints, options: Options) -> None:
    longest = feet.take(np.argsort(-feet.gaps, kind="stable")[:_MOST_DROPS_SHOWN])
    drops = ", ".join(
        f"{measure(length, instance.geographic)} to {quote(str(instance.nodes[site]))}"
        for site, length in zip(longest.points.tolist(), longest.gaps.tolist(), strict=True)
    )
    options.note(
        "Each site stands on its nearest road. Its drop from there costs nothing and is not protected. "
        f"The longest are {drops or 'none'}."
    )
    if together := some_at(instance.nodes, feet.points[np.bincount(stops)[stops] > 1]):
        options.note(f"Sites at one spot of a road are joined by links of no length: {together}.")


def _without_roads_beside_built(instance: Instance, options: Options) -> Instance:
    if not len(instance.built):
        return instance
    width = options.corridor or BUILT_CORRIDOR
    try:
        beside = roads_beside_built(instance, width)
    except Crowded as error:
        raise InputError(f"{error.cause}: give --corridor a smaller distance") from None
    if len(beside):
        within = measure(width, instance.geographic)
        options.note(f"Roads that run along a built line, within {within}, are forbidden: {len(beside):,}.")
    return replace(instance, forbidden=np.union1d(instance.forbidden, beside))
