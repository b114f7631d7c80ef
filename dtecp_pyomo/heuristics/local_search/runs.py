"""Single runs of the compiled searches, on some candidate edges of a problem."""

from dataclasses import dataclass

import numpy as np

from ...arrays import NO_INTS, Floats, Ints, locate
from ...search.problem import Problem
from . import workspace
from .kernel.annealing import KickTuning, Run, anneal
from .kernel.chains import ChainTuning
from .kernel.network import Graph
from .kernel.tabu import seek
from .regions import cut_out


@dataclass(frozen=True)
class Scales:
    """In *spreads*: how far apart the cheapest few edges of a typical site are in cost."""

    spread_edges: int = 5  # those few
    first_penalty: float = 2.0  # for a violation, in the first descent; it adapts from then on
    regret: float = 2.0  # kicks take an edge with this reduced cost e times less often
    least_appeal: float = 0.2  # but dense conflicts call for edges that the LP scorns


CHAINS, KICKS, SCALES = ChainTuning(), KickTuning(), Scales()


class LocalSearch:
    def __init__(
        self, problem: Problem, edges: Ints, potentials: Floats, seed: int, regrets: Floats | None = None
    ) -> None:
        """The candidates `edges` are ascending, hold the built edges, and touch every node.

        Kicks prefer the edges of small `regrets`, which are their reduced costs.
        """
        self.edges, self._random, self._start = edges, np.random.default_rng(seed), NO_INTS
        self._whole = workspace.network(problem, edges, potentials)
        self._search = workspace.search(self._whole, CHAINS)
        self._spread = _spread(self._whole.graph)
        self._whole.tally.penalty = SCALES.first_penalty * self._spread
        regrets = np.zeros(len(edges)) if regrets is None else regrets.clip(0)
        self._appeal = np.exp(-regrets / (SCALES.regret * self._spread)).clip(SCALES.least_appeal)

    def restart(self, network: Ints, sites: Ints | None = None) -> None:
        """Start from this two-edge-connected network of candidates, which may break conflicts.

        With `sites`, only the edges between those may change.
        """
        net = self._whole
        self._start = np.zeros(len(self.edges), dtype=np.int64)
        self._start[locate(self.edges, network)[0]] = 1
        if sites is not None:
            region = cut_out(len(net.degree), net.graph.tails, net.graph.heads, self._start > 0, sites)
            net = workspace.narrowed(net, region)
        self._search = workspace.search(net, CHAINS)
        self.forget_best()

    def forget_best(self) -> None:
        self._whole.tally.best_cost = np.inf

    def run(self, steps: float, temperature: float, last_temperature: float | None = None) -> Ints | None:
        """Search on while cooling. Return the best valid network, if that has improved."""
        net, before = self._search.net, self._search.net.tally.best_cost
        temperatures = temperature * self._spread, (last_temperature or temperature) * self._spread
        seed = int(self._random.integers(2**31))
        anneal(self._search, Run(self._start, int(steps), *temperatures, self._appeal, seed, KICKS))
        self._start = NO_INTS
        return self.edges[net.best > 0] if net.tally.best_cost < before else None


class TabuSearch:
    def __init__(self, problem: Problem, edges: Ints, seed: int) -> None:
        self._edges, self._random = edges, np.random.default_rng(seed)
        self._tabu = workspace.tabu(workspace.network(problem, edges, np.zeros(problem.instance.node_count)))

    def run(self, steps: float) -> Ints | None:
        """Search on, and return a valid network if a cheaper one than before turns up."""
        net, before = self._tabu.net, self._tabu.net.tally.best_cost
        seek(self._tabu, int(steps), int(self._random.integers(2**31)))
        return self._edges[net.best > 0] if net.tally.best_cost < before else None


def _spread(graph: Graph) -> float:
    starts, costs = graph.starts, graph.costs[graph.around]
    costs = costs[np.lexsort((costs, np.repeat(np.arange(len(starts) - 1), np.diff(starts))))]
    spread = costs[np.minimum(starts[:-1] + SCALES.spread_edges - 1, starts[1:] - 1)] - costs[starts[:-1]]
    return float(np.median(spread) or spread.mean() or np.abs(costs).mean() or 1.0)
