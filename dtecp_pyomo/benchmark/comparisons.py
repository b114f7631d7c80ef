"""Measurements that are not runs of the suite: `python -m dtecp_pyomo.benchmark.comparisons DATA`."""

import math
import random
import runpy
import sys
from collections.abc import Iterator
from pathlib import Path

import pyomo.environ as pyo

from ..instance import Instance
from ..modelling.model import build_model
from ..pipeline.solving import solve, warm_up
from ..result import Result
from .requirements import by_networkx
from .suites import load_instance

_MODELS = Path(__file__).parents[2] / "models"  # a checkout has them, and an installed package does not
_WITH_OWN_VARIABLES = {"port costs": "port_costs.py", "operator charges": "operator_charges.py"}


def against_networkx(data: Path) -> Iterator[str]:
    """NetworkX's approximation beside the optimum, on instances without conflicts."""
    yield "| Instance | Optimum | Seconds | NetworkX | Seconds | Dearer by |"
    yield "| --- | --- | --- | --- | --- | --- |"
    for name in ("eil51", "berlin52", "kroA100", "ch130", "kroA200", "lin318"):
        instance = load_instance(f"tsplib/{name}.tsp", data)
        result = solve(instance, "scip")
        theirs, seconds = by_networkx(instance) or (math.nan, math.nan)
        excess = theirs / (result.cost or 1) - 1
        ours = f"{result.cost:g} | {result.seconds:.2f}"
        yield f"| {name} | {ours} | {theirs:g} | {seconds:.2f} | {excess:.0%} |"


def added_constraints(data: Path) -> Iterator[str]:
    """The time of kroA200's model with a constraint that cuts off its optimum, or with own variables."""
    instance = load_instance("tsplib/kroA200.tsp", data)
    model = build_model(instance)
    plain = solve(model, "scip")
    rules = {
        "three links at site 1": sum(model.x[link] for link in model.INCIDENT[1]) >= 3,
        "four links at site 77": sum(model.x[link] for link in model.INCIDENT[77]) >= 4,
        "205 links or more": sum(model.x.values()) >= 205,
        "at most 15 of the optimum's first 20 links": sum(model.x[edge.id] for edge in plain.edges[:20])
        <= 15,
    }

    def line(name: str, result: Result) -> str:
        return f"| {name} | {result.cost:g} | {result.seconds:.2f} | {result.seconds / plain.seconds:.1f} |"

    yield "| Added | Optimum | Seconds | Ratio |\n| --- | --- | --- | --- |"
    yield line("nothing", plain)
    for name, rule in rules.items():
        model.added = pyo.Constraint(expr=rule)
        yield line(name, solve(model, "scip"))
        model.del_component("added")
    for name, file in _WITH_OWN_VARIABLES.items() if _MODELS.is_dir() else ():
        build = runpy.run_path(str(_MODELS / file))["build"]
        yield line(name, solve(build(instance), "scip"))


def own_separators(data: Path, sites: int = 80, seconds: float = 30) -> Iterator[str]:
    """The models whose separator names their own variables, on random sites with ten candidates each."""
    yield "| Model | Seed | First network, s | Seconds | Objective | Gap |"
    yield "| --- | --- | --- | --- | --- | --- |"
    for seed in range(1, 4) if _MODELS.is_dir() else ():
        draw = random.Random(seed)
        points = [(draw.uniform(0, 1000), draw.uniform(0, 1000)) for _ in range(sites)]
        lengths = [[round(math.dist(one, other)) + 1 for other in points] for one in points]
        nearest = [sorted(range(sites), key=row.__getitem__)[1:11] for row in lengths]
        ends = sorted({(min(u, v), max(u, v)) for u in range(sites) for v in nearest[u]})
        instance = Instance.from_edges([(u, v, lengths[u][v]) for u, v in ends])
        half_a_ring = round(390 * math.sqrt(sites))
        arguments = {
            "prizes": ({site: draw.randint(1, 100) for site in instance.nodes}, half_a_ring),
            "two_periods": (draw.sample(instance.nodes, sites // 4), 0.4),
            "ring_and_spurs": (0.7,),
        }
        for name, given in arguments.items():
            model, separator = runpy.run_path(str(_MODELS / f"{name}.py"))["build"](instance, 0, *given)
            result = solve(model, "scip", separators=[separator], time_limit=seconds)
            times = f"{result.stats.first_network_seconds:.2f} | {result.seconds:.1f}"
            yield f"| {name} | {seed} | {times} | {result.cost:g} | {result.gap:.1%} |"


if __name__ == "__main__":
    warm_up("scip")
    for table in (against_networkx, added_constraints, own_separators):
        print(*table(Path(sys.argv[1])), "", sep="\n")
