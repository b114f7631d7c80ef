"""Which conflicts leave no network, in the user's labels.

This is a deletion filter: a conflict goes if the others still leave no network. Where the propagation search
can tell that, each test takes milliseconds, and its failures show which conflicts to try first. Otherwise
each test is a solve.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..conflicts import Conflicts
from ..dense import scope
from ..dense.compiler import KERNEL
from ..instance import Instance
from ..result import Explanation, Result, Status
from ..search.problem import Problem
from ..search.state import State
from .tree import Engine

_LISTED = 10  # conflicts spelled out in a message


@dataclass(frozen=True)
class ExplanationEffort:
    # Shares of the time for the whole explanation.
    solve_share: float = 1 / 3
    first_search_share: float = 0.1
    search_share: float = 0.01
    most_undecided: int = 20  # tests, after which no minimal set is in reach
    fewest_conflicts: int = 30  # with fewer, the solves are done before the compiled search has loaded


EFFORT = ExplanationEffort()


def explain(state: State, engine: Engine, seconds: float, solve: Callable[..., Result]) -> None:
    """Give the state ever better explanations, given that no network exists."""
    problem = state.problem
    state.reporter.phase = "explanation"
    judge = _Judge(state, engine, seconds, solve)
    if problem.has_own_rules:
        message = "the added rules cannot all hold together with the links and their conflicts"
        state.explanation = Explanation(kind="model", message=message)
        if judge.has_network(problem.given) is not False:
            return
    for state.explanation in _conflict_subsets(problem.given, judge):
        pass


class _Judge:
    def __init__(self, state: State, engine: Engine, seconds: float, solve: Callable[..., Result]) -> None:
        self._clock, self._seconds, self._solve = state.clock, seconds, solve
        instance = state.problem.instance
        self._usable, self.blame = np.flatnonzero(instance.usable), np.zeros(instance.edge_count)
        self._failures: Floats | None = None  # of each site, in the last refutation
        self._propagates = (
            seconds > 0
            and engine.built_in is not None
            and len(instance.conflicts) >= EFFORT.fewest_conflicts
            and len(self._usable) <= scope.MOST_LINKS
            and state.is_compiled(KERNEL)
        )
        self._deadline = state.clock.seconds + seconds
        if self._propagates:  # it cannot count, so an LP may see at once what it never would
            self._propagates = (
                self._by_propagation(state.problem.given, EFFORT.first_search_share) is not None
            )

    def is_out_of_time(self) -> bool:
        return self._clock.should_stop() or self._clock.seconds >= self._deadline

    def has_network(self, instance: Instance) -> bool | None:
        """None if it cannot tell in time."""
        if self.is_out_of_time():
            return None
        if self._propagates:
            return self._by_propagation(instance, EFFORT.search_share)
        clock = self._clock
        limit = min(self._deadline - clock.seconds, EFFORT.solve_share * self._seconds, clock.seconds_left)
        found = self._solve(
            instance,
            "scip",
            time_limit=max(limit, 0),
            gap=1,
            explain=0,
            progress=lambda _: clock.should_stop(),
        )
        return None if found.status == Status.UNKNOWN else found.status != Status.INFEASIBLE

    def _by_propagation(self, instance: Instance, share: float) -> bool | None:
        from ..dense.feasibility import FeasibilitySearch
        from ..dense.layout import Layout

        layout = Layout.of(Problem(instance), self._usable)
        search = FeasibilitySearch(layout, self._failures)
        search.run(share * self._seconds * scope.STEPS_PER_SECOND, self.is_out_of_time)
        if search.is_refuted:
            self._failures = failures = search.failures
            self.blame[self._usable] = np.maximum(failures[layout.graph.tails], failures[layout.graph.heads])
        return not search.is_refuted if search.is_over else None


def _conflict_subsets(instance: Instance, judge: _Judge) -> Iterator[Explanation]:
    """Ever smaller sets of conflicts that cannot all hold.

    Conflicts are dropped in halves, then in quarters, and at last one by one, the least suspect first.
    """
    pairs, groups = instance.conflicts.pairs, list(instance.conflicts.groups.items())
    costless = replace(instance, costs=np.zeros(instance.edge_count))

    def conflicts(items: Ints) -> Conflicts:
        chosen = np.sort(items[items >= len(pairs)]) - len(pairs)
        return Conflicts(pairs[items[items < len(pairs)]], dict(groups[group] for group in chosen.tolist()))

    def suspicions() -> Floats:
        of_groups = [np.sort(judge.blame[members])[-2:].prod() for _, members in groups]
        return np.append(judge.blame[pairs].prod(axis=1), of_groups)

    yield _of_conflicts(instance, instance.conflicts, minimal=False)
    kept = np.arange(len(instance.conflicts))
    step, undecided = max(len(kept), 2), 0
    while step > 1 and undecided < EFFORT.most_undecided and not judge.is_out_of_time():
        step, start, is_certain = max(min(step, len(kept)) // 2, 1), 0, True
        kept = kept[np.argsort(suspicions()[kept], kind="stable")]
        while start < len(kept) and undecided < EFFORT.most_undecided and not judge.is_out_of_time():
            rest = np.delete(kept, slice(start, start + step))
            answer = judge.has_network(replace(costless, conflicts=conflicts(rest)))
            if answer is None:
                undecided, is_certain = undecided + 1, False
            if answer is False:
                kept = rest
            else:
                start += step
        yield _of_conflicts(instance, conflicts(kept), step == 1 and is_certain and start >= len(kept))


def _of_conflicts(instance: Instance, conflicts: Conflicts, minimal: bool) -> Explanation:
    named: list[tuple[Hashable, Ints]] = [(None, pair) for pair in conflicts.pairs]
    named += conflicts.groups.items()
    lines = [_describe(instance, *item) for item in named[:_LISTED]]
    if len(named) > _LISTED:
        lines.append(f"and {len(named) - _LISTED:,} more")
    if len(named) == 1:
        task = "survives a failure" if instance.requirement.is_default else "meets the requirement"
        head = f"every network that {task} breaks this conflict:"
    else:
        size = "without any one of them, the others can" if minimal else "a smaller set may exist"
        head = f"these {len(named):,} conflicts cannot all hold ({size}):"
    if len(instance.built):
        head = f"with the links that are already built, {head}"
    return Explanation(
        kind="conflicts",
        message="\n  ".join([head, *lines]),
        conflicts=tuple(tuple(instance.records(members)) for _, members in named),
        minimal=minimal,
    )


def _describe(instance: Instance, group: Hashable, members: Ints) -> str:
    links = [instance.describe(edge) for edge in members[:6]]
    if group is None:
        return " or ".join(links)
    return f"group {group}: one of {', '.join(links)}" + (
        f" and {len(members) - 6} more" if len(members) > 6 else ""
    )
