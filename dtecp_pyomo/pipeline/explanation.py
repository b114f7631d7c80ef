"""Which conflicts leave no network, in the user's labels."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..conflicts import Conflicts
from ..instance import Instance
from ..result import Explanation

_LISTED = 10  # conflicts spelled out in a message


def conflict_subsets(
    instance: Instance, feasible: Callable[[Instance], bool | None]
) -> Iterator[Explanation]:
    """Ever smaller sets of conflicts that cannot all hold, given that all of them cannot.

    Conflicts are dropped in halves, then in quarters, and at last one by one. `feasible` answers None where
    it cannot tell in time, and then the last set is not called minimal.
    """
    pairs, names = instance.conflicts.pairs, list(instance.conflicts.groups)
    costless = replace(instance, costs=np.zeros(instance.edge_count))

    def conflicts(items: Ints) -> Conflicts:
        groups = [names[item - len(pairs)] for item in items[items >= len(pairs)].tolist()]
        return Conflicts(
            pairs[items[items < len(pairs)]], {name: instance.conflicts.groups[name] for name in groups}
        )

    kept = np.arange(len(instance.conflicts))
    yield _of_conflicts(instance, instance.conflicts, minimal=False)
    step, minimal = len(kept), False
    while not minimal:
        step, start = max(min(step, len(kept)) // 2, 1), 0
        certain = True
        while start < len(kept):
            rest = np.delete(kept, slice(start, start + step))
            answer = feasible(replace(costless, conflicts=conflicts(rest)))
            certain &= answer is not None
            if answer is False:
                kept = rest
                yield _of_conflicts(instance, conflicts(kept), minimal=False)
            else:
                start += step
        if step == 1 and not certain:
            return
        minimal = step == 1
    yield _of_conflicts(instance, conflicts(kept), minimal=True)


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
