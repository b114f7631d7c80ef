"""Which tree searches a core: the built-in one, or a solver's. docs/built-in-tree.md states the rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..bounding.elimination import Core
from ..dense import scope
from ..dense.compiler import KERNEL
from ..heuristics.choice import NetworkFinder
from ..search.state import State
from ..separation import Inequality
from ..separation.pool import RowPool
from .tree import Engine, Tree


@dataclass(frozen=True)
class Thresholds:
    # With so wide a gap and so many rivals for each link of the core, cutting planes do not pay.
    dense_gap: float = 0.02
    dense_rivals: float = 12
    # Most small cores are done in a short trial, of the time that so many nodes of a solver take.
    small_core: int = 250_000  # sites times links
    trial_nodes: int = 30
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
) -> bool:
    """Run the built-in tree before any cutting planes, if that may pay. Return whether it is enough."""
    if not _may_take(state, engine, core):
        return False
    is_small = state.problem.instance.node_count * len(core.edges) <= THRESHOLDS.small_core
    if _needs_only_nodes(state, core) and state.is_compiled(KERNEL):
        _run_built_in(state, engine, core, seeds, finder, engine.settings.threads)
        return True
    if is_small and state.is_compiled(KERNEL):
        return _run_built_in(state, engine, replace(core, node_limit=THRESHOLDS.trial_nodes), seeds, None, 1)
    return False


def branch(
    state: State,
    engine: Engine,
    core: Core,
    seeds: Sequence[Inequality],
    finder: NetworkFinder | None,
    pool: RowPool | None = None,
) -> None:
    """Search the core with the tree that suits it. A `pool` comes from cutting planes and their windows."""
    solver = Tree(state, engine, core, finder, pool)
    if not _may_take(state, engine, core):
        solver.run(seeds)
        return
    if not (_is_worth_loading(state, engine) and state.is_compiled(KERNEL)):
        solver.run(seeds, give_way=lambda nodes: nodes >= THRESHOLDS.long_tree and state.is_compiled(KERNEL))
        if state.is_over() or not solver.has_given_way:
            return
    threads = max(engine.settings.threads - (pool is not None), 1)  # the windows keep theirs
    _run_built_in(state, engine, core, seeds, finder, threads)


def _run_built_in(
    state: State,
    engine: Engine,
    core: Core,
    seeds: Sequence[Inequality],
    finder: NetworkFinder | None,
    threads: int,
) -> bool:
    from ..dense.tree import BuiltInTree

    return BuiltInTree(state, core, seeds, finder).run(threads, engine.built_in and engine.built_in.executor)


def _needs_only_nodes(state: State, core: Core) -> bool:
    instance = state.problem.instance
    if instance.requirement.paths == 1:  # only this tree knows the subtour inequalities
        return True
    rivals = instance.conflicts.restricted_to(core.edges).counts(len(core.edges)).mean()
    return _gap(state) >= THRESHOLDS.dense_gap and rivals >= THRESHOLDS.dense_rivals


def _may_take(state: State, engine: Engine, core: Core) -> bool:
    return engine.built_in is not None and scope.fits(state.problem.instance.node_count, len(core.edges))


def _is_worth_loading(state: State, engine: Engine) -> bool:
    wish = engine.built_in
    return wish is not None and (wish.is_firm or state.problem.instance.edge_count >= THRESHOLDS.fewest_links)


def _gap(state: State) -> float:
    upper, bound = state.ledger.upper, state.ledger.bound
    return (upper - bound) / abs(upper) if 0 < abs(upper) < math.inf else math.inf
