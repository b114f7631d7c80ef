"""The one place that chooses how a problem is solved. "Methods" in docs/algorithm.md states the rule."""

from collections.abc import Mapping
from typing import Any

from ..arrays import Ints
from ..bounding.elimination import Core
from ..bounding.simplex import release_threads
from ..dense import scope
from ..errors import InputError
from ..paths.method import search_paths
from ..paths.scope import suits
from ..search.problem import Problem
from ..search.state import State
from .fast_path import cut_and_branch, eliminate_and_branch, finish_on
from .opening import open_search
from .tree import Engine, Tree

_FEWEST_LINKS_TO_CUT_A_CORE = 200  # with fewer, the tree alone is quicker


def method_for(problem: Problem, formulation: str, studies_rows: bool) -> str:
    """The name that `stats.path` shows."""
    if formulation != "full" or not problem.priceable:
        return "all_edges"
    chooses_sites = problem.own and problem.own.is_open  # its separators may serve sites that paths never see
    return "paths" if not (studies_rows or chooses_sites) and suits(problem) else "fast"


def wish_for_built_in_tree(
    problem: Problem,
    solver: str,
    options: Mapping[str, Any],
    studies_rows: bool,
    executor: scope.Executor | None,
) -> scope.Wish | None:
    """None where only a solver's tree will do. Otherwise `tree_choice` decides for each core."""
    if executor is not None and not all(hasattr(type(executor), name) for name in ("run", "workers")):
        raise InputError(f"the executor must be a DaskExecutor or a LocalExecutor, not {executor!r}")
    obstacle = (
        scope.obstacle(problem)
        or (options and "a solver's options")
        or (problem.own_separators and "separators of your own")
        or (studies_rows and "a choice of formulation or families")
    )
    if obstacle and solver == scope.NAME:
        raise InputError(f"the built-in tree cannot take {obstacle}: use the solver auto")
    return None if obstacle or solver not in ("auto", scope.NAME) else scope.Wish(solver != "auto", executor)


def search(state: State, engine: Engine, start: Ints | None) -> None:
    """Run the chosen method until the answer is proven, or the clock says stop."""
    try:
        if start is not None:
            state.best.offer(start)
        if (nearby := open_search(state)) is not None:
            _run_method(state, engine, nearby)
            if not state.is_over():
                state.clock.stop("solver")
    finally:
        release_threads()


def _run_method(state: State, engine: Engine, nearby: Ints) -> None:
    instance = state.problem.instance
    if state.stats.path == "all_edges":
        Tree(state, engine, Core.of_all_edges(instance)).run()
    elif state.stats.path == "paths":
        # Beyond the licence, a solver's options speak of its own tree, so with any, that tree branches.
        branch = all(map(engine.adapter.is_licence_option, engine.settings.options))
        links = search_paths(state, engine.separators, branch=branch)
        if not state.is_over():
            finish_on(state, engine, nearby, links)
    elif instance.edge_count < _FEWEST_LINKS_TO_CUT_A_CORE:
        eliminate_and_branch(state, engine, nearby)
    else:
        cut_and_branch(state, engine, nearby)
