"""Solves with other requirements than the paper's: `python -m dtecp_pyomo.benchmark.requirements DATA`."""

import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np

from ..instance import Instance
from ..io import read
from ..pipeline.solving import solve, warm_up

_TIME_LIMIT = 120
_MISSING_STREETS = 0.1  # of the inner ones
_STREET_COSTS = 50, 150


def street_grid(rows: int, columns: int, served_share: float, seed: int) -> Instance:
    """A grid with random costs and some streets missing. Served sites are drawn among those on a ring."""
    rng, grid = random.Random(seed), nx.grid_2d_graph(rows, columns)
    inner = [street for street in grid.edges if max(grid.degree[end] for end in street) == 4]
    grid.remove_edges_from(rng.sample(inner, round(_MISSING_STREETS * len(inner))))
    on_rings = sorted(max(nx.k_edge_components(grid, 2), key=len))
    served = rng.sample(on_rings, round(served_share * len(grid)))
    streets = [(*street, rng.randint(*_STREET_COSTS)) for street in grid.edges]
    return Instance.from_edges(streets, nodes=grid).with_requirement(optional=set(grid).difference(served))


def conflicts_as_risks(instance: Instance) -> Instance:
    """Links that could not both be built now can, but they fail together."""
    conflicts = [*instance.conflicts.pairs.tolist(), *instance.conflicts.groups.values()]
    risks = {name: [instance.edge_ids[link] for link in links] for name, links in enumerate(conflicts)}
    return instance.without_conflicts().with_requirement(risks=risks)


def cases(data: Path) -> Iterator[tuple[str, str, Instance]]:
    """The name, the target for a proof, and the instance of each case."""
    kdl = read(data / "real/Kdl.gml", upgrade=True).with_requirement(where_possible=True)
    yield "Kdl upgraded where possible, link failures", "30 s", kdl
    yield "Kdl upgraded where possible, site failures", "30 s", kdl.with_requirement(site_failures=True)
    plain = read(data / "tsplib/kroA200.tsp")
    yield "kroA200, link failures", "", plain
    yield "kroA200, site failures", "twice the row above", plain.with_requirement(site_failures=True)
    for name in ("eil51", "kroA100"):
        yield f"{name}, three paths", "30 s", read(data / f"tsplib/{name}.tsp").with_requirement(paths=3)
    for seed in (1, 2, 3):
        yield f"Street grid of 200 sites, 40 served, seed {seed}", "60 s", street_grid(10, 20, 0.2, seed)
    corridor = (data / f"planning/corridor-200-2.{part}.csv.gz" for part in ("links", "conflicts"))
    yield "corridor-200-2, conflicts as risks", "60 s", conflicts_as_risks(read(*corridor))


def by_networkx(instance: Instance) -> tuple[float, float] | None:
    """The cost of the links that `k_edge_augmentation` adds, and its seconds. It knows only link failures."""
    requirement = instance.requirement
    if requirement.site_failures or requirement.risks or len(requirement.optional):
        return None
    ends = np.sort(np.column_stack([instance.tails, instance.heads]))
    graph = nx.empty_graph(instance.node_count)
    graph.add_edges_from(ends[instance.built].tolist())
    new = np.setdiff1d(np.flatnonzero(instance.usable), instance.built)
    costs = dict(zip(map(tuple, ends[new].tolist()), instance.costs[new].tolist(), strict=True))
    start = time.perf_counter()
    added = list(nx.k_edge_augmentation(graph, requirement.paths, costs, partial=requirement.where_possible))
    return sum(costs[min(link), max(link)] for link in added), time.perf_counter() - start


def table(data: Path) -> Iterator[str]:
    yield "| Case | Status | New cost | Gap | Seconds | Target | NetworkX's new cost | Its seconds |"
    yield "| --- | --- | --- | --- | --- | --- | --- | --- |"
    for name, target, instance in cases(data):
        result, theirs = solve(instance, "scip", time_limit=_TIME_LIMIT, seed=0), by_networkx(instance)
        ours = " | " if result.gap is None else f"{result.new_cost:g} | {result.new_gap:.2%}"
        other = " | " if theirs is None else f"{theirs[0]:g} | {theirs[1]:.2f}"
        yield f"| {name} | {result.status} | {ours} | {result.seconds:.2f} | {target} | {other} |"


if __name__ == "__main__":
    warm_up("scip")
    for line in table(Path(sys.argv[1])):
        print(line, flush=True)
