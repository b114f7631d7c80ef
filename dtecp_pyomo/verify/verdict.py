"""The verdict on a design: each rule that it breaks, and each failure that it does not survive."""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..instance import EdgeName, Instance
from ..result import WeakPoint
from .failures import Survey


@dataclass(frozen=True)
class Verdict:
    """What `check` found. It is true when the design is valid.

    With `where_possible`, a valid design may still have weak points and islands.
    """

    cost: float
    faults: tuple[str, ...]
    weak_points: tuple[WeakPoint, ...] = ()  # worst first
    islands: tuple[tuple[Hashable, ...], ...] = ()  # served sites apart from the rest

    def __bool__(self) -> bool:
        return not self.faults


def check(instance: Instance, edges: Iterable[EdgeName] | None = None) -> Verdict:
    """Check a design against the requirement and every rule of an instance. This needs no solver.

    Args:
        instance: The problem.
        edges: The design's links. Without them, the input's own are audited: the built ones if there are any,
            and else all usable ones. Those are only candidates, so their conflicts are no faults.

    Returns:
        A verdict that is true if the design is valid, with its `cost`, `faults`, `weak_points` and `islands`.

    Raises:
        InputError: A link is unknown.
    """
    if edges is not None:
        return check_positions(instance, instance.positions(edges))
    if len(instance.built):
        return check_positions(instance, instance.built)
    return _verdict(instance, np.flatnonzero(instance.usable), [])


def check_positions(instance: Instance, positions: Ints) -> Verdict:
    chosen, counts = np.unique(positions, return_counts=True)
    faults = [f"{instance.describe(edge)} is listed more than once" for edge in chosen[counts > 1]]
    return _verdict(instance, chosen, [*faults, *_broken_rules(instance, chosen)])


def list_sites(instance: Instance, nodes: Iterable[int], most: int = 8) -> str:
    """The labels of some nodes, cut short for a message."""
    labels = [str(instance.nodes[node]) for node in nodes]
    return ", ".join(labels[:most]) + (f" and {len(labels) - most} more" if len(labels) > most else "")


def _broken_rules(instance: Instance, chosen: Ints) -> Iterator[str]:
    name = instance.describe
    for edge in np.setdiff1d(instance.built, chosen):
        yield f"{name(edge)} is already built, but is not in the design"
    for edge in np.intersect1d(instance.forbidden, chosen):
        yield f"{name(edge)} is forbidden"
    for edge in chosen[instance.tails[chosen] == instance.heads[chosen]]:
        yield f"{name(edge)} is a loop"
    pairs = instance.conflicts.pairs
    for first, second in pairs[np.isin(pairs, chosen).all(axis=1)]:
        yield f"{name(first)} is in conflict with {name(second)}"
    in_design = set(chosen.tolist())
    for group, members in instance.conflicts.groups.items():
        used = [edge for edge in members.tolist() if edge in in_design]
        if len(used) > 1:
            yield f"group {group} allows one link, but the design has {' and '.join(map(name, used))}"


def _verdict(instance: Instance, chosen: Ints, faults: list[str]) -> Verdict:
    survey = Survey(instance, chosen)
    if survey.is_needlessly_disconnected():
        faults.append(_disconnection(instance, survey))
    faults += [f"{point.cause}, the network falls apart" for point in survey.needless_weak_points()]
    cost = math.fsum(instance.costs[chosen].tolist())
    return Verdict(cost, tuple(faults), survey.weak_points, survey.islands)


def _disconnection(instance: Instance, survey: Survey) -> str:
    apart = list_sites(instance, sorted(site for island in survey.served_islands[1:] for site in island))
    if len(instance.requirement.hubs):
        return f"the design is disconnected: nothing joins {apart} to a hub"
    if instance.requirement.where_possible:
        return f"the design has more islands than it need have: {apart} lie apart from the other sites"
    return f"the design is disconnected: nothing joins {apart} to the other sites"
