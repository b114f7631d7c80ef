"""Which tree searches a core: the built-in one, or a solver's. docs/built-in-tree.md states the rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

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
    least_gap: float = 0.003  # a narrower one is closed sooner by a solver's few nodes, with all our cuts
    fewest_links: int = 200  # with fewer, a solver is mostly done before the kernel has loaded
    long_tree: int = 200  # nodes of a solver, after which the built-in tree takes over in any case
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


def needs_only_nodes(state: State, engine: Engine, core: Core) -> bool:
    """Whether the built-in tree should start at once, with no cutting planes or windows before it."""
    if not _may_take(state, engine, core):
        return False
    instance = state.problem.instance
    rivals = instance.conflicts.restricted_to(core.edges).counts(len(core.edges)).mean()
    is_dense = _gap(state) >= THRESHOLDS.dense_gap and rivals >= THRESHOLDS.dense_rivals
    # For one path, only that tree knows the subtour inequalities.
    return (is_dense or instance.requirement.paths == 1) and state.is_compiled(KERNEL)


def branch(
    state: State,
    engine: Engine,
    core: Core,
    seeds: Sequence[Inequality],
    finder: NetworkFinder | None,
    pool: RowPool | None = None,
) -> None:
    """Search the core with the tree that suits it. A `pool` comes from cutting planes and their windows."""
    wish, solver = engine.built_in, Tree(state, engine, core, finder, pool)
    if wish is None or not _may_take(state, engine, core):
        solver.run(seeds)
        return
    will_win = (
        wish.is_firm or _gap(state) >= THRESHOLDS.least_gap or state.problem.instance.requirement.paths == 1
    )
    if not (will_win and _is_worth_loading(state, engine) and state.is_compiled(KERNEL)):
        solver.run(seeds, give_way=lambda nodes: nodes >= THRESHOLDS.long_tree and state.is_compiled(KERNEL))
        if state.is_over() or not solver.has_given_way:
            return
    from ..dense.tree import BuiltInTree

    threads = max(engine.settings.threads - (pool is not None), 1)  # the windows keep theirs
    BuiltInTree(state, core, seeds, finder).run(threads, wish.executor)


def _may_take(state: State, engine: Engine, core: Core) -> bool:
    return engine.built_in is not None and scope.fits(state.problem.instance.node_count, len(core.edges))


def _is_worth_loading(state: State, engine: Engine) -> bool:
    wish = engine.built_in
    return wish is not None and (wish.is_firm or state.problem.instance.edge_count >= THRESHOLDS.fewest_links)


def _gap(state: State) -> float:
    upper, bound = state.ledger.upper, state.ledger.bound
    return (upper - bound) / abs(upper) if 0 < abs(upper) < math.inf else math.inf
