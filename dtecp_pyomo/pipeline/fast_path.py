"""The fast path: a first network, the root LP, local search, reduced-cost fixing, and a tree on the core."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from ..arrays import Ints
from ..bounding.elimination import Core, cores
from ..bounding.root import Root, RootLoop
from ..bounding.tightening import Optimum
from ..heuristics.choice import NetworkFinder, heuristics_for
from ..search.state import State
from ..separation.zero_half import separator as zero_half
from .companion import Companion
from .core_search import search_core
from .tree import Engine
from .tree_choice import branch, propagate_first
from .window_search import WindowSearch


def eliminate_and_branch(state: State, engine: Engine, nearby: Ints) -> None:
    """For a small input: each core goes straight to the tree."""
    heuristics = heuristics_for(state.for_heuristics(), nearby, engine.settings.seed)
    root = _root(state, engine, nearby, heuristics)
    for core in cores(state, root):
        branch(state, engine, core, root.binding, heuristics)


def cut_and_branch(state: State, engine: Engine, nearby: Ints) -> None:
    """Each core gets cutting planes and windows before its tree."""
    heuristics = heuristics_for(state.for_heuristics(), nearby, engine.settings.seed)
    windows = WindowSearch(state, engine.settings.seed)
    if engine.settings.threads > 1 and state.problem.edges_suffice:
        with closing(Companion(state, heuristics, windows)) as companion:
            _search_cores(state, engine, nearby, companion, companion.improve)
    else:
        _search_cores(state, engine, nearby, heuristics, windows.improve)


def finish_on(state: State, engine: Engine, nearby: Ints, links: Ints) -> None:
    """Cutting planes and a tree, on the links that another method has left."""
    heuristics = heuristics_for(state.for_heuristics(), nearby, engine.settings.seed)
    heuristics.first_network()
    core = Core(np.unique(np.concatenate([links, *state.best.known_networks()])))
    windows = WindowSearch(state, engine.settings.seed)
    search_core(state, engine, core, (), improve=windows.improve, finder=heuristics)


def _root(state: State, engine: Engine, nearby: Ints, heuristics: NetworkFinder) -> Root:
    heuristics.first_network()
    propagate_first(state, engine)
    root = RootLoop(state, engine.separators, nearby).run(seconds=state.clock.seconds_left / 2)
    if not state.ledger.proven:
        heuristics.starting_network(root)
    return root


def _search_cores(
    state: State,
    engine: Engine,
    nearby: Ints,
    heuristics: NetworkFinder,
    improve: Callable[[Optimum], None],
) -> None:
    zero_half.KERNEL.request()  # first, since it saves more time than the local search
    root = _root(state, engine, nearby, heuristics)
    state.is_compiled(zero_half.KERNEL)
    for core in cores(state, root):
        search_core(state, engine, core, root.binding, improve=improve, finder=heuristics)
