"""The phases of a solve: structure, first network, root LP, local search, branch-and-cut."""

import math

from ..arrays import Ints
from ..bounding.elimination import Core, cores
from ..bounding.root import RootLoop
from ..heuristics.choice import heuristics_for
from ..search.state import State
from .opening import open_search
from .tree import Engine, Tree


def search(state: State, engine: Engine, start: Ints | None) -> None:
    """Run the phases until the answer is proven, or the state says stop."""
    if start is not None:
        state.offer(start)
    nearby = open_search(state)
    if nearby is None:
        return
    if state.stats.path == "fast":
        _fast_path(state, engine, nearby)
    else:
        Tree(state, engine, Core.of_all_edges(state.problem.instance)).run()
    if not state.proven and not state.should_stop():
        state.stop("solver")


def _fast_path(state: State, engine: Engine, nearby: Ints) -> None:
    heuristics = heuristics_for(state, nearby, engine.settings.seed)
    heuristics.first_network()
    root = RootLoop(state, engine.separators, nearby).run(seconds=state.seconds_left / 2)
    if state.bound == math.inf:
        return
    heuristics.starting_network(root)
    for core in cores(state, root):
        Tree(state, engine, core, heuristics).run(root.binding)
