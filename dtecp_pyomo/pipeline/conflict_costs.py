"""What each conflict costs: the saving if it alone were lifted.

One solve for each conflict would be too many, so constraint generation first picks the suspects. It solves
with no conflicts, adds those that the network breaks, and repeats. The optimum with the suspects alone is a
bound on the cost after lifting any other conflict, and once it reaches the full optimum, no other saves
anything. Each suspect then gets a solve of its own.
"""

import math
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ..arrays import Ints, Mask
from ..conflicts import Conflicts
from ..errors import InputError
from ..instance import Edge, Instance
from ..result import Result, Status
from ..savings import ConflictCost, ConflictCosts
from .arguments import check_numbers
from .solving import solve

_FIRST_SOLVE_SHARE = 0.5  # of the time limit
_SUSPECTS_SHARE = 0.4  # of the time that is left then
_ONE_LIFT_SHARE = 0.25  # of the time that is left, at most, while others wait
_LEAST_SECONDS = 0.02  # for a solve that is worth starting
_TIE = 1e-12  # relative: sums that differ by less differ by rounding


def conflict_costs(instance: Instance, **options: Any) -> ConflictCosts:
    """Find what it would save to lift each conflicting pair or group alone.

    Args:
        instance: The problem.
        **options: Those of `solve`. `time_limit` is for all solves together, and the first, with all
            conflicts, gets half of it at most. `warm_start` and `output` are for that one.

    Returns:
        The conflicts that cost something, the dearest first. After a stop, the savings are ranges.

    Raises:
        DtecpError: As `solve` does, and an `InputError` for a Pyomo model.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"conflict_costs takes an Instance, not {type(instance).__name__}")
    deadline = deadline_of(options.get("time_limit"))
    return costs_after(solve(instance, **for_first_solve(instance, options)), options, deadline)


def deadline_of(time_limit: float | None) -> float:
    check_numbers(time_limit, gap=0, threads=1, seed=None, explain=0)
    return time.monotonic() + (math.inf if time_limit is None else time_limit)


def for_first_solve(instance: Instance, options: Mapping[str, Any]) -> dict[str, Any]:
    if options.get("time_limit") is None or not len(instance.conflicts):
        return dict(options)
    return {**options, "time_limit": _FIRST_SOLVE_SHARE * options["time_limit"]}


def costs_after(result: Result, options: Mapping[str, Any], deadline: float) -> ConflictCosts:
    """The costs of the conflicts of a solved instance."""
    study = _Study(result, options)
    with suppress(KeyboardInterrupt):  # between two solves, or raised for one that was interrupted
        _go_on_after(result)
        while not study.has_all_suspects and (left := deadline - time.monotonic()) > _LEAST_SECONDS:
            study.lift_each(study.more_suspects(_SUSPECTS_SHARE * left), deadline)
    return study.findings()


class _Study:
    """Conflicts go by number here: the pairs, and then the groups."""

    def __init__(self, result: Result, options: Mapping[str, Any]) -> None:
        self._result, self._instance = result, result.instance
        self._options: dict[str, Any] = {**options, "output": None, "explain": 0}
        self._pairs, self._groups = (
            self._instance.conflicts.pairs,
            list(self._instance.conflicts.groups.items()),
        )
        self._cost = math.inf if result.cost is None else result.cost
        self._bounds = np.full(len(self._instance.conflicts), -math.inf)  # on the cost without each conflict
        self._cheaper: dict[int, tuple[float, tuple[Edge, ...]]] = {}  # the best network without it
        self._suspected = np.zeros(len(self._bounds), dtype=bool)
        self.has_all_suspects = not len(self._bounds)

    def more_suspects(self, seconds: float) -> Ints:
        """Further conflicts that cheaper networks break, the most promising first."""
        kept, earlier, deadline = self._suspected, self._suspected.copy(), time.monotonic() + seconds
        while not self.has_all_suspects and (left := deadline - time.monotonic()) > 0:
            relaxed = self._solve(kept, max(left / 2, _LEAST_SECONDS), self._result.edges)
            broken = self._used(relaxed.edges) > 1
            kept |= broken
            if relaxed.status == Status.OPTIMAL and not broken.any():  # the full optimum is no higher
                self._bounds[~kept] = np.maximum(self._bounds[~kept], _bound_of(self._result))
            is_exhausted = not broken.any() and relaxed.stats.stopped_by != "time_limit"
            self.has_all_suspects = is_exhausted or not self._are_open(~kept).any()
        suspects = np.flatnonzero(self._are_open(kept & ~earlier))
        is_idle = self._used(self._result.edges)[suspects] == 0  # no link of it is chosen
        return suspects[np.lexsort((self._bounds[suspects], is_idle))]

    def lift_each(self, suspects: Ints, deadline: float) -> None:
        waiting = deque(suspects.tolist())
        while waiting and (left := deadline - time.monotonic()) > _LEAST_SECONDS:
            seconds = max(left / len(waiting), min(2 * self._result.seconds, _ONE_LIFT_SHARE * left))
            conflict = waiting.popleft()
            cost, start = self._cheaper.get(conflict, (self._cost, self._result.edges))
            if _is_below(self._bounds[conflict], cost):
                lifted = self._solve(np.arange(len(self._bounds)) != conflict, seconds, start)
                if lifted.stats.stopped_by == "time_limit":
                    waiting.append(conflict)

    def findings(self) -> ConflictCosts:
        binding = sorted(map(self._cost_of, sorted(self._cheaper)), key=lambda found: found.cost)
        others = np.ones(len(self._bounds), dtype=bool)
        others[list(self._cheaper)] = False
        bounds = self._bounds[self._are_open(others)]
        return ConflictCosts(
            result=self._result,
            binding=tuple(binding),
            undecided=len(bounds),
            most_other_saving=self._cost - float(bounds.min()) if len(bounds) else 0.0,
        )

    def _solve(self, kept: Mask, seconds: float, start: tuple[Edge, ...]) -> Result:
        """Solve with some of the conflicts, and note what that shows of the others."""
        count = len(self._pairs)
        conflicts = Conflicts(self._pairs[kept[:count]], dict(compress(self._groups, kept[count:])))
        limits: dict[str, Any] = {
            "time_limit": seconds if math.isfinite(seconds) else None,
            "warm_start": start,
        }
        found = solve(replace(self._instance, conflicts=conflicts), **self._options | limits)
        self._bounds[~kept] = np.maximum(self._bounds[~kept], _bound_of(found))
        broken = np.flatnonzero(self._used(found.edges) > 1).tolist()
        if found.cost is not None and len(broken) == 1:
            best, _ = self._cheaper.get(broken[0], (self._cost, ()))
            if _is_below(found.cost, best):
                self._cheaper[broken[0]] = found.cost, found.edges
        _go_on_after(found)
        return found

    def _used(self, edges: tuple[Edge, ...]) -> Ints:
        """How many links of each conflict a network holds."""
        chosen = np.zeros(self._instance.edge_count, dtype=bool)
        chosen[self._instance.positions(edges)] = True
        in_groups = np.array([chosen[members].sum() for _, members in self._groups], dtype=int)
        return np.concatenate([chosen[self._pairs].sum(axis=1), in_groups])

    def _are_open(self, conflicts: Mask) -> Mask:
        """Those of some conflicts that may save something."""
        return conflicts & _is_below(self._bounds, self._cost)

    def _cost_of(self, conflict: int) -> ConflictCost:
        count, (cost, edges) = len(self._pairs), self._cheaper[conflict]
        group, links = (None, self._pairs[conflict]) if conflict < count else self._groups[conflict - count]
        bound = float(self._bounds[conflict]) if _is_below(self._bounds[conflict], cost) else cost
        before, after = set(self._result.edges), set(edges)
        return ConflictCost(
            edges=tuple(self._instance.records(links)),
            group=group,
            least_saving=max(_bound_of(self._result) - cost, 0.0),
            most_saving=self._cost - bound,
            cost=cost,
            added=tuple(edge for edge in edges if edge not in before),
            dropped=tuple(edge for edge in self._result.edges if edge not in after),
        )


def _go_on_after(result: Result) -> None:
    if result.stats.stopped_by in ("interrupt", "callback"):
        raise KeyboardInterrupt


def _bound_of(result: Result) -> float:
    if result.status == Status.INFEASIBLE:
        return math.inf
    return -math.inf if result.bound is None else result.bound


def _is_below(values: Any, cost: float) -> Any:
    return values < (cost - _TIE * abs(cost) if math.isfinite(cost) else cost)
