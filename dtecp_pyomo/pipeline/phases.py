"""The phases of a solve: structure, first network, root LP, local search, branch-and-cut."""

import math

from ..arrays import Ints
from ..bounding.elimination import Core, cores
from ..bounding.root import RootLoop
from ..errors import ModelError
from ..heuristics.schedule import Heuristics
from ..search.candidates import degree_bound, skeleton
from ..search.state import State
from .explanation import structural_fault
from .tree import Engine, Tree


def search(state: State, engine: Engine, start: Ints | None) -> None:
    """Run the phases until the answer is proven, or the state says stop."""
    problem, instance = state.problem, state.problem.instance
    if start is not None:
        state.offer(start)
    nearby = skeleton(instance, problem.costs)
    state.explanation = structural_fault(instance, nearby)
    if state.explanation:
        state.prove(math.inf)
        return
    if instance.node_count == 1:
        if not problem.edges_suffice:
            raise ModelError("a model with variables of its own needs at least two sites")
        state.offer(nearby)
        state.prove(state.upper)  # the empty network is the only one
    else:
        state.prove(degree_bound(instance, problem.costs, nearby) if problem.priceable else -math.inf)
        if state.stats.path == "fast":
            _fast_path(state, engine, nearby)
        else:
            Tree(state, engine, Core.of_all_edges(instance)).run()
    if not state.proven and not state.should_stop():
        state.stop("solver")


def _fast_path(state: State, engine: Engine, nearby: Ints) -> None:
    heuristics = Heuristics(state, nearby, engine.settings.seed)
    heuristics.first_network()
    root = RootLoop(state, engine.separators, nearby).run(seconds=state.seconds_left / 2)
    if state.bound == math.inf:
        return
    heuristics.starting_network(root)
    for core in cores(state, root):
        Tree(state, engine, core, heuristics).run(root.binding)
