"""`solve`: bound, start, core, branch-and-cut. Every network is verified as it is found."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any

import numpy as np

from .instance import EdgeName, Instance
from .result import Progress, Result
from .search.candidates import skeleton
from .search.elimination import choose_core, most_promising
from .search.heuristics import Heuristics
from .search.problem import Problem
from .search.root import RootLoop
from .search.state import State
from .search.supervisor import catching_signals, supervise
from .search.tree import Core, Engine, Tree
from .separation import Separator, built_in_separators
from .solvers import adapter_named
from .solvers.base import Settings

import os
E = lambda k, d: float(os.environ.get(k, d))

def solve(
    problem: Instance | Any,
    solver: str = "auto",
    *,
    formulation: str = "full",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int = 1,
    seed: int = 0,
    families: Iterable[str] | None = None,
    lazy: Iterable[str] = (),
    separators: Iterable[Separator] = (),
    solver_options: Mapping[str, Any] | None = None,
    warm_start: Result | str | PathLike[str] | Iterable[EdgeName] | None = None,
    output: str | PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    explain: float = 5.0,
    tee: bool = False,
) -> Result:
    started = time.perf_counter()
    with catching_signals() as interrupted:
        task = Problem(problem, separators)
        state = State(task, started=started, time_limit=time_limit, gap=gap, progress=progress)
        ours = built_in_separators(task.instance, formulation, families, lazy)
        engine = Engine(adapter_named(solver), Settings(threads, seed, solver_options or {}, tee), [ours[0], *task.own_separators, *ours[1:]], formulation == "full")
        state.solver = engine.adapter.name
        state.stats.formulation = formulation
        state.stats.path = "fast" if formulation == "full" and task.priceable else "all_edges"
        supervise(lambda: search(state, engine), state, interrupted, lambda: None)
        result, incumbent = state.result()
        if task.extension and incumbent:
            task.extension.load(incumbent.edges, incumbent.others)
    return result


def search(state: State, engine: Engine) -> None:
    instance = state.problem.instance
    nearby = skeleton(instance, state.problem.costs, 6)
    if state.stats.path == "all_edges":
        state.enter("branch-and-cut")
        Tree(state, engine, Core(np.flatnonzero(instance.usable))).run()
        return
    heuristics = Heuristics(state, nearby, engine.settings.seed)
    heuristics.first_network()
    state.enter("root")
    root = RootLoop(state, engine.separators, nearby).run(seconds=state.seconds_left / 2)
    if state.bound == math.inf:
        return
    state.enter("local search")
    n = instance.node_count
    heuristics.choose_candidates(*most_promising(state, root.prices, 30 * n)[:2], root.point)
    heuristics.improve(root.point, E("E0", 10000))
    size = int(E("CS", 12) * n)
    while True:
        state.enter("branch-and-cut")
        core = choose_core(state, root.prices, size, root.point.support.edges)
        if os.environ.get("V"): print(f"{state.seconds:.2f} core", len(core.edges), state.upper, state.bound, core.outside)
        final = core.outside >= state.cutoff - 1e-9
        Tree(state, engine, core, heuristics).run(root.binding, None if final else 200)
        if state.proven or final:
            return
        size *= 4


def warm_up(solver: str = "auto") -> None:
    from .europe import example
    solve(example(), solver)
