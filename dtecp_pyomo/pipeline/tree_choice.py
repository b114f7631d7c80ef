"""Which tree searches a core: the built-in one, or a solver's. docs/built-in-tree.md states the rule."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..bounding.elimination import Core
from ..dense import scope
from ..dense.compiler import KERNEL
from ..heuristics.choice import NetworkFinder
from ..search.state import State
from ..separation import Inequality
from ..separation.pool import RowPool
from .tree import Engine, Tree

if TYPE_CHECKING:
    from ..dense.tree import BuiltInTree


@dataclass(frozen=True)
class Thresholds:
    # Most small cores are done in a short trial, of the time that so many nodes of a solver take.
    small_core: int = 250_000  # sites times links
    trial_nodes: int = 30
    large_core: int = 1_000_000  # beyond this, a solver's sparse LP is faster than a dense tableau
    fewest_links: int = 200  # with fewer, a solver is mostly done before the kernel has loaded
    long_tree: int = 200  # nodes of a solver, after which the built-in tree takes over once it is compiled
    opening_steps: int = 100_000_000  # of the propagation search, before any LP


THRESHOLDS = Thresholds()


def propagate_first(state: State, engine: Engine) -> None:
    """Where construction has found no network, propagation may find one, or show that there is none."""
    instance = state.problem.instance
    if state.best.incumbent or not len(instance.conflicts) or not _is_worth_loading(state, engine):
        return
    edges = np.flatnonzero(instance.usable)
    if len(edges) <= scope.MOST_LINKS and state.is_compiled(KERNEL):
        from ..dense.feasibility import settle_feasibility

        settle_feasibility(state, edges, THRESHOLDS.opening_steps)


def branch_first(
    state: State, engine: Engine, core: Core, seeds: Sequence[Inequality], finder: NetworkFinder | None
) -> BuiltInTree | None:
    """Run the built-in tree before any cutting planes, if that may pay."""
    instance = state.problem.instance
    is_one_path = instance.requirement.paths == 1  # only that tree knows the subtour inequalities
    is_small = instance.node_count * len(core.edges) <= THRESHOLDS.small_core
    if not (_may_take(state, engine, core) and (is_one_path or is_small) and state.is_compiled(KERNEL)):
        return None
    tree = _built_in_tree(state, engine, core, seeds, finder)
    tree.run(None if is_one_path else THRESHOLDS.trial_nodes)
    return tree


def branch(
    state: State,
    engine: Engine,
    core: Core,
    seeds: Sequence[Inequality],
    finder: NetworkFinder | None,
    pool: RowPool | None = None,
) -> None:
    """Search the core with the tree that suits it. A solver stands in until the built-in one is compiled."""
    solver = Tree(state, engine, core, finder, pool)
    if not _may_take(state, engine, core):
        solver.run(seeds)
        return
    if not (_is_worth_loading(state, engine) and state.is_compiled(KERNEL)):
        solver.run(seeds, give_way=lambda nodes: nodes >= THRESHOLDS.long_tree and state.is_compiled(KERNEL))
        if state.is_over() or not solver.has_given_way:
            return
    tree = _built_in_tree(state, engine, core, seeds, finder)
    tree.run()
    if tree.is_misled and not (tree.is_done or state.is_over()):
        state.solver = engine.adapter.name
        Tree(state, engine, core, finder, pool).run(seeds)


def _built_in_tree(
    state: State, engine: Engine, core: Core, seeds: Sequence[Inequality], finder: NetworkFinder | None
) -> BuiltInTree:
    from ..dense.tree import BuiltInTree

    executor = engine.built_in.executor if engine.built_in else None
    return BuiltInTree(state, core, seeds, finder, engine.settings.threads, executor)


def _may_take(state: State, engine: Engine, core: Core) -> bool:
    wish, instance = engine.built_in, state.problem.instance
    if wish is None or not scope.fits(instance.node_count, len(core.edges)):
        return False
    is_large = instance.node_count * len(core.edges) > THRESHOLDS.large_core
    return wish.is_firm or instance.requirement.paths == 1 or not is_large


def _is_worth_loading(state: State, engine: Engine) -> bool:
    wish = engine.built_in
    return wish is not None and (wish.is_firm or state.problem.instance.edge_count >= THRESHOLDS.fewest_links)
