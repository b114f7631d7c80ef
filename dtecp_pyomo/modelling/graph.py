"""Finding our components in a user's model, and reading its graph."""

from dataclasses import replace
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData

from ..errors import ModelError
from ..instance import Instance
from .model import as_index
from .requirement import with_requirement_of

_NEEDED = {"NODES": pyo.Set, "EDGES": pyo.Set, "source": pyo.Param, "target": pyo.Param, "x": pyo.Var}
_NOT_IN_THE_MODEL = (
    *("name", "keys", "notes", "aliases", "parts"),
    *("coordinates", "geographic", "routes", "roads", "drops", "corridors", "corridor_width"),
)
_REMEDY = "start from dtecp.build_model(instance) or dtecp.abstract_model().create_instance(data)"


def network_block(model: Any) -> Any:
    """The block that holds the graph: the model itself, or one block within it."""
    if not isinstance(model, BlockData):
        raise ModelError(f"expected a dtecp Instance or a Pyomo model, not {type(model).__name__}: {_REMEDY}")
    if not model.is_constructed():
        raise ModelError("the model is abstract: call model.create_instance(data) and pass the result")
    if model.parent_block() is not None:
        raise ModelError(f"{model.name} is part of a larger model: pass that, so that all its rules count")
    blocks = [block for block in model.block_data_objects(active=True) if not _missing(block)]
    if not blocks:
        raise ModelError(f"the model has no {_missing(model)}: {_REMEDY}")
    if len(blocks) > 1:
        raise ModelError(
            f"the model holds {len(blocks)} networks, and we can solve one: deactivate the others"
        )
    block = blocks[0]
    if any(edge not in block.x for edge in block.EDGES):
        raise ModelError(f"the model's x must be indexed by EDGES: {_REMEDY}")
    pairs, disjunction = block.component("CONFLICTS"), block.component("disjunction")
    for pair in () if pairs is None or disjunction is None else pairs:
        if pair not in disjunction:
            raise ModelError(
                f"the conflict {pair} has no constraint: set disjunction[e, f] = x[e] + x[f] <= 1"
            )
    return block


def read_graph(model: Any) -> Instance:
    """The sites, links, costs and requirement of a block from `network_block`, with no conflicts."""
    origin: Instance | None = getattr(model, "dtecp_instance", None)
    labels = {as_index(node): node for node in origin.nodes} if origin else {}
    nodes = {node: labels.get(node, node) for node in model.NODES}
    ids = list(model.EDGES)
    try:
        ends = [[nodes[as_index(side[edge])] for edge in ids] for side in (model.source, model.target)]
        costs = [pyo.value(model.cost[edge]) for edge in ids] if hasattr(model, "cost") else [0] * len(ids)
    except (KeyError, ValueError) as error:
        raise ModelError(f"each edge needs a cost, and a source and a target in NODES: {error}") from None
    edges = zip(*ends, costs, strict=True)
    graph = Instance.from_edges(edges, ids=ids, nodes=nodes.values(), name=model.name)
    if origin and origin.nodes == graph.nodes and list(origin.edge_ids) == ids:
        graph = replace(graph, **{name: getattr(origin, name) for name in _NOT_IN_THE_MODEL})
        if graph.costs.tolist() == origin.costs.tolist():
            graph = replace(graph, cost_unit=origin.cost_unit, mixes_units=origin.mixes_units)
    return with_requirement_of(model, graph)


def _missing(block: Any) -> str | None:
    for name, kind in _NEEDED.items():
        if getattr(block.component(name), "ctype", None) is not kind:
            return f"{kind.__name__} named {name}"
    return None
