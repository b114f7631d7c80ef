"""The propagation search: whether any network exists among some links, whatever it costs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..arrays import Floats, Ints
from ..search.state import State
from . import workspace
from .kernel.backtracking import FOUND, REFUTED, backtrack
from .layout import Layout, members
from .scope import NAME, SLICE


@dataclass(frozen=True)
class Restarts:
    first_run: float = 100  # dead ends
    growth: float = 1.5


RESTARTS = Restarts()
SERVICE_BONUS = 8  # a link that serves both of its ends may have so many more rivals
_NODE_STEPS = 12  # for each site and each word of a link set


class FeasibilitySearch:
    """It knows the requirement and the conflicts. A user's rules may refuse the network that it finds."""

    def __init__(self, layout: Layout, failures: Floats | None = None) -> None:
        """It can start from the `failures` of a search with other conflicts."""
        self.network: Ints | None = None
        self.is_refuted, self.steps = False, 0
        self._search, self._node_steps = workspace.backtracking(layout), _NODE_STEPS * layout.graph.stars.size
        if failures is not None:
            self.failures[:] = failures * RESTARTS.first_run / max(failures.sum(), 1)
        progress = self._search.progress
        progress.dead_ends_left = progress.run_length = RESTARTS.first_run
        progress.run_growth, progress.service_bonus = RESTARTS.growth, SERVICE_BONUS

    @property
    def failures(self) -> Floats:
        """How often each site could not be served."""
        return self._search.domain.failures

    @property
    def is_over(self) -> bool:
        return self.is_refuted or self.network is not None

    def run(self, steps: float, should_stop: Callable[[], bool] = lambda: False) -> None:
        last_step = self.steps + steps
        while self.steps < last_step and not (self.is_over or should_stop()):
            nodes = int(min(last_step - self.steps, SLICE)) // self._node_steps + 1
            outcome = backtrack(self._search, nodes)
            self.steps += nodes * self._node_steps
            self.is_refuted = outcome == REFUTED
            if outcome == FOUND:
                self.network = members(self._search.domain.chosen)


def settle_feasibility(state: State, edges: Ints, steps: int) -> None:
    """Search all usable links, which these must be, for so long."""
    search = FeasibilitySearch(Layout.of(state.problem, edges))
    with state.clock.native():
        search.run(steps, state.clock.should_stop)
    if search.is_refuted:
        state.solver = NAME
        state.ledger.prove(math.inf)
    elif search.network is not None:
        state.best.offer(edges[search.network])
