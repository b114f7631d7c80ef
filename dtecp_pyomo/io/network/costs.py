"""What the links of a draft cost: a column, or else their lengths."""

import re
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...attributes.names import LENGTHS, key_of
from ...attributes.units import unit_in
from ...errors import InputError
from ...instance import Instance
from ...maps.distances import apart, look_like_degrees, placed
from ..options import Options
from ..tables.table import Table
from ..text.labels import quote, some, some_at
from .draft import Draft

# Any other attribute that holds numbers may be the cost under a name that we do not know.
_NO_COST = re.compile(r"(?i)speed|capacity|bandwidth|bps|count|label|note|type|year|date|volt|key$|id$|index")
_NUMBER = re.compile(r"\W{0,3}\d[\d\W]*([eE][-+]?\d+|[A-Z]{3})?")
_AGREEMENT = 0.1  # costs this close to the great-circle distances show that x and y are degrees


def priced(draft: Draft, options: Options) -> tuple[Instance, str]:
    """The instance with its costs, and what they are in words."""
    instance, table = draft.instance, draft.table
    if draft.cost or table is None:
        return instance, draft.cost or ""
    named = options.columns.names.get("cost")
    if named and "cost" not in table and len(table) and not options.has_roads:  # the other file may have it
        raise InputError(f"there is no column {named!r} for --column cost={named}")
    lengths = _lengths(draft)
    if "cost" in table and not _gives_way_to_lengths(table, draft, lengths, options):
        instance = replace(instance, costs=_column(table, options), cost_unit=unit_in(table.headers["cost"]))
        return _on_the_globe_if_costs_agree(instance, options), f"the value of {quote(table.headers['cost'])}"
    if not options.upgrade and len(table):
        _check_lengths_will_do(draft, table, lengths, options)
    unknown = np.isnan(lengths)
    if unknown.all():
        return instance, "0"
    words = distance_words(instance, options)
    if draft.lengths is not None:
        unit = "in km" if instance.geographic else "in the units of x and y"
        words = f"the route's length {unit}" + (f", or else {words}" if np.isnan(draft.lengths).any() else "")
    words += ", or 0 where an end has no coordinates" if unknown.any() else ""
    return replace(instance, costs=np.where(unknown, 0, lengths), cost_unit=_length_unit(instance)), words


def in_lengths(instance: Instance) -> Instance:
    return in_unit(instance, _length_unit(instance))


def in_unit(instance: Instance, unit: str) -> Instance:
    """Say what the candidates' costs count. The built links may have another unit."""
    is_mixed = instance.cost_unit != unit and bool(instance.costs[instance.built].any())
    return replace(instance, cost_unit=unit, mixes_units=is_mixed)


def _length_unit(instance: Instance) -> str:
    return "km" if instance.geographic else ""


def distance_words(instance: Instance, options: Options) -> str:
    """Which distance is the cost. It also notes what makes that distance doubtful."""
    assert instance.coordinates is not None
    if instance.geographic:
        if at_zero := [instance.nodes[site] for site in np.flatnonzero(~instance.coordinates.any(axis=1))]:
            options.note(f"The position 0°, 0° of {some(at_zero)} may stand for an unknown one.")
        return "the great-circle distance in km"
    if look_like_degrees(instance.coordinates):
        fix = "if they are, add --column longitude=x --column latitude=y for kilometres on the globe"
        options.note(f"x and y look like degrees: {fix}.")
    return "the straight-line distance in the plane of x and y"


def _lengths(draft: Draft) -> Floats:
    instance, points = draft.instance, draft.instance.coordinates
    if points is None:
        return np.full(instance.edge_count, np.nan)
    straight = apart(points[instance.tails], points[instance.heads], instance.geographic)
    return straight if draft.lengths is None else np.where(np.isnan(draft.lengths), straight, draft.lengths)


def _gives_way_to_lengths(table: Table, draft: Draft, lengths: Floats, options: Options) -> bool:
    """An empty column does. So does a column of lengths with gaps, on a map that has all the routes."""
    if "cost" in options.columns.names or (draft.lengths is None and not options.upgrade):
        return False
    filled, header = table.filled("cost"), table.headers["cost"]
    is_length = key_of(header) in LENGTHS.split() and not np.isnan(lengths).any()
    if filled.all() or (filled.any() and not is_length):
        return False
    if filled.any():
        options.note(f"The column {quote(header)} has gaps, so it is not used.")
    return True


def _column(table: Table, options: Options) -> Floats:
    rows = np.flatnonzero(table.filled("cost")) if options.upgrade else None
    if rows is None or len(rows) == len(table):
        return table.numbers("cost")[0]
    options.note("Built links with no cost in the file count as 0.")
    costs = np.zeros(len(table))
    costs[rows] = table.take(rows.tolist()).numbers("cost")[0]
    return costs


def _check_lengths_will_do(draft: Draft, table: Table, lengths: Floats, options: Options) -> None:
    instance = draft.instance
    numeric = any(_NUMBER.fullmatch(cell) and not _NO_COST.search(key) for key, cell in table.unused.items())
    is_meant = draft.lengths is not None or options.columns.declines("cost") or not numeric
    if instance.coordinates is None or not is_meant:
        among = f" among {some(list(table.unused), 12)}" if table.unused else ""
        by_distance = "take the distances between the sites with --column cost="
        other_way = "give coordinates with --sites FILE" if instance.coordinates is None else by_distance
        fixes = f"name it with --column cost=NAME, or {other_way}. Links that exist already need --upgrade"
        raise table.error(0, f"the links have no cost{among}: {fixes}")
    for link in np.flatnonzero(np.isnan(lengths))[:1]:
        lacking = some_at(instance.nodes, np.flatnonzero(~placed(instance.coordinates)))
        cause = f"{instance.describe(link)} has no cost, and no length without coordinates for {lacking}"
        raise table.error(link, f"{cause}: give them with --sites FILE, or add --upgrade if the links exist")


def _on_the_globe_if_costs_agree(instance: Instance, options: Options) -> Instance:
    points = instance.coordinates
    if points is None or instance.geographic or instance.edge_count < 3 or not look_like_degrees(points):
        return instance
    distances = apart(points[instance.tails], points[instance.heads], True)
    agree = np.isclose(instance.costs, distances, rtol=_AGREEMENT, atol=0)[distances > 0]
    if agree.sum() <= len(distances) / 2:
        return instance
    options.note("x and y are taken for degrees, since the costs match their great-circle distances in km.")
    return replace(instance, geographic=True)
