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
    dense_gap: float = 0.01
    tree_gap: float = 0.0
    fewest_links: int = 200  # with fewer, a solver is mostly done before the kernel has loaded
    long_tree: int = 200  # nodes, after which it is worth loading all the same
    opening_steps: int = 100_000_000  # of the propagation search, before any LP


THRESHOLDS = Thresholds()


def propagate_first(state: State, engine: Engine) -> None:
    """Where construction has found no network, the propagation search may find one, or show that none exists."""
    instance = state.problem.instance
    if state.best.incumbent or not len(instance.conflicts) or not _is_worth_loading(state, engine):
        return
    edges = np.flatnonzero(instance.usable)
    if len(edges) <= scope.MOST_LINKS and _is_ready(state, engine):
        from ..dense.feasibility import settle_feasibility

        settle_feasibility(state, edges, THRESHOLDS.opening_steps)


def needs_only_nodes(state: State, engine: Engine, core: Core) -> bool:
    """Whether the gap is so wide that cutting planes would be wasted, and the built-in tree can start at once."""
    return _may_take(state, engine, core) and _gap(state) >= THRESHOLDS.dense_gap and _is_ready(state, engine)


def branch(
    state: State,
    engine: Engine,
    core: Core,
    seeds: Sequence[Inequality],
    finder: NetworkFinder | None,
    pool: RowPool | None = None,
) -> None:
    """Search the core with the tree that suits it. A solver stands in until the built-in one is ready."""
    wish, solver = engine.built_in, Tree(state, engine, core, finder, pool)
    if not (wish and _may_take(state, engine, core) and (wish.is_firm or _gap(state) >= THRESHOLDS.tree_gap)):
        solver.run(seeds)
        return
    if not (_is_worth_loading(state, engine) and _is_ready(state, engine)):
        solver.run(seeds, give_way=lambda nodes: nodes >= THRESHOLDS.long_tree and _is_ready(state, engine))
        if state.is_over() or not solver.has_given_way:
            return
    from ..dense.tree import BuiltInTree

    BuiltInTree(state, core, seeds, finder).run(engine.settings.threads, wish.executor)


def _may_take(state: State, engine: Engine, core: Core) -> bool:
    return engine.built_in is not None and scope.fits(state.problem.instance.node_count, len(core.edges))


def _is_worth_loading(state: State, engine: Engine) -> bool:
    wish = engine.built_in
    return wish is not None and (wish.is_firm or state.problem.instance.edge_count >= THRESHOLDS.fewest_links)


def _is_ready(state: State, engine: Engine) -> bool:
    return state.is_compiled(KERNEL)


def _gap(state: State) -> float:
    upper, bound = state.ledger.upper, state.ledger.bound
    return (upper - bound) / abs(upper) if 0 < abs(upper) < math.inf else math.inf
