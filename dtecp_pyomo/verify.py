"""The independent check of a network. It shares no code with separation, and needs no solver."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from .arrays import Ints
from .instance import EdgeName, Instance


@dataclass(frozen=True)
class Verdict:
    """What `check` found. It is true when the design is valid."""

    cost: float
    faults: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.faults


def check(instance: Instance, edges: Iterable[EdgeName]) -> Verdict:
    """Check that these links survive any one failure and keep every rule of the instance."""
    return check_positions(instance, instance.positions(edges))


def check_positions(instance: Instance, positions: Ints) -> Verdict:
    chosen, counts = np.unique(positions, return_counts=True)
    faults = [f"{instance.describe(edge)} is listed more than once" for edge in chosen[counts > 1]]
    faults += _broken_rules(instance, chosen)
    faults += _weak_spots(instance, chosen)
    return Verdict(math.fsum(instance.costs[chosen].tolist()), tuple(faults))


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


def _weak_spots(instance: Instance, chosen: Ints) -> Iterator[str]:
    """Grow a spanning tree. A tree link is a bridge unless another link closes a cycle over it."""
    ends = {edge: (int(instance.tails[edge]), int(instance.heads[edge])) for edge in chosen.tolist()}
    around: list[list[tuple[int, int]]] = [[] for _ in instance.nodes]
    for edge, (tail, head) in ends.items():
        around[tail].append((head, edge))
        around[head].append((tail, edge))

    parent, uplink, reached = {0: 0}, {}, [0]
    for node in reached:
        for neighbour, edge in around[node]:
            if neighbour not in parent:
                parent[neighbour], uplink[neighbour] = node, edge
                reached.append(neighbour)
    if len(reached) < instance.node_count:
        cut_off = [node for node in range(instance.node_count) if node not in parent]
        smaller = list_sites(instance, cut_off if len(cut_off) <= len(reached) else sorted(reached))
        yield f"the design is disconnected: nothing joins {smaller} to the other sites"
        return

    # Each closing link toggles its own bit at both ends, so a subtree's sum holds the links that leave it.
    leaving = [0] * instance.node_count
    for bit, edge in enumerate(ends.keys() - uplink.values()):
        for end in ends[edge]:
            leaving[end] ^= 1 << bit
    for node in reversed(reached[1:]):
        if not leaving[node]:
            yield f"{instance.describe(uplink[node])} is a bridge: if it fails, the network falls apart"
        leaving[parent[node]] ^= leaving[node]
        leaving[node] = 0
