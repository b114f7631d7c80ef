"""The first phase: what the shape of the input settles, such as why no network exists, before any LP."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..errors import ModelError
from ..graph.algorithms import bridgeless_components
from ..graph.certificate import certificate
from ..instance import Instance
from ..result import Explanation, WeakPoint
from ..search.candidates import degree_bound, skeleton
from ..search.state import State
from ..verify import Survey, list_sites

_KINDS = {"link": "bridge", "links": "cut", "site": "cut_site", "risk": "risk"}
_LISTED_CUTS = 10  # of several links each: one ring alone has very many
_REMEDY = (
    "To protect each site as far as the links allow, use --where-possible (where_possible=True in Python)."
)


def open_search(state: State) -> Ints | None:
    """Prove what needs no search. Return the links to start from, or None if nothing is left to search."""
    problem, instance = state.problem, state.problem.instance
    nearby = skeleton(instance, problem.costs)
    state.explanation = structural_obstacle(instance, nearby)
    if state.explanation:
        state.ledger.prove(math.inf)
        return None
    if not len(nearby):
        if not problem.edges_suffice:
            raise ModelError("a model with variables of its own needs at least two sites and a usable link")
        state.best.offer(nearby)
        state.ledger.prove(state.ledger.upper)  # the empty network is the only one
        return None
    if problem.priceable:
        state.ledger.prove(
            degree_bound(instance, problem.costs, nearby) + (problem.own.least_cost if problem.own else 0)
        )
    return nearby


def structural_obstacle(instance: Instance, skeleton: Ints) -> Explanation | None:
    """A reason that needs no search. The skeleton holds all links of any node set that has few."""
    return _built_conflict(instance) or _lone_hub(instance) or _unmet_requirement(instance, skeleton)


def _built_conflict(instance: Instance) -> Explanation | None:
    for pair in instance.built[instance.conflicts.among(instance.built)[:1]]:
        edges = tuple(instance.records(pair))
        message = f"{' and '.join(map(instance.describe, pair))} are both required, but they are in conflict"
        return Explanation(
            kind="built_conflict", message=message, edges=edges, conflicts=(edges,), minimal=True
        )
    return None


def _lone_hub(instance: Instance) -> Explanation | None:
    if not instance.requirement.fails_with_its_hub(instance.node_count):
        return None
    hub = instance.nodes[instance.requirement.roots[0]]
    message = (
        f"site {hub} is the only hub, and it can fail: name a second one, or let no site fail.\n{_REMEDY}"
    )
    return Explanation(kind="cut_site", message=message, nodes=(hub,))


def _unmet_requirement(instance: Instance, skeleton: Ints) -> Explanation | None:
    """One reason leads, and gives the kind. All that parts the usable links follows it."""
    requirement = instance.requirement
    if requirement.where_possible:
        return None
    two_everywhere = requirement.paths == 2 and requirement.holds_everywhere
    reason = _weak_part(instance, skeleton) if two_everywhere else None
    if requirement.is_default:
        if reason is None:
            return None
        skeleton = certificate(instance, instance.costs)  # its skeleton may have bridges that the input lacks
    survey = Survey(instance, skeleton)
    weak_points = survey.needless_weak_points()
    if not (weak_points or survey.islands):
        return None
    reason = reason or _short_site(instance, skeleton) or _first_reason(instance, survey, weak_points)
    lines = [f"{reason.message}.", "Even with every usable link:", *_listing(instance, survey, weak_points)]
    return replace(reason, message="\n".join([*lines, _REMEDY]))


def _listing(instance: Instance, survey: Survey, weak_points: list[WeakPoint]) -> Iterator[str]:
    for island in survey.served_islands[1:]:
        yield f"  an island lies apart: {list_sites(instance, island)}"
    cuts = [point for point in weak_points if point.kind == "links"]
    for point in [*(point for point in weak_points if point.kind != "links"), *cuts[:_LISTED_CUTS]]:
        yield f"  {point.cause}, {point.cut_off:,} {'site is' if point.cut_off == 1 else 'sites are'} cut off"
    if len(cuts) > _LISTED_CUTS:
        yield "  and further cuts of several links"


def _short_site(instance: Instance, skeleton: Ints) -> Explanation | None:
    """A served site with fewer links than paths."""
    paths, tails, heads = instance.requirement.paths, instance.tails[skeleton], instance.heads[skeleton]
    degrees = np.bincount(np.append(tails, heads), minlength=instance.node_count)
    for site in np.flatnonzero((degrees < paths) & instance.requirement.served(instance.node_count))[:1]:
        links, label = (
            tuple(instance.records(skeleton[(tails == site) | (heads == site)])),
            instance.nodes[site],
        )
        message = f"site {label} has {len(links)} usable link{'s' * (len(links) != 1)}, and needs {paths}"
        return Explanation(kind="degree", message=message, nodes=(label,), edges=links)
    return None


def _first_reason(instance: Instance, survey: Survey, weak_points: list[WeakPoint]) -> Explanation:
    if survey.islands:
        sites = list_sites(instance, survey.served_islands[-1])
        message = f"the network is disconnected: no usable link joins {sites} to the other sites"
        return Explanation(kind="disconnected", message=message, nodes=survey.islands[-1])
    worst = weak_points[0]
    message, nodes = f"{worst.cause}, the network falls apart", (worst.site,) * (worst.kind == "site")
    return Explanation(kind=_KINDS[worst.kind], message=message, nodes=nodes, edges=worst.edges)


def _weak_part(instance: Instance, skeleton: Ints) -> Explanation | None:
    tails, heads = instance.tails[skeleton], instance.heads[skeleton]
    piece = bridgeless_components(instance.node_count, tails, heads)
    if not piece.any():
        return None
    between = piece[tails] != piece[heads]
    links = np.bincount(piece[np.append(tails[between], heads[between])], minlength=piece.max() + 1)
    sizes = np.bincount(piece)
    weakest = min(np.flatnonzero(links < 2), key=lambda label: (sizes[label], links[label]))
    nodes = np.flatnonzero(piece == weakest).tolist()
    leaving = skeleton[between & ((piece[tails] == weakest) | (piece[heads] == weakest))]
    sites, usable = list_sites(instance, nodes), "usable " if len(instance.forbidden) else ""
    if len(nodes) == 1:
        has = (
            f"only one {usable}link, {instance.describe(leaving[0])}" if len(leaving) else f"no {usable}link"
        )
        kind, message = "degree", f"site {sites} has {has}, and needs two"
    elif len(leaving):
        kind = "bridge"
        message = (
            f"{instance.describe(leaving[0])} is a bridge: no other {usable}link joins {sites} to the rest"
        )
    else:
        kind, message = (
            "disconnected",
            f"the network is disconnected: no {usable}link joins {sites} to the other sites",
        )
    labels = tuple(instance.nodes[node] for node in nodes)
    return Explanation(kind=kind, message=message, nodes=labels, edges=tuple(instance.records(leaving)))
