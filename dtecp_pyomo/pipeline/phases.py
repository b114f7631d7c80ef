"""The phases of a solve: structure, first network, root LP, local search, branch-and-cut."""

from collections.abc import Callable
from contextlib import closing

from ..arrays import Ints
from ..bounding.elimination import Core, cores
from ..bounding.root import Root, RootLoop
from ..bounding.simplex import release_threads
from ..bounding.tightening import Optimum
from ..heuristics.choice import NetworkFinder, heuristics_for
from ..search.state import State
from ..separation.zero_half import separator as zero_half
from .companion import Companion
from .core_search import search_core
from .opening import open_search
from .tree import Engine, Tree
from .window_search import WindowSearch

_FEWEST_LINKS_TO_CUT_A_CORE = 200  # with fewer, the tree alone is quicker


def search(state: State, engine: Engine, start: Ints | None) -> None:
    """Run the phases until the answer is proven, or the state says stop."""
    try:
        _phases(state, engine, start)
    finally:
        release_threads()


def _phases(state: State, engine: Engine, start: Ints | None) -> None:
    if start is not None:
        state.best.offer(start)
    nearby = open_search(state)
    if nearby is None:
        return
    if state.stats.path == "fast":
        _fast_path(state, engine, nearby)
    else:
        Tree(state, engine, Core.of_all_edges(state.problem.instance)).run()
    if not state.ledger.proven and not state.clock.should_stop():
        state.clock.stop("solver")


def _fast_path(state: State, engine: Engine, nearby: Ints) -> None:
    heuristics = heuristics_for(state.for_heuristics(), nearby, engine.settings.seed)
    windows = WindowSearch(state, engine.settings.seed)
    if state.problem.instance.edge_count < _FEWEST_LINKS_TO_CUT_A_CORE:
        root = _root(state, engine, nearby, heuristics)
        for core in cores(state, root):
            Tree(state, engine, core, heuristics).run(root.binding)
    elif engine.settings.threads > 1 and state.problem.edges_suffice:
        with closing(Companion(state, heuristics, windows)) as companion:
            _search_cores(state, engine, nearby, companion, companion.improve)
    else:
        _search_cores(state, engine, nearby, heuristics, windows.improve)


def _root(state: State, engine: Engine, nearby: Ints, heuristics: NetworkFinder) -> Root:
    heuristics.first_network()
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
