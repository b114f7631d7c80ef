"""The search of one core: cutting planes, windows between their rounds, and a tree for what is left."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ..bounding.elimination import Core
from ..bounding.tightening import CoreLP, Optimum
from ..heuristics.choice import NetworkFinder
from ..search.state import State
from ..separation import Inequality
from ..separation.zero_half import separator as zero_half
from .tree import Engine
from .tree_choice import branch, branch_first


@dataclass(frozen=True)
class Patience:
    """When to stop cutting: once the last rounds have closed less than a share of the gap that is left."""

    rounds: int = 8
    share_by_sites: float = 20  # over the number of sites: the larger the network, the less a tree can do
    least_share: float = 0.02
    most_share: float = 0.25
    widest_gap: float = 0.05  # of the bound; a wider one is the network's fault, or there is no network
    most_rounds: float = math.inf
    first_pause: int = 10  # rounds before the windows first run. Each wait is twice the last.

    def has_stalled(self, state: State, bounds: Sequence[float]) -> bool:
        if len(bounds) >= self.most_rounds or len(bounds) <= self.rounds:
            return len(bounds) >= self.most_rounds
        share = self.share_by_sites / state.problem.instance.node_count
        gap = min(state.ledger.upper - bounds[-1], self.widest_gap * abs(bounds[-1]))
        return (
            bounds[-1] - bounds[-1 - self.rounds] <= min(max(share, self.least_share), self.most_share) * gap
        )


PATIENCE = Patience()


def search_core(
    state: State,
    engine: Engine,
    core: Core,
    seeds: Sequence[Inequality],
    patience: Patience = PATIENCE,
    improve: Callable[[Optimum], object] = lambda optimum: None,
    finder: NetworkFinder | None = None,
) -> None:
    """`improve` looks for a better network near an optimum of the LP."""
    first_tree = branch_first(state, engine, core, seeds, finder)
    if first_tree and first_tree.is_done:
        return
    state.enter("cutting planes")
    lacks_zero_half = not zero_half.KERNEL.ready()
    lp, pause = CoreLP(state, core, engine.separators, seeds), patience.first_pause

    def settled() -> bool:
        return state.ledger.proven or state.ledger.closes(lp.bound)

    stalled = False
    while not (stalled or settled()):
        exhausted = not lp.step()
        stalled = exhausted or patience.has_stalled(state, lp.bounds)
        if lp.optimum and not settled() and (stalled or len(lp.bounds) >= pause):
            pause = 2 * len(lp.bounds) + patience.first_pause // 2
            improve(lp.optimum)
            lp.eliminate()
            # A better network narrows the gap, so the same progress may now be enough to go on.
            stalled = stalled and (exhausted or patience.has_stalled(state, lp.bounds))
    if settled():
        return
    if first_tree and first_tree.bound >= lp.bound:  # branching has done more than the cuts
        first_tree.run()
        if not first_tree.is_misled:
            return
    binding = lp.binding_rows() if lp.optimum else seeds
    engine = replace(engine, settings=replace(engine.settings, lacks_zero_half=lacks_zero_half))
    branch(state, engine, lp.core, binding, finder, lp.pool)
