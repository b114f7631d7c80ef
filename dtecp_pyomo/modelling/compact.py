"""A model that any solver can take: flows in place of the cut inequalities.

By Menger's theorem, k link-disjoint paths join two sites exactly if k units can flow from one to the other,
with x[e] as the capacity of link e. That relation is transitive, so t terminals need t − 1 flows.
graph/demands.py says what the terminal sets are.

After a site or a risk has failed, one path is enough, so one flow can serve the whole failure. That keeps the
model small, but its bound is weak. A risk has few links, and if their ends are served, it gets a flow for
each end instead: any cut that does not part two such ends has lost no link.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr import LinearExpression

from ..arrays import Ints, marked
from ..backbone import backbone_of, with_backbone
from ..errors import ModelError
from ..graph.demands import NO_TERMINAL, demands_of
from ..graph.failures import Failure
from ..instance import Instance
from .graph import network_block, read_graph

MOST_FLOW_VARIABLES = 1_000_000


@dataclass(frozen=True)
class _Flow:
    links: Ints  # those that it may use
    supplies: dict[int, int]  # what each site sends, or takes if negative
    capacity: int  # of a link that is built


def compact_model(model: Any) -> Any:
    """Make a model that needs no callbacks, for any solver and for LP and MPS files.

    It has up to 2 · sites · links more variables, as many again for site failures, and 2 · links for each
    site that a risk touches.

    Args:
        model: One from `build_model` or `abstract_model`. Your own parts of it are kept.

    Returns:
        A copy, in which flows hold the network together.

    Raises:
        ModelError: It is no such model, or it would need more than a million variables.
    """
    given = read_graph(network_block(model))
    graph = with_backbone(given)
    flows = _within_size(_flows(graph))
    compact = model.clone()
    network = network_block(compact)
    network.doc = "Flows hold the network together, so any solver can take this model."

    block = pyo.Block(concrete=True)
    network.add_component(unique_component_name(network, "survival"), block)
    block.backbone = pyo.Var(backbone_of(given).tolist(), bounds=(1, 1))
    x = [*(network.x[link] for link in given.edge_ids), *block.backbone.values()]
    if given.requirement.fails_with_its_hub(given.node_count):
        block.lone_hub = pyo.Constraint(expr=x[0] >= 2)
    block.forced = pyo.Constraint(demands_of(graph).forced.tolist(), rule=lambda _, link: x[link] >= 1)
    loops = np.flatnonzero(graph.tails == graph.heads).tolist()
    block.no_loop = pyo.Constraint(loops, rule=lambda _, link: x[link] <= 0)
    block.flow = pyo.Block(range(len(flows)), rule=lambda part, number: _state(part, flows[number], graph, x))
    return compact


def _flows(graph: Instance) -> Iterator[_Flow]:
    demands, usable = demands_of(graph), np.flatnonzero(graph.usable)
    yield from _pairwise_flows(demands.terminal_sets, usable, demands.paths)

    failures = [Failure(risk=risk) for risk in range(len(graph.requirement.risks))]
    if graph.requirement.site_failures:
        failures += [Failure(site=site) for site in range(graph.node_count)]
    for failure in failures:
        terminal_sets, failed = demands.terminal_sets_after(failure), demands.failures.links(failure)
        working = np.setdiff1d(usable, failed)
        is_end = marked(graph.node_count, np.append(graph.tails[failed], graph.heads[failed]))
        if failure.site < 0 and demands.served[is_end].all():
            yield from _pairwise_flows(np.where(is_end, terminal_sets, NO_TERMINAL), working, paths=1)
        else:
            yield from _shared_flow(terminal_sets, working)


def _pairwise_flows(terminal_sets: Ints, links: Ints, paths: int) -> Iterator[_Flow]:
    for sites in _members(terminal_sets):
        for source, sink in pairwise(sites):
            yield _Flow(links, {source: paths, sink: -paths}, capacity=1)


def _shared_flow(terminal_sets: Ints, links: Ints) -> Iterator[_Flow]:
    """One path from the first site of each terminal set to its others. No link may join two sets."""
    supplies: dict[int, int] = {}
    for source, *sinks in _members(terminal_sets):
        supplies |= {source: len(sinks)} | dict.fromkeys(sinks, -1)
    if any(supplies.values()):
        yield _Flow(links, supplies, capacity=max(supplies.values()))


def _members(terminal_sets: Ints) -> list[list[int]]:
    labels = np.unique(terminal_sets[terminal_sets != NO_TERMINAL])
    return [np.flatnonzero(terminal_sets == label).tolist() for label in labels]


def _within_size(flows: Iterator[_Flow]) -> list[_Flow]:
    listed, variables = [], 0
    for flow in flows:
        listed.append(flow)
        variables += 2 * len(flow.links)
        if variables > MOST_FLOW_VARIABLES:
            raise ModelError(
                f"a compact model of this network needs more than {MOST_FLOW_VARIABLES:,} flow variables:"
                " use dtecp.solve(model), or fewer candidate links"
            )
    return listed


def _state(block: Any, flow: _Flow, graph: Instance, x: list[Any]) -> None:
    """Put one flow's variables and rows on a block. They are indexed by the positions of links and sites."""
    links = flow.links.tolist()
    block.forth = forth = pyo.Var(links, bounds=(0, flow.capacity))
    block.back = back = pyo.Var(links, bounds=(0, flow.capacity))
    block.capacity = pyo.Constraint(links, rule=lambda _, e: forth[e] + back[e] <= flow.capacity * x[e])

    outflow: dict[int, list[Any]] = {site: [] for site, supply in flow.supplies.items() if supply}
    for link, tail, head in zip(links, graph.tails[links].tolist(), graph.heads[links].tolist(), strict=True):
        outflow.setdefault(tail, []).extend((forth[link], -1 * back[link]))
        outflow.setdefault(head, []).extend((back[link], -1 * forth[link]))
    block.balance = pyo.Constraint(
        list(outflow), rule=lambda _, site: LinearExpression(outflow[site]) == flow.supplies.get(site, 0)
    )
