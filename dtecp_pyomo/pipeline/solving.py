"""`solve`: its arguments go in, the search runs under supervision, and a result comes out."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..arrays import Ints
from ..dense.scope import NAME as BUILT_IN
from ..dense.scope import Executor
from ..europe import example
from ..instance import Instance
from ..result import Progress, Result
from ..search.clock import Clock
from ..search.problem import Problem
from ..search.state import State
from ..separation import Separator, all_separators
from ..solvers.base import Settings
from ..solvers.choice import PATIENCE, adapter_named
from . import explanation
from .arguments import Output, WarmStart, check_numbers, starting_network
from .kernels import compile_all
from .methods import method_for, search, wish_for_built_in_tree
from .supervisor import Autosave, catching_signals, supervise
from .tree import Engine

_LEAST_PATIENCE = 0.5  # seconds for a licence to answer, however short the time limit


def solve(
    problem: Instance | Any,
    solver: str = "auto",
    *,
    formulation: str = "full",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int = 1,
    seed: int | None = None,
    families: Iterable[str] | None = None,
    lazy: Iterable[str] = (),
    separators: Iterable[Separator] = (),
    solver_options: Mapping[str, Any] | None = None,
    warm_start: WarmStart | None = None,
    output: Output = None,
    progress: Callable[[Progress], object] | None = None,
    explain: float = 5.0,
    tee: bool = False,
    executor: Executor | None = None,
) -> Result:
    """Find the cheapest network of an `Instance`, or of a Pyomo model, into which the values are loaded.

    Args:
        problem: An `Instance`, or a model from `build_model` or `abstract_model` with all that you added.
        solver: "auto", "builtin", "gurobi", "cplex" or "scip".
        formulation: "full", or the baselines "paper" and "basic", which run on all edges.
        time_limit: Seconds, for all phases together.
        gap: Stop once the relative gap is this small. Where links are built, so must that of the new cost be.
        threads: How many threads may work on it.
        seed: With a seed, a run on one thread repeats exactly. None is seed 0, but waits for no compiler.
        families: Which of "clique", "implication", "odd_cycle", "f_partition", "tree_partition",
            "odd_partition" and "zero_half" to separate. "cut", "site_failure" and "risk" are always on.
        lazy: Families to add as lazy constraints, in place of user cuts.
        separators: Your own separators.
        solver_options: Parameters under the solver's own names.
        warm_start: A result, a saved result or design, or links.
        output: A file for the result, or a list of files. Quick formats hold each better network on the way.
        progress: Called with each better network and a few times a second. A true answer stops the solve.
        explain: Seconds to spend on finding a small set of conflicts that cannot all hold.
        tee: Print the solver's log.
        executor: A `DaskExecutor` or a `LocalExecutor`, whose workers share a long built-in tree.

    Returns:
        The best network found, with its status, its cost and a proven bound. An infeasible problem is a
        result too, and so is a stop.

    Raises:
        InputError: An argument is wrong. For a model that cannot be read, it is a `ModelError`.
        SolverError: The solver is missing or failed. If its licence is too small, it is a `LicenceError`.
    """
    check_numbers(time_limit, gap, threads, seed, explain)
    clock = Clock(time_limit, repeatable=seed is not None)
    with catching_signals() as interrupted:
        task = problem if isinstance(problem, Problem) else Problem(problem, separators)
        state = State(task, clock, gap=gap, progress=progress)
        options = solver_options or {}
        studies_rows = formulation != "full" or families is not None or bool(lazy)
        built_in = wish_for_built_in_tree(task, solver, options, studies_rows, executor)
        patience = min(max(clock.seconds_left / 2, _LEAST_PATIENCE), PATIENCE)
        engine = Engine(
            adapter_named(
                "scip" if solver == BUILT_IN else solver,
                options,
                patience=patience,
                interrupted=interrupted.is_set,
            ),
            Settings(
                int(threads),
                int(seed or 0),
                options,
                tee,
                task.precision.step or 1.0,
                state.clock.checkpoint,
                formulation != "full",
            ),
            all_separators(task.instance, formulation, families, lazy, task.own_separators),
            cliques=formulation == "full",
            built_in=built_in,
        )
        if options:
            engine.adapter.check_options(options)
        state.solver, state.stats.formulation = engine.adapter.name, formulation
        state.stats.path = method_for(task, formulation, studies_rows)
        start, autosave = starting_network(task, warm_start), Autosave(state, output)
        supervise(lambda: _search(state, engine, start, explain), state, interrupted, autosave.tick)
        result, incumbent = state.result()
        if task.extension and incumbent:
            task.extension.load(incumbent.edges, incumbent.others.tolist())
        autosave.finish(result)
    return result


def warm_up(solver: str = "auto") -> None:
    """Import and compile all that a solve needs, so that a timed one pays for neither."""
    compile_all()
    solve(example(), solver, seed=0)


def _search(state: State, engine: Engine, start: Ints | None, seconds_to_explain: float) -> None:
    search(state, engine, start)
    if state.ledger.proven and not state.best.incumbent and not state.explanation:
        explanation.explain(state, engine, seconds_to_explain, solve)
